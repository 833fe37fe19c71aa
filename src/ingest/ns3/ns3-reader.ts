import type { TraceFormat } from '../format.js';
import { SimulationReader } from '../text/simulation-reader.js';
import { Ns3Flow } from './ns3-flow.js';
import { EVENT, parseNs3Line } from './ns3-lines.js';

/** C++ streams print six significant digits unless told otherwise, so later times are coarser. */
const DEFAULT_DIGITS = 6;

class Ns3Reader extends SimulationReader {
  protected readonly format = 'ns3';
  private readonly flowsById = new Map<string, Ns3Flow>();
  private readonly otherEvents = new Map<string, number>();
  private hasMoreDigits = false;

  protected readLine(line: string): void {
    const parsed = line.startsWith('- ') ? 'dequeued packets' : parseNs3Line(line);
    if (parsed === undefined) return /^[+trd] /.test(line) ? this.skipLine() : undefined;
    this.records++;
    if (typeof parsed === 'string') {
      if (!line.startsWith('- ')) this.otherEvents.set(parsed, (this.otherEvents.get(parsed) ?? 0) + 1);
      return;
    }
    const seconds = Number(parsed.time);
    if (!this.advanceTo(seconds)) return;
    this.hasMoreDigits ||= Number(seconds.toPrecision(DEFAULT_DIGITS)) !== seconds;
    if (parsed.event === '-' || !this.flows.wants(parsed.flowId)) return;

    let flow = this.flowsById.get(parsed.flowId);
    if (!flow) {
      flow = new Ns3Flow(this.flows.open({ id: parsed.flowId, kind: parsed.kind }), this);
      this.flowsById.set(parsed.flowId, flow);
    }
    flow.follow(parsed);
    const exponent = Math.floor(Math.log10(seconds)) + 1 - DEFAULT_DIGITS;
    flow.tracked.probes.traits.resolutionSeconds = this.hasMoreDigits ? 0 : 1 / 10 ** -exponent;
  }

  protected isWhole(line: string): boolean {
    return /[)\]`] *$/.test(line) && !/(Ipv[46]|Ppp|Ethernet)Header \([^:]*$/.test(line.slice(-200));
  }

  protected contents(): string {
    const parts = [...this.otherEvents].map(([what, count]) => `${count} of ${what}`);
    return `ns-3 events: ${parts.join('; ') || 'none of a packet that is sent'}`;
  }

  protected override finish(): void {
    for (const flow of this.flowsById.values()) flow.finish();
  }
}

/** What ns-3's `AsciiTraceHelper` writes. */
export const ns3Format: TraceFormat = {
  name: 'ns3',
  encoding: 'text',
  recognizes: (head) => EVENT.test(head.toString('latin1')),
  open: (fileName, options) => new Ns3Reader(fileName, options),
};

import { LOST } from '../../probes/batch.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { Trace, TraceFormat } from '../format.js';
import { LineReader } from '../text/line-reader.js';
import { parseDecimalTime, type SplitTime } from '../text/time-text.js';
import { timeUnitExponent } from '../text/units.js';
import { counted } from '../text/wording.js';
import { NumberedFlow } from './numbered-flow.js';

/** owping's own default. */
const DEFAULT_INTERVAL_SECONDS = 0.1;
const NTP_TO_UNIX_SECONDS = 2_208_988_800;
/** Without -U, a delay is printed to three significant digits. */
const PRINTED_DIGITS = 3;
/** Raw output that starts at a higher number than this has had its top cut off. */
const LATE_LISTING_PACKETS = 10;

const HEADING = /^\s*--- (ow|tw)ping statistics from \[?([^\s\]]+?)\]?:\d+ to \[?([^\s\]]+?)\]?:\d+ ---/;
// seq_no=0 delay=1.394005e+05 us (sync, err=2.57e+03 us) sent=1539082085.777695 recv=1539082085.917096
// twping prints fwd_delay first.
const VERBOSE = /^\s*seq_no=(\d{1,10})\s+(?:(\*LOST\*)|(?:fwd_)?delay=(\S+) (\w+))/;
const VERBOSE_TIMES = / sent=([\d.]+) recv=([\d.]+)/;
// Number, send time, its sync flag and error, receive time, its sync flag and error, TTL; twping adds the way back.
const RAW = /^ *(\d{1,10}) (\d{20}) [01] \S+ (\d{20}) [01] \S+ \d+( \d+ \d{20} )?/m;
const SUMMARY = /^\s*(\d{1,10}) sent, (\d{1,10}) lost/;

class OwpingReader extends LineReader {
  protected readonly format = 'owping';
  private readonly flowsById = new Map<string, NumberedFlow>();
  private flow: NumberedFlow | undefined;
  private heading = '';
  private highestLostSeq = -1;
  private lossesInSession = 0;
  private summarized = { sent: 0, lost: 0 };

  override drain(): ProbeFlow[] {
    return super.drain().map(withoutSkipped);
  }

  override end(isCutOff?: boolean): Trace {
    const trace = super.end(isCutOff);
    return { ...trace, flows: trace.flows.map(withoutSkipped) };
  }

  protected readLine(line: string): void {
    let match: RegExpExecArray | null;
    if ((match = VERBOSE.exec(line))) this.readVerbose(match, VERBOSE_TIMES.exec(line));
    else if ((match = RAW.exec(line))) this.readRaw(match);
    else if ((match = HEADING.exec(line))) this.readHeading(match);
    else if ((match = SUMMARY.exec(line))) this.readSummary(Number(match[1]), Number(match[2]));
    else if (/^\s*(seq_no|\d+ \d{5})/.test(line)) this.skipLine();
  }

  protected isWhole(line: string): boolean {
    return (
      RAW.test(line) || /(\*LOST\*|\)|recv=\d+\.\d{6}) *$/.test(line) || !/^\s*(\d+( \d| ?$)|seq)/.test(line)
    );
  }

  protected contents(): string {
    const { sent, lost } = this.summarized;
    return `only owping's summary (${sent} sent, ${lost} lost); run owping with -R, or with -v -U`;
  }

  protected override finish(): void {
    this.flow?.endRunAt(this.highestLostSeq);
    this.highestLostSeq = -1;
    this.lossesInSession = 0;
  }

  private readSummary(sent: number, lost: number): void {
    this.summarized.sent += sent;
    this.summarized.lost += lost;
    this.heading = '';
    const received = this.flow?.runCounts.received ?? 0;
    const read = { sent: received + this.lossesInSession, received };
    if (read.sent > 0)
      this.summaries.compare(`in line ${this.lineNumber}`, { sent, received: sent - lost }, read);
  }

  /** The heading is printed twice: above a session's packets, and above its summary. */
  private readHeading([heading, tool, from, to]: RegExpExecArray): void {
    if (heading === this.heading) return;
    this.heading = heading;
    const id = `${tool}ping-${from}-${to}`;
    this.startSession(this.flowsById.get(id) ?? this.open(id, tool === 'tw'));
    this.flowsById.set(id, this.flow!);
    this.flow!.startRun(0);
  }

  private readVerbose(
    [line, seqText, lost, delay, unit]: RegExpExecArray,
    times: RegExpExecArray | null,
  ): void {
    const flow = this.flow ?? this.startSession(this.open('owping', line.includes('fwd_')));
    const seq = Number(seqText);
    this.records++;
    if (lost) {
      this.highestLostSeq = Math.max(this.highestLostSeq, seq);
      this.lossesInSession++;
      if (flow.firstSeq === undefined) flow.startRun(seq);
      return flow.lose(seq);
    }
    const [sent, received] = [times?.[1], times?.[2]].map((text) => parseDecimalTime(text ?? ''));
    const delaySeconds = Number(delay) * 10 ** (timeUnitExponent(unit) ?? NaN);
    const { traits } = flow.probes;
    if (sent && received) {
      const sentSeconds = flow.clock.sent(sent);
      flow.list(seq, sentSeconds, flow.clock.received(received) - sentSeconds);
    } else if (Number.isFinite(delaySeconds)) {
      const exponent = Math.floor(Math.log10(Math.abs(delaySeconds))) + 1 - PRINTED_DIGITS;
      traits.resolutionSeconds = Math.max(traits.resolutionSeconds, Number(`1e${exponent}`) || 0);
      flow.list(seq, undefined, delaySeconds);
    } else {
      this.skipLine();
    }
  }

  /** Raw output has no headings, so a second session shows only in a number that comes again with another time. */
  private readRaw([, seqText, sentText, receivedText, wayBack]: RegExpExecArray): void {
    const seq = Number(seqText);
    const sent = ntpTime(sentText);
    const earlierSeconds = this.flow?.sentTimeOfArrived(seq);
    const isNew = (flow: NumberedFlow, sentSeconds: number): boolean =>
      flow.isReused(seq, sentSeconds) || Math.abs((earlierSeconds ?? sentSeconds) - sentSeconds) > 1e-6;
    const isLoss = Number(receivedText) === 0;
    // A lost packet's send time is the one scheduled, so it proves nothing.
    const continues = this.flow && (isLoss || !isNew(this.flow, this.flow.clock.sent(sent)));
    const flow = continues ? this.flow! : this.startSession(this.open('owping', wayBack !== undefined));
    // Losses are listed when they time out, after later packets, so the first line need not be the first packet.
    if (!continues && seq < LATE_LISTING_PACKETS) flow.startRun(0);
    const sentSeconds = flow.clock.sent(sent);
    flow.list(seq, sentSeconds, isLoss ? LOST : flow.clock.received(ntpTime(receivedText)) - sentSeconds);
    if (isLoss) this.lossesInSession++;
    this.records++;
  }

  private startSession(flow: NumberedFlow): NumberedFlow {
    this.finish();
    return (this.flow = flow);
  }

  private open(id: string, isTwoWay: boolean): NumberedFlow {
    const traits = { lossDirection: isTwoWay ? 'mixed' : 'forward' } as const;
    const intervalSeconds = this.options.intervalSeconds ?? DEFAULT_INTERVAL_SECONDS;
    return new NumberedFlow(
      this.flows,
      { id, kind: isTwoWay ? 'twamp' : 'owamp', traits },
      intervalSeconds,
      'unsent',
    );
  }
}

/** owping lists every packet that it sent, so those that are left pending were never sent. */
function withoutSkipped(flow: ProbeFlow): ProbeFlow {
  if (flow.inFlight === 0) return flow;
  const message = `The log has no line for ${counted(flow.inFlight, 'packet')}. owping skips those that it cannot send on time, so they are not losses.`;
  return { ...flow, inFlight: 0, warnings: [...flow.warnings, { code: 'probes-skipped', message }] };
}

/** From a 64-bit NTP time in decimal. Its seconds wrap in 2036, so a small count lies after that. */
function ntpTime(digits: string): SplitTime {
  const value = BigInt(digits);
  const seconds = Number(value >> 32n);
  return {
    wholeSeconds: seconds - NTP_TO_UNIX_SECONDS + (seconds < 2 ** 31 ? 2 ** 32 : 0),
    seconds: Number(value & 0xffffffffn) / 2 ** 32,
  };
}

/** The output of owping and twping under -R or -v. */
export const owpingFormat: TraceFormat = {
  name: 'owping',
  encoding: 'text',
  recognizes(head) {
    const text = head.toString('latin1');
    return (
      RAW.test(text) || /^ *(--- (ow|tw)ping statistics|seq_no=\d+\s+(\*LOST|(fwd_)?delay=))/m.test(text)
    );
  },
  open: (fileName, options) => new OwpingReader(fileName, options),
};

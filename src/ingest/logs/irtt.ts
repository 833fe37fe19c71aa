import { InputError } from '../../common/errors.js';
import { LOST, UNTIMED } from '../../probes/batch.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { ReadOptions, Trace, TraceFormat, TraceReader } from '../format.js';
import { FlowSet } from '../text/flow-set.js';
import type { OpenFlow } from '../text/open-flow.js';
import { FlowClock, parseDecimalTime, type SplitTime } from '../text/time-text.js';
import { frameBytes } from '../text/units.js';
import { JsonSplitter } from './json-splitter.js';

const JSON_FORMAT = 1;
/** irtt cannot tell the direction of the last losses of a run. So few do not put the rest in doubt. */
const TOLERATED_UNDIRECTED_SHARE = 0.1;
/** Nanoseconds since 1970 have more digits than a double, so they are quoted before parsing. */
const NANOSECONDS = /("(?:wall|monotonic|rtt)"\s*:\s*)(-?\d[\d.eE+]*)/g;

/** One JSON document. */
interface Test {
  flow: OpenFlow;
  clock: FlowClock;
  bytes: number;
  losses: number;
  undirectedLosses: number;
}

class IrttReader implements TraceReader {
  private readonly splitter = new JsonSplitter(this);
  private readonly flows: FlowSet;
  private test: Test | undefined;
  private roundTrips = 0;

  constructor(
    private readonly fileName: string,
    options: ReadOptions,
  ) {
    this.flows = new FlowSet((cause) => this.fail(cause), options.flowId);
  }

  write(chunk: Buffer): void {
    this.splitter.write(chunk);
  }

  drain(): ProbeFlow[] {
    return this.flows.drain();
  }

  end(): Trace {
    const message = `${this.fileName}: the JSON is cut off in line ${this.splitter.lineNumber}; the result covers what came before.`;
    return {
      format: 'irtt',
      packets: this.roundTrips,
      ...this.flows.end(),
      contents: "irtt's settings and totals, but no round trips",
      warnings: this.splitter.isInDocument ? [{ code: 'cut-off', message }] : [],
    };
  }

  part(key: string, json: string): void {
    if (key === 'round_trips') this.readRoundTrip(this.parse(json));
    else if (key === 'config') this.readConfig(this.parse(json));
    else if (key === 'version') {
      const format = Number(member(this.parse(json), 'json_format'));
      if (format > JSON_FORMAT)
        this.fail(`irtt's JSON format ${format} is newer than ${JSON_FORMAT}, which this reads`);
    }
  }

  endOfDocument(): void {
    this.test = undefined;
  }

  fail(cause: string): never {
    throw new InputError(`${this.fileName}: line ${this.splitter.lineNumber}: ${cause}`);
  }

  private parse(json: string): unknown {
    try {
      return JSON.parse(json.replace(NANOSECONDS, '$1"$2"'));
    } catch {
      return this.fail('the object that ends here is not valid JSON');
    }
  }

  private currentTest(): Test {
    if (this.test) return this.test;
    const flow = this.flows.open({ id: 'irtt', kind: 'irtt' });
    return (this.test = { flow, clock: new FlowClock(flow.base), bytes: 0, losses: 0, undirectedLosses: 0 });
  }

  private readConfig(config: unknown): void {
    const test = this.currentTest();
    const length = Number(member(config, 'params', 'length'));
    if (length > 0) test.bytes = frameBytes(length, String(member(config, 'remote_address')));
    // The keys may have been reordered, with the round trips first.
    test.flow.view().bytes.fill(test.bytes);
  }

  private readRoundTrip(trip: unknown): void {
    const test = this.currentTest();
    const seq = Number(member(trip, 'seqno'));
    const sent = timeOf(member(trip, 'timestamps', 'client', 'send'));
    if (!Number.isSafeInteger(seq) || !sent)
      this.fail('the round trip that ends here has no seqno or no send time');
    const sentSeconds = test.clock.sent(sent);
    test.flow.add(seq, sentSeconds, this.arrivalOf(trip, sentSeconds, test), test.bytes);
    this.roundTrips++;
  }

  private arrivalOf(trip: unknown, sentSeconds: number, test: Test): number {
    const { traits } = test.flow;
    const lost = String(member(trip, 'lost'));
    // Only the reply was lost: the probe got through.
    if (lost === 'true_down') return UNTIMED;
    if (lost === 'true' || lost === 'true_up') {
      test.losses++;
      if (lost === 'true') test.undirectedLosses++;
      traits.lossDirection =
        test.undirectedLosses > TOLERATED_UNDIRECTED_SHARE * test.losses ? 'mixed' : 'forward';
      return LOST;
    }
    if (lost !== 'false') this.fail('the round trip that ends here does not say whether it was lost');

    const server = member(trip, 'timestamps', 'server');
    const atServer = timeOf(member(server, 'receive')) ?? timeOf(member(server, 'send'));
    if (atServer) return test.clock.received(atServer);
    const roundTripSeconds = Number(member(trip, 'delay', 'rtt')) / 1e9;
    if (!Number.isFinite(roundTripSeconds)) return UNTIMED;
    traits.delay = 'round-trip';
    traits.clocks = 'shared';
    return sentSeconds + roundTripSeconds;
  }
}

/** Checked by hand: loading zod for these few fields would slow the start of every other format. */
function member(value: unknown, ...path: string[]): unknown {
  return path.reduce((inner, key) => (inner as Record<string, unknown> | null | undefined)?.[key], value);
}

function timeOf(stamp: unknown): SplitTime | undefined {
  const nanoseconds = member(stamp, 'wall') ?? member(stamp, 'monotonic');
  return typeof nanoseconds === 'string' ? parseDecimalTime(nanoseconds, -9) : undefined;
}

export const irttFormat: TraceFormat = {
  name: 'irtt',
  encoding: 'text',
  recognizes: (head) => /"(irtt|round_trips|open_timeouts)"\s*:/.test(head.toString('latin1')),
  open: (fileName, options) => new IrttReader(fileName, options),
};

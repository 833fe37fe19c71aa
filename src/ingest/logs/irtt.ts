import { frameBytes } from '../../common/frame-bytes.js';
import { LOST, UNTIMED } from '../../probes/batch.js';
import type { TraceFormat } from '../format.js';
import { MAX_LINE_BYTES } from '../limits.js';
import type { OpenFlow } from '../text/open-flow.js';
import { FlowClock, parseDecimalTime, type SplitTime } from '../text/time-text.js';
import { JsonReader, member, numberIn } from './json-reader.js';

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
  replies: number;
  /** irtt's own totals. */
  stats?: unknown;
}

class IrttReader extends JsonReader {
  protected readonly format = 'irtt';
  private test: Test | undefined;

  limitOfPart(depth: number): number {
    return depth > 0 ? MAX_LINE_BYTES : 0;
  }

  part(json: string, [key]: readonly string[]): void {
    const parsed = (): unknown => this.parse(json.replace(NANOSECONDS, '$1"$2"'));
    if (key === 'round_trips') this.readRoundTrip(parsed());
    else if (key === 'config') this.readConfig(parsed());
    else if (key === 'stats') this.currentTest().stats = parsed();
    else if (key === 'version') {
      const format = numberIn(parsed(), 'json_format');
      if (format > JSON_FORMAT)
        this.fail(`irtt's JSON format ${format} is newer than ${JSON_FORMAT}, which this reads`);
    }
  }

  override endOfDocument(): void {
    const { test } = this;
    this.test = undefined;
    if (!test || test.flow.count === 0) return;
    const [sent, received] = ['packets_sent', 'packets_received'].map((key) => numberIn(test.stats, key));
    const read = { sent: test.flow.count, received: test.replies };
    if (sent + received >= 0) this.summaries.compare(`of ${test.flow.id}`, { sent, received }, read);
  }

  protected contents(): string {
    return "irtt's settings and totals, but no round trips";
  }

  private currentTest(): Test {
    if (this.test) return this.test;
    const flow = this.flows.open({ id: 'irtt', kind: 'irtt' });
    return (this.test = {
      flow,
      clock: new FlowClock(flow.base),
      bytes: 0,
      losses: 0,
      undirectedLosses: 0,
      replies: 0,
    });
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
    this.records++;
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
    test.replies++;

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

function timeOf(stamp: unknown): SplitTime | undefined {
  const nanoseconds = member(stamp, 'wall') ?? member(stamp, 'monotonic');
  return typeof nanoseconds === 'string' ? parseDecimalTime(nanoseconds, -9) : undefined;
}

/** The JSON that irtt's client writes. */
export const irttFormat: TraceFormat = {
  name: 'irtt',
  encoding: 'text',
  recognizes: (head) => /"(irtt|round_trips|open_timeouts)"\s*:/.test(head.toString('latin1')),
  open: (fileName, options) => new IrttReader(fileName, options),
};

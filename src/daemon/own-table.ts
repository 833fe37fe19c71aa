// Nearly every post is a short table exactly as `tableRows` writes it. The table reader allows for every way of
// saving one, which at one post a second for each path was a third of the daemon's own time.
import { parseAnnotation } from '../ingest/table/annotation.js';
import { doubtsAbout } from '../ingest/table/row-checks.js';
import { FlowClock, type SplitTime } from '../ingest/text/time-text.js';
import { allocateBatch, LOST, sliceBatch } from '../probes/batch.js';
import { flowOf, PLAIN_TRAITS, type ProbeFlow } from '../probes/flow.js';
import { TABLE_HEADER } from '../probes/table-text.js';
import { NEAR_ZERO_SECONDS } from './paths/probe-lookup.js';

const HEAD = new RegExp(`^(?:# queuescope-probes( [\\w =.-]*)\n)?${TABLE_HEADER}`);
const HEAD_BYTES = 300;
const SHORTEST_ROW = '0,0.000000000,,0\n';
const [COMMA, POINT, LINE_FEED, ZERO] = Buffer.from(',.\n0');

/** Reads numbers in place. After anything unexpected, `isSound` is false and the results mean nothing. */
class Scanner {
  isSound = true;
  private readonly time: SplitTime = { wholeSeconds: 0, seconds: 0 };

  constructor(
    private readonly bytes: Uint8Array,
    public at: number,
  ) {}

  /** So many digits, and then the byte `end`. */
  integer(fewest: number, most: number, end: number): number {
    const { bytes, at: start } = this;
    let [at, value] = [start, 0];
    for (let digit; at < bytes.length && (digit = bytes[at] - ZERO) >= 0 && digit <= 9; at++)
      value = 10 * value + digit;
    if (at - start < fewest || at - start > most || bytes[at] !== end) this.isSound = false;
    this.at = at + 1;
    return value;
  }

  /** A time with nine decimals, and its comma. The result is reused by the next call. */
  seconds(): SplitTime {
    const whole = this.integer(1, 10, POINT);
    const nanoseconds = this.integer(9, 9, COMMA);
    // The table reader has its own ideas of what a time of 0 stands for.
    if (whole + nanoseconds === 0) this.isSound = false;
    this.time.wholeSeconds = whole < NEAR_ZERO_SECONDS ? 0 : whole;
    this.time.seconds = ((whole - this.time.wholeSeconds) * 1e9 + nanoseconds) / 1e9;
    return this.time;
  }

  skips(byte: number): boolean {
    return this.bytes[this.at] === byte && ++this.at > 0;
  }
}

function refuse(): never {
  throw new RangeError('not our own annotation');
}

/** What the table reader would make of it; undefined for a table in any other form, or with rows out of order. */
export function parseOwnTable(bytes: Buffer, name: string): ProbeFlow | undefined {
  const head = HEAD.exec(bytes.toString('latin1', 0, HEAD_BYTES));
  if (!head) return undefined;
  let traits;
  try {
    traits = head[1] ? parseAnnotation(head[1], refuse) : PLAIN_TRAITS;
  } catch {
    return undefined;
  }
  const batch = allocateBatch(Math.floor(bytes.length / SHORTEST_ROW.length));
  const clock = new FlowClock(batch);
  const scanner = new Scanner(bytes, head[0].length);
  let count = 0;
  for (; scanner.isSound && scanner.at < bytes.length; count++) {
    batch.seq[count] = scanner.integer(1, 15, COMMA);
    batch.sentSeconds[count] = clock.sent(scanner.seconds());
    batch.receivedSeconds[count] = scanner.skips(COMMA) ? LOST : clock.received(scanner.seconds());
    batch.bytes[count] = scanner.integer(1, 9, LINE_FEED);
    if (count > 0 && batch.sentSeconds[count] <= batch.sentSeconds[count - 1]) return undefined;
  }
  if (!scanner.isSound || count === 0) return undefined;
  const probes = sliceBatch(batch, 0, count);
  return flowOf(probes, { traits, warnings: doubtsAbout(probes, name) });
}

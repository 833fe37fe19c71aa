import { median } from 'simple-statistics';
import { Note } from './ledger.js';
import type { Stream } from './path.js';
import type { RowReader } from './row-reader.js';

/** The rates at which systems count TCP timestamps, rising. */
const USUAL_RATES_HZ = [10, 100, 250, 1000, 1e6];
const RARE_RATES_HZ = [128, 200, 300, 500];
/** A queue that fills makes the clock seem slower, by up to the step to the next rate; one that drains, a little faster. */
const [SLOWEST_SEEMING, FASTEST_SEEMING] = [0.3, 1.15];
/** Only over so long a time, and so close a match, is a rare rate no accident of the queue. */
const [RARE_RATE_SECONDS, RARE_RATE_ERROR] = [20, 0.01];
const FEWEST_TICKS = 10;
/** Connections whose clocks agree to this share one. Otherwise each starts at random, millions of ticks apart. */
const SAME_CLOCK_SECONDS = 30;
/** Segments that arrive so close together met the same queue. */
const NEIGHBOUR_SECONDS = 0.05;
const MOST_NEIGHBOURS = 500;

/** The step of a stream's timestamps; 0 if they follow no known clock. 4,980 ticks in 5.02 s give 0.001. */
export function tickSecondsOf({ hasStamps, spanTicks, spanSeconds }: Stream): number {
  if (!hasStamps || spanTicks < FEWEST_TICKS) return 0;
  const seemingHz = spanTicks / spanSeconds;
  const isRare = (hz: number): boolean =>
    spanSeconds > RARE_RATE_SECONDS && Math.abs(seemingHz / hz - 1) < RARE_RATE_ERROR;
  const isUsual = (hz: number): boolean =>
    seemingHz >= SLOWEST_SEEMING * hz && seemingHz <= FASTEST_SEEMING * hz;
  return 1 / (RARE_RATES_HZ.find(isRare) ?? USUAL_RATES_HZ.find(isUsual) ?? Infinity);
}

/** A stream whose clock is not yet tied to the path's. */
interface Newcomer {
  leastDelaySeconds: number;
  /** How much longer its delays seem than those of an older stream's segments that arrived beside them. */
  neighbours: { older: Stream; longerSeconds: number }[];
}

/**
 * Turns the TCP timestamps of one path into send times on one clock, which is ahead of the capture's by
 * the delay of an empty path. Show it every row with `study`, then call `settle`, and then ask.
 */
export class StampClock {
  private readonly offsetsSeconds = new WeakMap<Stream, number>();
  private readonly newcomers = new Map<Stream, Newcomer>();
  private first: Stream | undefined;
  private previous: Stream | undefined;
  private previousSeconds = 0;
  private previousDelaySeconds = 0;

  constructor(readonly tickSeconds: number) {}

  study(row: RowReader, stream: Stream): void {
    if (!stream.hasStamps || row.has(Note.unseen | Note.late)) return;
    const delaySeconds = row.seconds - this.ownSeconds(row, stream);
    const { previous } = this;
    const isBeside =
      previous && previous !== stream && row.seconds - this.previousSeconds < NEIGHBOUR_SECONDS;
    const newcomer = this.newcomerOf(stream);
    if (newcomer) newcomer.leastDelaySeconds = Math.min(newcomer.leastDelaySeconds, delaySeconds);
    if (isBeside) {
      const longerSeconds = delaySeconds - this.previousDelaySeconds;
      if (previous.index < stream.index) this.addNeighbour(stream, previous, longerSeconds);
      else this.addNeighbour(previous, stream, -longerSeconds);
    }
    this.previous = stream;
    this.previousSeconds = row.seconds;
    this.previousDelaySeconds = delaySeconds;
  }

  settle(): void {
    for (const [stream, { leastDelaySeconds, neighbours }] of this.newcomers) {
      const guesses = neighbours
        .map(({ older, longerSeconds }) => longerSeconds + (this.offsetsSeconds.get(older) ?? NaN))
        .filter(Number.isFinite);
      const offsetSeconds =
        this.sharedOffsetSeconds(stream) ?? (guesses.length > 0 ? median(guesses) : leastDelaySeconds);
      this.offsetsSeconds.set(stream, offsetSeconds);
      this.first ??= stream;
    }
    this.newcomers.clear();
  }

  /** NaN for a stream without timestamps. */
  sentSeconds(row: RowReader, stream: Stream): number {
    return this.ownSeconds(row, stream) + (this.offsetsSeconds.get(stream) ?? NaN);
  }

  /** The send time if the stream's first segment had taken no time. The arrival time tells how often the stamp wrapped. */
  private ownSeconds({ seconds, stamp }: RowReader, { firstSeconds, firstStamp }: Stream): number {
    const expectedTicks = Math.round((seconds - firstSeconds) / this.tickSeconds);
    return firstSeconds + (expectedTicks + ((stamp - firstStamp - expectedTicks) | 0)) * this.tickSeconds;
  }

  private sharedOffsetSeconds(stream: Stream): number | undefined {
    const { first } = this;
    if (!first) return undefined;
    const stampedSeconds = ((stream.firstStamp - first.firstStamp) | 0) * this.tickSeconds;
    const aheadSeconds = stampedSeconds - (stream.firstSeconds - first.firstSeconds);
    return Math.abs(aheadSeconds) < SAME_CLOCK_SECONDS
      ? this.offsetsSeconds.get(first)! + aheadSeconds
      : undefined;
  }

  private newcomerOf(stream: Stream): Newcomer | undefined {
    if (this.offsetsSeconds.has(stream)) return undefined;
    if (!this.newcomers.has(stream))
      this.newcomers.set(stream, { leastDelaySeconds: Infinity, neighbours: [] });
    return this.newcomers.get(stream);
  }

  private addNeighbour(stream: Stream, older: Stream, longerSeconds: number): void {
    const neighbours = this.newcomers.get(stream)?.neighbours;
    if (neighbours && neighbours.length < MOST_NEIGHBOURS) neighbours.push({ older, longerSeconds });
  }
}

import type { Route } from '../packet/route.js';
import { LimitClock } from './limit-clock.js';
import { PlaceSigns } from './place.js';
import type { Segment } from './segment.js';
import { Tally } from './tally.js';

/** Less than a first window of ten segments is an exchange of messages, and cannot have loaded anything. */
export const LEAST_TRANSFER_BYTES = 14_000;

/** The data that one host sends another, over all their connections or over the one that the user named. */
export class Path {
  readonly tally = new Tally();
  readonly limits = new LimitClock();
  readonly signs = new PlaceSigns();
  /** How many of its segments have been handed over as probes. */
  handedOver = 0;
  lastSeconds = 0;
  /** The stream that has carried the most. */
  mainStream: Stream | undefined = undefined;

  constructor(
    readonly id: string,
    /** For people. */
    readonly route: string,
  ) {}

  /** Whether it is worth listing as a flow. */
  get isTransfer(): boolean {
    return this.tally.dataBytes >= LEAST_TRANSFER_BYTES;
  }
}

/** One direction of one connection: the little that is kept of it for as long as the ledger has its rows. */
export class Stream {
  readonly firstSeq: number;
  readonly firstStamp: number;
  readonly firstSeconds: number;
  readonly hasStamps: boolean;
  /** From the first data to the latest, on the sender's clock and on the capture's. */
  spanTicks = 0;
  spanSeconds = 0;
  dataBytes = 0;
  /** The largest that its receiver offered. */
  windowBytes = 0;
  /** Of its rows that have been handed over. */
  sent = 0;
  lost = 0;
  lastRow = -1;
  isClosed = false;
  /** The number of its SYN, if the capture holds that. */
  initialSeq: number | undefined = undefined;

  constructor(
    /** What the ledger knows it by. */
    readonly index: number,
    readonly path: Path,
    readonly route: Route,

    first: Segment,
  ) {
    this.firstSeq = first.seq;
    this.firstStamp = first.stamp;
    this.firstSeconds = first.seconds;
    this.hasStamps = first.hasStamps;
  }

  noteAck({ isCutShort, hopLimit }: Segment, windowBytes: number): void {
    const { tally, signs } = this.path;
    tally.acks++;
    if (isCutShort) tally.cutAcks++;
    if (windowBytes > this.windowBytes) this.windowBytes = windowBytes;
    signs.ackHopLimit = hopLimit;
  }

  /** `isInSequence`: it starts where the data so far ended. Only such data counts, as random numbers never give it. */
  noteData({ dataBytes, stamp, hasStamps, seconds }: Segment, isInSequence: boolean): void {
    const { path } = this;
    this.dataBytes += dataBytes;
    if (isInSequence) path.tally.dataBytes += dataBytes;
    path.lastSeconds = seconds;
    if (this.dataBytes > (path.mainStream?.dataBytes ?? 0)) path.mainStream = this;
    if (!hasStamps) return;
    this.spanTicks += (stamp - this.firstStamp - this.spanTicks) | 0;
    this.spanSeconds = seconds - this.firstSeconds;
  }
}

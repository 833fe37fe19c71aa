import { median } from 'simple-statistics';
import type { Capture } from '../capture.js';
import { originOfOtherClock } from '../clocks.js';
import { TELLING_DEPTH } from '../packet/payload-hash.js';
import { matchByContents, withoutCopies } from './match-by-contents.js';
import { matchByTiming } from './match-by-timing.js';
import { matchMerged, type Unmerged } from './match-merged.js';
import type { Leg, PacketStore } from './packet-store.js';
import { segmentBytesBetween } from './segment-size.js';
import {
  areDistinctButForCopies,
  indicesWhere,
  spreadIndices,
  UNMATCHED,
  type Matching,
  type Track,
} from './track.js';

/** One flow as one capture saw it. */
export interface End {
  capture: Capture;
  store: PacketStore;
  legs: Leg[];
}

/** One flow's packets, followed from one capture to the other. */
export class Passage {
  readonly sent: Track;
  /** Times count from the sending capture's origin plus `receiverOffsetSeconds`. */
  readonly arrived: Track;
  readonly receiverOffsetSeconds: number;
  /** Added to the receiving capture's own times to give those in `arrived`. */
  readonly shiftSeconds: number;
  readonly matching: Matching;
  /** The indices of the sent packets that arrived. */
  readonly matched: Int32Array;
  /** Set where offload merged datagrams and they were told apart again. */
  readonly unmerged: Unmerged | undefined;
  /** Offload merged datagrams, and they could not be. */
  readonly isUncountable: boolean;
  /** Whether the payloads alone tell the packets apart, so that a match is no accident of a counter's wrap. */
  readonly isMatchCertain: boolean;

  constructor(
    readonly from: End,
    readonly to: End,
  ) {
    const { originSeconds } = from.capture;
    const receiverOrigin = originOfOtherClock(to.capture.originSeconds, originSeconds, 0);
    this.receiverOffsetSeconds = receiverOrigin - originSeconds;
    this.shiftSeconds = to.capture.originSeconds - receiverOrigin;
    const depth = [...from.legs, ...to.legs].reduce((least, leg) => Math.min(least, leg.depth), Infinity);
    const sent = withoutCopies(from.store.trackOf(from.legs, depth));
    const arrived = to.store.trackOf(to.legs, depth, this.shiftSeconds);
    const match = (track: Track): Matching | undefined =>
      matchByContents(sent, track, depth >= TELLING_DEPTH);
    const matching = match(arrived);
    const segmentBytes = from.legs[0].route.isUdp ? segmentBytesBetween(sent, arrived, matching) : 0;
    if (segmentBytes > 0) {
      const originals = withoutCopies(arrived);
      const frames = {
        sent,
        arrived: originals,
        matching: originals === arrived ? matching : match(originals),
      };
      this.unmerged = matchMerged(frames, segmentBytes);
    }
    this.isUncountable = segmentBytes !== 0 && !this.unmerged;
    this.isMatchCertain =
      matching !== undefined && depth >= TELLING_DEPTH && areDistinctButForCopies(sent.hashes);
    this.sent = this.unmerged?.sent ?? sent;
    this.arrived = this.unmerged?.arrived ?? arrived;
    this.matching = this.unmerged?.matching ?? matching ?? matchByTiming(sent, arrived);
    this.matched = indicesWhere(this.sent.length, (i) => this.matching.arrivalOf[i] !== UNMATCHED);
  }

  /** Between the first packet that arrived and the last. */
  get lost(): number {
    const { matched } = this;
    return matched.length === 0 ? 0 : matched[matched.length - 1] - matched[0] + 1 - matched.length;
  }

  /** The clocks' offset is part of it. */
  get usualDelaySeconds(): number {
    return median(spreadIndices(this.matched.length, 100).map((i) => this.delayOf(this.matched[i])));
  }

  delayOf(source: number): number {
    return this.arrived.seconds[this.matching.arrivalOf[source]] - this.sent.seconds[source];
  }
}

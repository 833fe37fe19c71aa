import type { CapturePlace } from '../../../probes/transfer.js';
import { isUnrouted } from '../packet/packet.js';
import type { Segment } from './segment.js';
import type { Tally } from './tally.js';

/** A host answers within this share of the round trip; a side that takes longer has some of the path in it. */
const HOST_SHARE = 0.1;
/** Without the other side to compare with: no host takes this long to answer at its quickest. */
const SLOWEST_HOST_SECONDS = 0.001;

/** Round trips that vary by less than this show no queue. */
const LEAST_QUEUE_SECONDS = 0.005;

/** Signs of where one path was captured. */
export class PlaceSigns {
  /** The shortest round trip from the capture's place to the receiver, and to the sender. */
  toReceiverSeconds = Infinity;
  toSenderSeconds = Infinity;
  /** The longest clean round trip to the receiver. */
  longestSeconds = 0;
  /** The shortest that a handshake took over both. */
  handshakeSeconds = Infinity;
  dataHopLimit = 0;
  ackHopLimit = 0;

  /** Whether the bottleneck lies between the sender and the capture's place: that is where losses or waits are. */
  isPastBottleneck(tally: Tally): boolean {
    const place = this.place(tally);
    if (place !== 'middle') return place === 'receiver';
    const lostAfter = tally.resentAfter - tally.needlessRetransmissions;
    if (tally.lostBefore !== lostAfter) return tally.lostBefore > lostAfter;
    return this.longestSeconds - this.toReceiverSeconds < LEAST_QUEUE_SECONDS;
  }

  place({ lostBefore, resentAfter, acks }: Tally): Exclude<CapturePlace, 'both'> {
    const { toReceiverSeconds, toSenderSeconds } = this;
    const hostSeconds = HOST_SHARE * (toReceiverSeconds + toSenderSeconds);
    if (hostSeconds < Infinity && Math.max(toReceiverSeconds, toSenderSeconds) > SLOWEST_HOST_SECONDS) {
      if (toSenderSeconds < hostSeconds) return 'sender';
      if (toReceiverSeconds < hostSeconds) return 'receiver';
      // A sender that paces, or waits for its application, is slow to answer even where the capture is.
      return isUnrouted(this.dataHopLimit) && lostBefore === 0 ? 'sender' : 'middle';
    }
    const isDataRouted = !isUnrouted(this.dataHopLimit);
    if (acks > 0 && isDataRouted === isUnrouted(this.ackHopLimit))
      return isDataRouted ? 'receiver' : 'sender';
    if (lostBefore !== resentAfter) return lostBefore > resentAfter ? 'receiver' : 'sender';
    if (acks === 0) return isDataRouted ? 'receiver' : 'sender';
    if (hostSeconds < Infinity) return toReceiverSeconds < toSenderSeconds ? 'receiver' : 'sender';
    return toReceiverSeconds < SLOWEST_HOST_SECONDS ? 'receiver' : 'sender';
  }
}

/** Times one connection's round trips to the sender: from a stamp of the receiver's to the data that echoes it. */
export class EchoTimer {
  private lastStamp = 0;
  private hasEchoed = false;
  private awaitedStamp = 0;
  private sinceSeconds = NaN;

  noteAck({ hasStamps, stamp, seconds }: Segment): void {
    if (!hasStamps || stamp === this.lastStamp) return;
    this.lastStamp = stamp;
    if (!Number.isNaN(this.sinceSeconds)) return;
    this.awaitedStamp = stamp;
    this.sinceSeconds = seconds;
  }

  noteData({ hasStamps, echo, seconds, hopLimit }: Segment, signs: PlaceSigns): void {
    signs.dataHopLimit = hopLimit;
    if (!hasStamps || ((echo - this.awaitedStamp) | 0) < 0) return;
    const waitedSeconds = seconds - this.sinceSeconds;
    // The first stamp seen may have passed before, and its echo would then seem too quick.
    if (this.hasEchoed && waitedSeconds >= 0)
      signs.toSenderSeconds = Math.min(signs.toSenderSeconds, waitedSeconds);
    this.hasEchoed ||= waitedSeconds >= 0;
    this.sinceSeconds = NaN;
  }
}

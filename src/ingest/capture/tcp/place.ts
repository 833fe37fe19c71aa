import type { CapturePlace } from '../../../probes/transfer.js';
import { isUnrouted } from '../packet/packet.js';
import type { Tally } from './tally.js';

/** A host answers within this share of the round trip; a side that takes longer has some of the path in it. */
const HOST_SHARE = 0.1;
/** Without the other side to compare with: no host takes this long to answer at its quickest. */
const SLOWEST_HOST_SECONDS = 0.001;

/** A mean wait of less than this shows no queue. */
const LEAST_QUEUE_SECONDS = 0.002;
/** One or two may be needless retransmissions that nothing showed up. */
const FEWEST_TELLING_LOSSES = 3;

type Place = Exclude<CapturePlace, 'both'>;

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
  private roundTrips = 0;
  private totalSeconds = 0;

  /** A clean round trip to the receiver. */
  noteRoundTrip(seconds: number): void {
    if (seconds < this.toReceiverSeconds) this.toReceiverSeconds = seconds;
    if (seconds > this.longestSeconds) this.longestSeconds = seconds;
    this.roundTrips++;
    this.totalSeconds += seconds;
  }

  place(tally: Tally): Place {
    const place = this.placeByTimes(tally) ?? this.placeByHeaders(tally);
    // A home router is no time at all from the receiver, and yet may have the bottleneck between them.
    return place === 'receiver' && this.seesBottleneckAhead(tally) ? 'middle' : place;
  }

  /** Whether the bottleneck lies between the sender and the capture's place. */
  isPastBottleneck(tally: Tally): boolean {
    return this.place(tally) !== 'sender' && !this.seesBottleneckAhead(tally);
  }

  /** The bottleneck is on the side with more losses. Where they are few or about even, a queue decides. */
  private seesBottleneckAhead({ acks, lostBefore, resentAfter, needlessRetransmissions }: Tally): boolean {
    const lostAfter = acks > 0 ? resentAfter - needlessRetransmissions : 0;
    const meanWaitSeconds = this.totalSeconds / this.roundTrips - this.toReceiverSeconds;
    // A receiver that is slow to read holds its acknowledgements back too, but they then come from no further off.
    const isQueueAhead = meanWaitSeconds > LEAST_QUEUE_SECONDS && !isUnrouted(this.ackHopLimit);
    if (Math.max(lostBefore, lostAfter) < FEWEST_TELLING_LOSSES) return isQueueAhead;
    return lostAfter > (isQueueAhead ? lostBefore / 2 : lostBefore);
  }

  private placeByTimes({ lostBefore }: Tally): Place | undefined {
    const { toReceiverSeconds, toSenderSeconds } = this;
    const bothSeconds = toReceiverSeconds + toSenderSeconds;
    if (bothSeconds === Infinity || bothSeconds < SLOWEST_HOST_SECONDS) return undefined;
    if (toSenderSeconds < HOST_SHARE * bothSeconds) return 'sender';
    // A sender that paces, or waits for its application, is slow to answer even where the capture is.
    const seemsSender = isUnrouted(this.dataHopLimit) && lostBefore === 0;
    if (
      toReceiverSeconds < Math.min(HOST_SHARE * bothSeconds, SLOWEST_HOST_SECONDS) &&
      !(seemsSender && !isUnrouted(this.ackHopLimit))
    )
      return 'receiver';
    return seemsSender ? 'sender' : 'middle';
  }

  private placeByHeaders({ acks, lostBefore, resentAfter }: Tally): Place {
    const { toReceiverSeconds, toSenderSeconds } = this;
    const isDataRouted = !isUnrouted(this.dataHopLimit);
    if (acks > 0 && isDataRouted === isUnrouted(this.ackHopLimit))
      return isDataRouted ? 'receiver' : 'sender';
    if (lostBefore !== resentAfter) return lostBefore > resentAfter ? 'receiver' : 'sender';
    if (acks === 0) return isDataRouted ? 'receiver' : 'sender';
    return toReceiverSeconds < Math.min(toSenderSeconds, SLOWEST_HOST_SECONDS) ? 'receiver' : 'sender';
  }
}

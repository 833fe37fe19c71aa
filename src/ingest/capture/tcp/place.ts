import type { CapturePlace } from '../../../probes/transfer.js';
import { isUnrouted } from '../packet/packet.js';
import type { Tally } from './tally.js';

/** A host answers within this share of the round trip; a side that takes longer has some of the path in it. */
const HOST_SHARE = 0.1;
/** Without the other side to compare with: no host takes this long to answer at its quickest. */
const SLOWEST_HOST_SECONDS = 0.001;

/** Signs of where one path was captured. */
export class PlaceSigns {
  /** The shortest round trip from the capture's place to the receiver, and to the sender. */
  toReceiverSeconds = Infinity;
  toSenderSeconds = Infinity;
  /** The shortest that a handshake took over both. */
  handshakeSeconds = Infinity;
  dataHopLimit = 0;
  ackHopLimit = 0;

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

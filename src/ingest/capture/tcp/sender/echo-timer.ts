import type { PlaceSigns } from '../place.js';
import type { Segment } from '../segment.js';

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

import type { Waits } from '../delay/waits.js';
import type { CrossSizes } from '../link/cross-sizes.js';

/** Longer gaps can be summed in many ways, and the likeliest one has too few packets. */
const MOST_SUMMED_PACKETS = 6;

/** Steps through the timed probes as the link served them. It keeps only its place, so it costs no memory. */
export class Departures {
  index = -1;
  /** When this probe's service ends, kept in order against timestamp noise. */
  endSeconds = 0;
  serviceSeconds = 0;
  /** The time between the previous probe's service and this one's, and the cross packets that it holds. */
  gapSeconds = 0;
  gapPackets = 0;
  /** Packets served up to and including this probe, as if the link had never been idle. */
  served = 0;

  constructor(
    private readonly waits: Waits,
    private readonly sizes: CrossSizes,
    private readonly bytesPerSecond: number,
  ) {
    this.endSeconds = waits.sentSeconds[0] + waits.waitSeconds[0];
    this.advance();
  }

  advance(): void {
    const i = ++this.index;
    const startSeconds = this.waits.sentSeconds[i] + this.waits.waitSeconds[i];
    this.gapSeconds = startSeconds - this.endSeconds;
    this.gapPackets = this.packetsIn(Math.max(this.gapSeconds, 0) * this.bytesPerSecond);
    this.served += this.gapPackets + 1;
    this.serviceSeconds = this.waits.bytes[i] / this.bytesPerSecond;
    this.endSeconds = Math.max(startSeconds + this.serviceSeconds, this.endSeconds);
  }

  /** Moves past the probes that have left by `atSeconds`, but not beyond probe `last`. Returns how many. */
  skipDeparted(atSeconds: number, last: number): number {
    const from = this.index;
    while (this.index < last && this.endSeconds <= atSeconds) this.advance();
    return this.index - from;
  }

  private packetsIn(bytes: number): number {
    const packets = bytes / this.sizes.meanBytes;
    if (this.sizes.sizes.length === 1) return Math.floor(packets + 0.5);
    return (packets <= MOST_SUMMED_PACKETS && this.sizes.packetsIn?.(Math.floor(bytes + 0.5))) || packets;
  }
}

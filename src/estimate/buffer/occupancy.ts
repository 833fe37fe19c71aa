// How many packets were in the queue. The probes in it are known exactly, and the time between them
// divides into cross packets.
import { countUpTo } from '../../numerics/order.js';
import type { Waits } from '../delay/waits.js';
import type { CrossSizes } from '../link/cross-sizes.js';

const OFF_LATTICE_PACKETS = 0.15;

export class Occupancy {
  /** What each timed probe found, itself included: at most K. */
  readonly packets: Float64Array;
  /** How many probes left between the previous probe's arrival and this one's. */
  readonly probesLeft: Uint32Array;
  /** 1 where a gap within the probe's queue was not whole packets: the link or a host stalled. */
  readonly isDisturbed: Uint8Array;
  readonly crossSeconds: number;

  /** With one size, counts are whole numbers and exact. */
  readonly isCounted: boolean;
  /** When each probe's service ends, kept in order against timestamp noise. */
  private readonly endSeconds: Float64Array;
  /** Packets served up to and including each probe, as if the link had never been idle. */
  private readonly servedUpTo: Float64Array;
  private readonly roundingSeconds: number;
  private readonly residualPackets: number;

  constructor(
    private readonly waits: Waits,
    private readonly sizes: CrossSizes,
    private readonly bytesPerSecond: number,
  ) {
    const { length, sentSeconds, waitSeconds, bytes } = waits;
    this.crossSeconds = sizes.meanBytes / bytesPerSecond;

    this.isCounted = sizes.sizes.length === 1;
    this.roundingSeconds = Math.min(waits.resolutionSeconds, 0.02 * this.crossSeconds);
    const sizeVariance = sizes.sizes.reduce(
      (sum, size) => sum + size.share * (size.bytes / sizes.meanBytes - 1) ** 2,
      0,
    );
    // Renewal theory: long packets are likelier to be the one in service, so more than half a mean one is left.
    this.residualPackets = (1 + sizeVariance) / 2;
    this.probesLeft = new Uint32Array(length);
    this.endSeconds = new Float64Array(length);
    this.servedUpTo = new Float64Array(length);
    this.packets = new Float64Array(length);
    this.isDisturbed = new Uint8Array(length);
    for (let i = 0, first = 0, lastDisturbed = -1; i < length; i++) {
      const startSeconds = sentSeconds[i] + waitSeconds[i];
      const previousEnd = i > 0 ? this.endSeconds[i - 1] : startSeconds;
      this.endSeconds[i] = Math.max(startSeconds + bytes[i] / bytesPerSecond, previousEnd);
      const between = this.wholePacketsIn(startSeconds - previousEnd);
      if (Math.abs((startSeconds - previousEnd) / this.crossSeconds - between) > OFF_LATTICE_PACKETS)
        lastDisturbed = i;
      this.servedUpTo[i] = (i > 0 ? this.servedUpTo[i - 1] : 0) + between + 1;
      while (first < i && this.endSeconds[first] <= sentSeconds[i] + this.roundingSeconds) {
        first++;
        this.probesLeft[i]++;
      }
      this.packets[i] = this.packetsUpTo(sentSeconds[i], first, i);
      this.isDisturbed[i] = Number(this.isCounted && lastDisturbed >= first);
    }
  }

  /** The backlog at a moment when the queue held `fullPackets`; `lastAccepted` is the last timed probe sent before it. */
  fullBacklogSeconds(atSeconds: number, lastAccepted: number, fullPackets: number): number {
    const first = countUpTo(this.endSeconds, atSeconds);
    if (first > lastAccepted) return (fullPackets - 1 + this.residualPackets) * this.crossSeconds;
    const behindLastProbe = fullPackets - this.packetsUpTo(atSeconds, first, lastAccepted);
    return this.endSeconds[lastAccepted] - atSeconds + behindLastProbe * this.crossSeconds;
  }

  /** The packets at `atSeconds`, from the one in service to probe `last`; `first` is the oldest probe still there. */
  private packetsUpTo(atSeconds: number, first: number, last: number): number {
    const headSeconds = this.endSeconds[first] - this.waits.bytes[first] / this.bytesPerSecond - atSeconds;
    const beyondRounding = (headSeconds - 2 * this.roundingSeconds) / this.crossSeconds;
    const head = this.isCounted
      ? Math.ceil(beyondRounding)
      : Math.max(beyondRounding + 1 - this.residualPackets, 1);
    return (beyondRounding > 0 ? head : 0) + 1 + this.servedUpTo[last] - this.servedUpTo[first];
  }

  private wholePacketsIn(seconds: number): number {
    const packets = Math.max(seconds / this.crossSeconds, 0);
    if (this.isCounted) return Math.round(packets);
    const bytes = Math.round(Math.max(seconds, 0) * this.bytesPerSecond);
    // Long gaps can be summed in many ways, and the likeliest one has too few packets.
    return (packets <= 6 && this.sizes.packetsIn?.(bytes)) || packets;
  }
}

// How many packets were in the queue. The probes in it are known exactly, and the time between them
// divides into cross packets.
import type { Waits } from '../delay/waits.js';
import type { CrossSizes } from '../link/cross-sizes.js';
import { Departures } from './departures.js';
import type { LossRun } from '../losses/loss-runs.js';

/** A gap this far from whole packets is beyond timestamp noise. */
const OFF_LATTICE_PACKETS = 0.15;
/** What the column can hold. */
const MOST_PROBES_LEFT = 0xffff;
/** A coarser clock than this share of a packet would hide whole packets, not just round them. */
const MOST_ROUNDING_PACKETS = 0.02;

/** The packets that each timed probe found in the queue. */
export class Occupancy {
  /** What each timed probe found, itself included: at most K. */
  readonly packets: Float32Array;
  /** How many probes left between the previous probe's arrival and this one's. */
  readonly probesLeft: Uint16Array;
  /** 1 where a gap within the probe's queue was not whole packets: the link or a host stalled. */
  readonly isDisturbed: Uint8Array;
  readonly crossSeconds: number;
  /** With one size, counts are whole numbers and exact. */
  readonly isCounted: boolean;
  private readonly roundingSeconds: number;
  private readonly residualPackets: number;

  constructor(
    private readonly waits: Waits,
    private readonly sizes: CrossSizes,
    private readonly bytesPerSecond: number,
  ) {
    const { length, sentSeconds } = waits;
    this.crossSeconds = sizes.meanBytes / bytesPerSecond;
    this.isCounted = sizes.sizes.length === 1;
    this.roundingSeconds = Math.min(waits.resolutionSeconds, MOST_ROUNDING_PACKETS * this.crossSeconds);
    const sizeVariance = sizes.sizes.reduce(
      (sum, size) => sum + size.share * (size.bytes / sizes.meanBytes - 1) ** 2,
      0,
    );
    // Renewal theory: long packets are likelier to be the one in service, so more than half a mean one is left.
    this.residualPackets = (1 + sizeVariance) / 2;
    this.probesLeft = new Uint16Array(length);
    this.packets = new Float32Array(length);
    this.isDisturbed = new Uint8Array(length);
    const [oldest, newest] = [this.departures(), this.departures()];
    for (let i = 0, lastDisturbed = -1; i < length; i++) {
      if (i > 0) newest.advance();
      if (Math.abs(newest.gapSeconds / this.crossSeconds - newest.gapPackets) > OFF_LATTICE_PACKETS)
        lastDisturbed = i;
      const left = oldest.skipDeparted(sentSeconds[i] + this.roundingSeconds, i);
      this.probesLeft[i] = Math.min(left, MOST_PROBES_LEFT);
      this.packets[i] = this.packetsBetween(oldest, newest, sentSeconds[i]);
      this.isDisturbed[i] = Number(this.isCounted && lastDisturbed >= oldest.index);
    }
  }

  /** The backlog at each loss, if the queue then held `fullPackets`. */
  fullBacklogsSeconds(runs: readonly LossRun[], fullPackets: number): Float64Array {
    const [oldest, newest] = [this.departures(), this.departures()];
    const backlogs: number[] = [];
    for (const { before, sentSeconds } of runs) {
      while (newest.index < before) newest.advance();
      for (const atSeconds of sentSeconds) {
        oldest.skipDeparted(atSeconds, before);
        const behindNewest = fullPackets - this.packetsBetween(oldest, newest, atSeconds);
        backlogs.push(
          newest.endSeconds > atSeconds
            ? newest.endSeconds - atSeconds + behindNewest * this.crossSeconds
            : (fullPackets - 1 + this.residualPackets) * this.crossSeconds,
        );
      }
    }
    return new Float64Array(backlogs);
  }

  private departures(): Departures {
    return new Departures(this.waits, this.sizes, this.bytesPerSecond);
  }

  /** The packets at `atSeconds`, from the one in service to the newest probe. */
  private packetsBetween(oldest: Departures, newest: Departures, atSeconds: number): number {
    const headSeconds = oldest.endSeconds - oldest.serviceSeconds - atSeconds;
    const beyondRounding = (headSeconds - 2 * this.roundingSeconds) / this.crossSeconds;
    const head = this.isCounted
      ? Math.ceil(beyondRounding)
      : Math.max(beyondRounding + 1 - this.residualPackets, 1);
    return (beyondRounding > 0 ? head : 0) + 1 + newest.served - oldest.served;
  }
}

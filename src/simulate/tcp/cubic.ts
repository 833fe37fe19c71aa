// RFC 9438's values.
const CUBIC_PACKETS_PER_SECOND_CUBED = 0.4;
const KEPT_SHARE = 0.7;
/** Growth in a round trip that makes it as fast as Reno at the same loss rate. */
const RENO_FRIENDLY_PACKETS = (3 * (1 - KEPT_SHARE)) / (1 + KEPT_SHARE);
const MOST_GROWTH_PER_ROUND_TRIP = 1.5;
const LEAST_WINDOW_PACKETS = 2;
// Linux's HyStart: slow start ends when so many round trips in a row are an eighth above the least, within these bounds.
const HYSTART = { samples: 8, share: 1 / 8, leastSeconds: 0.004, mostSeconds: 0.016, fromPackets: 16 };

/**
 * CUBIC's congestion window (RFC 9438). After a loss at a window of W it keeps 0.7 W, and t seconds later has
 * 0.4 (t − K)³ + W, with K = ∛(0.3 W / 0.4): a window of 100 is back after 4.2 s. It is never slower than Reno.
 */
export class CubicWindow {
  private thresholdPackets = Infinity;
  private plateauPackets = 0;
  private renoPackets = 0;
  /** When the curve reaches its plateau; NaN until the first growth after a loss. */
  private plateauSeconds = NaN;
  private leastRoundTripSeconds = Infinity;
  private slowRoundTrips = 0;

  constructor(
    public packets: number,
    private readonly mostPackets: number,
  ) {}

  /** A segment was acknowledged, after that round trip. */
  grow(nowSeconds: number, roundTripSeconds: number): void {
    this.leastRoundTripSeconds = Math.min(this.leastRoundTripSeconds, roundTripSeconds);
    if (this.thresholdPackets === Infinity && this.seesQueue(roundTripSeconds))
      this.thresholdPackets = this.packets;
    const growth = this.packets < this.thresholdPackets ? 1 : this.growthOnCurve(nowSeconds);
    this.packets = Math.min(this.packets + growth, this.mostPackets);
  }

  /** A loss. A flow that lost below its last plateau aims lower still, to make room for others. */
  shrink(): void {
    const { packets } = this;
    this.plateauPackets = packets < this.plateauPackets ? (packets * (1 + KEPT_SHARE)) / 2 : packets;
    this.packets = this.thresholdPackets = Math.min(
      Math.max(KEPT_SHARE * packets, LEAST_WINDOW_PACKETS),
      this.mostPackets,
    );
    this.plateauSeconds = NaN;
  }

  /** Slow start again, from at most that window. */
  restart(packets: number): void {
    this.packets = Math.min(this.packets, packets);
    this.plateauPackets = 0;
    this.plateauSeconds = NaN;
  }

  private seesQueue(roundTripSeconds: number): boolean {
    const least = this.leastRoundTripSeconds;
    const marginSeconds = Math.min(
      Math.max(HYSTART.share * least, HYSTART.leastSeconds),
      HYSTART.mostSeconds,
    );
    this.slowRoundTrips = roundTripSeconds > least + marginSeconds ? this.slowRoundTrips + 1 : 0;
    return this.slowRoundTrips >= HYSTART.samples && this.packets >= HYSTART.fromPackets;
  }

  private growthOnCurve(nowSeconds: number): number {
    const { packets } = this;
    if (Number.isNaN(this.plateauSeconds)) {
      this.plateauPackets = Math.max(this.plateauPackets, packets);
      this.plateauSeconds =
        nowSeconds + Math.cbrt((this.plateauPackets - packets) / CUBIC_PACKETS_PER_SECOND_CUBED);
      this.renoPackets = packets;
    }
    this.renoPackets += RENO_FRIENDLY_PACKETS / packets;
    const pastPlateauSeconds = nowSeconds + this.leastRoundTripSeconds - this.plateauSeconds;
    const curvePackets = this.plateauPackets + CUBIC_PACKETS_PER_SECOND_CUBED * pastPlateauSeconds ** 3;
    const targetPackets = Math.min(curvePackets, MOST_GROWTH_PER_ROUND_TRIP * packets);
    return Math.max((targetPackets - packets) / packets, this.renoPackets - packets, 0);
  }
}

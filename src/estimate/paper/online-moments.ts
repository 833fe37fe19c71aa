import { isLost, isTimed, type ProbeBatch } from '../../probes/batch.js';
import type { Moments } from '../report.js';

/** What turns delays into waits and response times. All are in seconds. */
export interface MomentOptions {
  /** A wait up to this long counts as none. The default suits microsecond timestamps. */
  noiseSeconds?: number;
  /** The delay of the empty path; the smallest delay seen, if left out. */
  baseDelaySeconds?: number;
  /** The probe's own service time, which R includes; R is null without it. */
  serviceSeconds?: number;
}

const DEFAULT_NOISE_SECONDS = 1.5e-6;
const BINS = 32;

const ratio = (part: number, whole: number): number | null => (whole > 0 ? part / whole : null);

/**
 * P_L, U, R, q_L and q_N, in constant time and memory per probe.
 *
 * Which probes found the queue empty depends on the smallest delay, which may come last. So the delays
 * within the noise of the smallest so far are counted in a few fixed bins, which a new minimum shifts.
 */
export class OnlineMoments {
  private count = 0;
  private lost = 0;
  private timed = 0;
  private lossesAfterLoss = 0;
  private successesAfterSuccess = 0;
  private lastWasLost = false;
  /** Delays are kept relative to the first, so that a large clock offset costs no precision. */
  private referenceSeconds: number | undefined;
  private sumSeconds = 0;
  private smallestSeconds = Infinity;
  private lowestBin = Infinity;
  private readonly nearSmallest = new Float64Array(BINS + 1);
  private readonly binSeconds: number;

  constructor(private readonly options: MomentOptions = {}) {
    this.binSeconds = Math.max(options.noiseSeconds ?? DEFAULT_NOISE_SECONDS, 1e-12) / BINS;
    this.referenceSeconds = options.baseDelaySeconds;
    if (options.baseDelaySeconds !== undefined) [this.smallestSeconds, this.lowestBin] = [0, 0];
  }

  /** Adds the next probe in sending order: its delay, NaN if it was lost, or Infinity if it was not timed. */
  add(delaySeconds: number): void {
    const lost = isLost(delaySeconds);
    if (this.count > 0 && lost === this.lastWasLost) {
      if (lost) this.lossesAfterLoss++;
      else this.successesAfterSuccess++;
    }
    this.count++;
    this.lastWasLost = lost;
    if (lost) this.lost++;
    else if (isTimed(delaySeconds)) this.addDelay(delaySeconds - (this.referenceSeconds ??= delaySeconds));
  }

  addBatch({ length, sentSeconds, receivedSeconds, receiverOffsetSeconds }: ProbeBatch): void {
    for (let i = 0; i < length; i++) this.add(receivedSeconds[i] - sentSeconds[i] + receiverOffsetSeconds);
  }

  read(): Moments {
    const { count, lost, timed, lastWasLost } = this;
    const arrived = count - lost;
    const idleShare = ratio(
      this.nearSmallest.reduce((sum, inBin) => sum + inBin),
      timed,
    );
    const { serviceSeconds } = this.options;
    const meanWaitSeconds = Math.max(this.sumSeconds / timed - this.smallestSeconds, 0);
    return {
      lossProbability: ratio(lost, count),
      utilization: idleShare === null ? null : 1 - (idleShare * arrived) / count,
      responseSeconds: timed > 0 && serviceSeconds !== undefined ? meanWaitSeconds + serviceSeconds : null,
      conditionalLoss: ratio(this.lossesAfterLoss, lost - Number(lastWasLost)),
      conditionalNonLoss: ratio(this.successesAfterSuccess, arrived - Number(!lastWasLost)),
    };
  }

  private addDelay(seconds: number): void {
    this.timed++;
    this.sumSeconds += seconds;
    const bin = Math.round(seconds / this.binSeconds);
    if (seconds < this.smallestSeconds && this.options.baseDelaySeconds === undefined) {
      const shift = Math.min(this.lowestBin - bin, BINS + 1);
      this.nearSmallest.copyWithin(shift, 0).fill(0, 0, shift);
      [this.smallestSeconds, this.lowestBin] = [seconds, bin];
    }
    if (bin - this.lowestBin <= BINS) this.nearSmallest[Math.max(bin - this.lowestBin, 0)]++;
  }
}

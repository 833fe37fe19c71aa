import { fractionalNoise } from '../../../numerics/fractional-noise.js';
import type { Random } from '../../../numerics/random.js';
import type { BackboneModel } from '../model.js';

const STEPS = 2 ** 19;
/** The golden section spreads any number of connections evenly round the loop. */
const STEPS_APART = Math.round(0.381966 * STEPS) | 1;
const BUFFER_PACKETS = 10_000;
const DEVIATION_OVER_MEAN = 0.5;

/**
 * A first-in, first-out router that fractional Brownian traffic fills as a fluid. Its history is worked out once and
 * replayed in a loop. Each connection starts at a point of its own, as if it crossed a router of its own.
 */
export class Backbone {
  readonly waitSeconds = new Float32Array(STEPS);
  /** The share of each step's traffic that overflowed. */
  readonly overflowShare = new Float32Array(STEPS);

  constructor(
    private readonly model: BackboneModel,
    packetBytes: number,
    random: Random,
  ) {
    const { load, scaleSeconds, capacityBps } = model;
    const bufferSeconds = (BUFFER_PACKETS * packetBytes * 8) / capacityBps;
    const noise = fractionalNoise(STEPS, model.hurst, random);
    let backlogSeconds = 0;
    // Twice round, so that the loop starts with the backlog that it ends with.
    for (let i = 0; i < 2 * STEPS; i++) {
      const step = i % STEPS;
      const workSeconds = load * scaleSeconds * (1 + DEVIATION_OVER_MEAN * noise[step]);
      const unboundedSeconds = Math.max(0, backlogSeconds + workSeconds - scaleSeconds);
      backlogSeconds = Math.min(bufferSeconds, unboundedSeconds);
      this.waitSeconds[step] = backlogSeconds;
      this.overflowShare[step] =
        unboundedSeconds > bufferSeconds ? (unboundedSeconds - bufferSeconds) / workSeconds : 0;
    }
  }

  /** Where a connection is in the history, at a time. */
  stepAt(seconds: number, connection: number): number {
    return (Math.floor(seconds / this.model.scaleSeconds) + connection * STEPS_APART) & (STEPS - 1);
  }
}

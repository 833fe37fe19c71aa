import type { Random } from '../numerics/random.js';
import type { RedSpec } from './scenario.js';

const DEFAULT_MAX_PROBABILITY = 0.1;
const DEFAULT_WEIGHT = 0.002;
/** While the link is idle, the average decays as if packets of this size found it empty. */
const TYPICAL_PACKET_BITS = 8 * 500;

/** Random Early Detection (Floyd and Jacobson, 1993), in its "gentle" form. */
export class Red {
  private averagePackets = 0;
  private acceptedSinceDrop = 0;

  constructor(
    private readonly spec: RedSpec,
    private readonly capacityBps: number,
    private readonly random: Random,
  ) {}

  /** Call it once for each packet that arrives. */
  drops(waitingPackets: number, idleSeconds: number): boolean {
    const weight = this.spec.weight ?? DEFAULT_WEIGHT;
    if (idleSeconds > 0)
      this.averagePackets *= (1 - weight) ** ((idleSeconds * this.capacityBps) / TYPICAL_PACKET_BITS);
    this.averagePackets += weight * (waitingPackets - this.averagePackets);

    const probability = this.dropProbability();
    // The chance grows with each packet accepted, which spreads the drops evenly.
    const isDropped = this.random.uniform() * (1 - this.acceptedSinceDrop * probability) < probability;
    this.acceptedSinceDrop = isDropped || probability === 0 ? 0 : this.acceptedSinceDrop + 1;
    return isDropped;
  }

  /** Rises from 0 to `maxProbability` between the thresholds, then to 1 at twice the upper one. */
  private dropProbability(): number {
    const { minPackets, maxPackets, maxProbability = DEFAULT_MAX_PROBABILITY } = this.spec;
    const average = this.averagePackets;
    if (average < minPackets) return 0;
    if (average < maxPackets) return (maxProbability * (average - minPackets)) / (maxPackets - minPackets);
    return maxProbability + (1 - maxProbability) * (average / maxPackets - 1);
  }
}

import type { Random } from '../../numerics/random.js';
import { NumberQueue } from '../engine/number-queue.js';
import type { Passage } from '../passage.js';
import type { RedSpec } from '../scenario.js';
import type { LinkBuffer } from './drop-tail.js';

const DEFAULT_MAX_PROBABILITY = 0.1;
const DEFAULT_WEIGHT = 0.002;
/** While the link is idle, the average decays as if packets of this size found it empty. */
const TYPICAL_PACKET_BITS = 8 * 500;

/** Random Early Detection (Floyd and Jacobson, 1993), in its "gentle" form, in front of a hard limit. */
export class Red implements LinkBuffer {
  private readonly departureSeconds = new NumberQueue();
  private lastDepartureSeconds = 0;
  private averagePackets = 0;
  private acceptedSinceDrop = 0;

  constructor(
    private readonly spec: RedSpec,
    private readonly hardLimit: LinkBuffer,
    private readonly capacityBps: number,
    private readonly random: Random,
  ) {}

  admit(passage: Passage): boolean {
    const { departureSeconds } = this;
    while (departureSeconds.length > 0 && departureSeconds.get(0) <= passage.offeredSeconds)
      departureSeconds.shift();
    const waitingPackets = Math.max(departureSeconds.length - 1, 0);
    if (this.dropsEarly(waitingPackets, passage.offeredSeconds - this.lastDepartureSeconds)) return false;
    if (!this.hardLimit.admit(passage)) return false;
    this.lastDepartureSeconds = passage.departureSeconds;
    departureSeconds.push(passage.departureSeconds);
    return true;
  }

  private dropsEarly(waitingPackets: number, idleSeconds: number): boolean {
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

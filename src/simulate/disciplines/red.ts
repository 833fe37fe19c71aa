import type { Random } from '../../numerics/random.js';
import type { RedSpec } from '../scenario.js';
import type { Packet, QueueContext } from './discipline.js';
import { DropTail } from './drop-tail.js';

const DEFAULT_MAX_PROBABILITY = 0.1;
const DEFAULT_WEIGHT = 0.002;
/** While the link is idle, the average decays as if packets of this size found it empty. */
const TYPICAL_PACKET_BITS = 8 * 500;

/** The rule of Random Early Detection (Floyd and Jacobson, 1993), in its "gentle" form. */
export class RedRule {
  private averagePackets = 0;
  private acceptedSinceDrop = 0;

  constructor(
    private readonly spec: RedSpec,
    private readonly capacityBps: number,
    private readonly random: Random,
  ) {}

  /** Whether to drop a packet that arrives now. `idleSeconds` is 0 or less while the link is busy. */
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

/** RED: drops arriving packets at random, more often as the average queue grows. */
export class Red extends DropTail {
  private readonly rule: RedRule;

  constructor(spec: RedSpec, capacityBps: number, context: QueueContext) {
    super(context);
    this.rule = new RedRule(spec, capacityBps, context.random);
  }

  override enqueue(packet: Packet): boolean {
    const { length } = this.line;
    const idleSeconds = length > 0 ? 0 : packet.offeredSeconds - this.context.busyUntilSeconds;
    return !this.rule.drops(length, idleSeconds) && super.enqueue(packet);
  }
}

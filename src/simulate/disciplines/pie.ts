import { FULL_PACKET_BYTES } from '../../common/frame-bytes.js';
import type { PieSpec } from '../scenario.js';
import { PacketLine, type Discipline, type Packet, type QueueContext } from './discipline.js';

// RFC 8033's values, with the options of its section 5 that Linux takes.
const DEFAULT_TARGET_SECONDS = 0.015;
const DEFAULT_UPDATE_SECONDS = 0.015;
const ALPHA_PER_SECOND = 0.125;
const BETA_PER_SECOND = 1.25;
const BURST_SECONDS = 0.15;
const IDLE_DECAY = 0.98;
/** Below each chance, its steps are divided by so much, which keeps the control stable under light congestion. */
const STEP_DIVISORS = [
  [1e-6, 2048],
  [1e-5, 512],
  [1e-4, 128],
  [1e-3, 32],
  [1e-2, 8],
  [1e-1, 2],
];
/** From this chance up, one update adds `LARGEST_STEP` at most. */
const CAPPED_FROM_CHANCE = 0.1;
const LARGEST_STEP = 0.02;
/** Below this chance, nothing is dropped while the wait is under half the target. */
const HEAVY_CHANCE = 0.2;
/** The chances since the last drop must add up to the first before another, and force one at the second. */
const [LEAST_CHANCE_SUM, MOST_CHANCE_SUM] = [0.85, 8.5];

/**
 * PIE (RFC 8033) drops arriving packets at random. Each update adds α (wait − target) + β (wait − last wait) to
 * the chance: a steady wait of 95 ms adds 0.125 × 0.08 = 0.01. The wait is that of the last packet to leave.
 */
export class Pie implements Discipline {
  private readonly line = new PacketLine();
  private readonly targetSeconds: number;
  private readonly updateSeconds: number;
  private nextUpdateSeconds = 0;
  private chance = 0;
  private chanceSum = 0;
  private waitSeconds = 0;
  private lastWaitSeconds = 0;
  private burstLeftSeconds = BURST_SECONDS;

  constructor(
    spec: PieSpec,
    private readonly context: QueueContext,
  ) {
    this.targetSeconds = spec.targetSeconds ?? DEFAULT_TARGET_SECONDS;
    this.updateSeconds = spec.updateSeconds ?? DEFAULT_UPDATE_SECONDS;
  }

  enqueue(packet: Packet): boolean {
    this.updateUntil(packet.offeredSeconds);
    if (this.dropsEarly()) {
      this.chanceSum = 0;
      return false;
    }
    this.line.push(packet);
    return true;
  }

  dequeue(nowSeconds: number): Packet | undefined {
    this.updateUntil(nowSeconds);
    const packet = this.line.shift();
    this.waitSeconds = packet && this.line.length > 0 ? nowSeconds - packet.offeredSeconds : 0;
    return packet;
  }

  private dropsEarly(): boolean {
    const isLight = this.lastWaitSeconds < this.targetSeconds / 2 && this.chance < HEAVY_CHANCE;
    if (this.burstLeftSeconds > 0 || isLight || this.line.bytes < 2 * FULL_PACKET_BYTES) return false;
    this.chanceSum = this.chance > 0 ? this.chanceSum + this.chance : 0;
    if (this.chanceSum < LEAST_CHANCE_SUM) return false;
    return this.chanceSum >= MOST_CHANCE_SUM || this.context.random.uniform() < this.chance;
  }

  /** Nothing that an update reads changes between packets, so they are caught up on here and need no timer. */
  private updateUntil(nowSeconds: number): void {
    for (; this.nextUpdateSeconds <= nowSeconds; this.nextUpdateSeconds += this.updateSeconds) this.update();
  }

  private update(): void {
    const { waitSeconds, lastWaitSeconds, targetSeconds, chance } = this;
    const divisor = STEP_DIVISORS.find(([below]) => chance < below)?.[1] ?? 1;
    const step =
      (ALPHA_PER_SECOND * (waitSeconds - targetSeconds) + BETA_PER_SECOND * (waitSeconds - lastWaitSeconds)) /
      divisor;
    const stepped = chance + (chance >= CAPPED_FROM_CHANCE ? Math.min(step, LARGEST_STEP) : step);
    const longerWaitSeconds = Math.max(waitSeconds, lastWaitSeconds);
    this.chance = Math.min(Math.max(longerWaitSeconds === 0 ? IDLE_DECAY * stepped : stepped, 0), 1);
    const isCalm = this.chance === 0 && longerWaitSeconds < targetSeconds / 2;
    this.burstLeftSeconds = isCalm ? BURST_SECONDS : Math.max(this.burstLeftSeconds - this.updateSeconds, 0);
    this.lastWaitSeconds = waitSeconds;
  }
}

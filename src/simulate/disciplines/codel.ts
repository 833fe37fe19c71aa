import { FULL_PACKET_BYTES } from '../../common/frame-bytes.js';
import type { CodelSpec } from '../scenario.js';
import { PacketLine, type Discipline, type Packet, type QueueContext } from './discipline.js';

// RFC 8289's values.
const DEFAULT_TARGET_SECONDS = 0.005;
const DEFAULT_INTERVAL_SECONDS = 0.1;
/** A spell of drops that begins within so many intervals of the last one resumes its pace. */
const RESUME_WITHIN_INTERVALS = 16;

/**
 * CoDel (RFC 8289). Once the wait has stayed above the target for an interval, it drops from the head of the queue,
 * and the n-th drop is followed by the next after interval / √n: 100, 71, 58, 50 ms and so on.
 */
export class Codel implements Discipline {
  readonly line = new PacketLine();
  private readonly targetSeconds: number;
  private readonly intervalSeconds: number;
  private aboveSinceSeconds = Infinity;
  private isDropping = false;
  private nextDropSeconds = -Infinity;
  private drops = 0;
  private dropsAtSpellStart = 0;

  constructor(
    spec: CodelSpec,
    private readonly context: QueueContext,
  ) {
    this.targetSeconds = spec.targetSeconds ?? DEFAULT_TARGET_SECONDS;
    this.intervalSeconds = spec.intervalSeconds ?? DEFAULT_INTERVAL_SECONDS;
  }

  enqueue(packet: Packet): boolean {
    this.line.push(packet);
    return true;
  }

  dequeue(nowSeconds: number): Packet | undefined {
    let packet = this.takeHead(nowSeconds);
    if (packet && !this.isDropping && this.isStanding(nowSeconds)) {
      this.context.drop(packet);
      this.beginSpell(nowSeconds);
      return this.takeHead(nowSeconds);
    }
    this.isDropping &&= this.isStanding(nowSeconds);
    while (packet && this.isDropping && nowSeconds >= this.nextDropSeconds) {
      this.context.drop(packet);
      this.drops++;
      packet = this.takeHead(nowSeconds);
      this.isDropping = this.isStanding(nowSeconds);
      if (this.isDropping) this.nextDropSeconds += this.dropGapSeconds();
    }
    return packet;
  }

  /** Also notes whether its wait was above the target. A queue of one packet never is, however slow the link. */
  private takeHead(nowSeconds: number): Packet | undefined {
    const packet = this.line.shift();
    const isAbove =
      packet &&
      nowSeconds - packet.offeredSeconds >= this.targetSeconds &&
      this.context.waitingBytes - packet.bytes > FULL_PACKET_BYTES;
    this.aboveSinceSeconds = isAbove ? Math.min(this.aboveSinceSeconds, nowSeconds) : Infinity;
    return packet;
  }

  private isStanding(nowSeconds: number): boolean {
    return nowSeconds - this.aboveSinceSeconds >= this.intervalSeconds;
  }

  private beginSpell(nowSeconds: number): void {
    const isResumed = nowSeconds - this.nextDropSeconds < RESUME_WITHIN_INTERVALS * this.intervalSeconds;
    this.drops = this.dropsAtSpellStart = isResumed ? Math.max(this.drops - this.dropsAtSpellStart, 1) : 1;
    this.nextDropSeconds = nowSeconds + this.dropGapSeconds();
    this.isDropping = true;
  }

  private dropGapSeconds(): number {
    return this.intervalSeconds / Math.sqrt(this.drops);
  }
}

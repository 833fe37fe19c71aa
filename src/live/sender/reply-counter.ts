/** `stateful`: it numbers its replies itself. `stateless`: it copies the sender's numbers. */
export type ReflectorKind = 'stateful' | 'stateless' | 'unknown';

const COUNTER_RANGE = 2 ** 32;
// No reply is overtaken by one that left this much later.
const LONGEST_OVERTAKING_SECONDS = 2;

/** Whether the reflector started a new count between two positions. */
export const isRestartBetween = (earlier: number, later: number): boolean => later - earlier > COUNTER_RANGE;

/** Follows the numbers that a reflector gives its replies, through restarts. */
export class ReplyCounter {
  kind: ReflectorKind = 'unknown';
  restarts = 0;
  private highest = -1;
  private highestAtSeconds = 0;

  /** The reply's position: its number, plus a jump for each restart so far. Times are the reflector's. */
  positionOf(counter: number, senderSeq: number, atSeconds: number): number {
    const isCopy = counter === senderSeq;
    if (!isCopy) this.kind = 'stateful';
    const ageSeconds = this.highestAtSeconds - atSeconds;
    const wasOvertaken = ageSeconds >= 0 && ageSeconds < LONGEST_OVERTAKING_SECONDS;
    const isRestart = counter <= this.highest && !isCopy && !wasOvertaken;
    if (isRestart) this.restarts++;
    if (isRestart || counter > this.highest) {
      this.highest = counter;
      this.highestAtSeconds = atSeconds;
    }
    return 3 * COUNTER_RANGE * this.restarts + counter;
  }
}

import type { Order } from './pacer.js';

/**
 * How many load packets the reflector has sent by now. Its own word on that waits in the queue with the load, for
 * seconds if the queue is deep, and a plan that went by it would overspend.
 */
export class Forecast {
  private readonly steps: (Order & { atSeconds: number })[] = [];

  constructor(
    private readonly loadBytes: number,
    private readonly maxRateBps: number,
  ) {}

  noteStep(order: Order, atSeconds: number): void {
    this.steps.push({ ...order, atSeconds });
  }

  /** The start of the newest step that the reflector has told of, and all that was ordered from then on. */
  sentPackets(stepStarts: readonly number[], atSeconds: number): number {
    let sent = stepStarts.at(-1) ?? 0;
    for (let k = Math.max(stepStarts.length - 1, 0); k < this.steps.length; k++) {
      const { packets, rateBps, trainPackets, atSeconds: startSeconds } = this.steps[k];
      const seconds = (this.steps.at(k + 1)?.atSeconds ?? atSeconds) - startSeconds;
      const trains =
        1 + Math.floor((seconds * Math.min(rateBps, this.maxRateBps)) / (8 * this.loadBytes * trainPackets));
      sent += Math.min(packets, trains * trainPackets) || 0;
    }
    return sent;
  }
}

// The plan's running view of the path.
import type { Feedback } from '../steps.js';
import { deliveryOf, type Delivery } from './delivery.js';

/** Several of a radio's slots, and still prompt. */
const PROMPT_SECONDS = 0.05;
/** Long enough to give a rate to a few per cent, as a mild overload needs. */
export const STEADY_SECONDS = 0.2;
/** A path that delivers under this share of what is sent has fallen behind; jitter and stray losses take less. */
const BEHIND_SHARE = 0.75;

/** Follows the feedback. Rates are in bit/s. */
export class Gauge {
  /** The newest arrivals, over a short and a longer span; null until there are enough. */
  prompt: Delivery | null = null;
  steady: Delivery | null = null;
  /** The latest guess, which the phases keep; 0 until the path has fallen behind. */
  capacityBps = 0;
  private floorSeconds = Infinity;

  update({ load }: Feedback): void {
    this.prompt = deliveryOf(load, PROMPT_SECONDS) ?? this.prompt;
    this.steady = deliveryOf(load, STEADY_SECONDS);
    if (!this.prompt) return;
    this.floorSeconds = Math.min(this.floorSeconds, this.prompt.leastDelaySeconds);
  }

  /** If the path has fallen behind the newest packets, takes what it delivered of them for its capacity. */
  noteShortfall(): void {
    const { prompt } = this;
    if (prompt && prompt.deliveredBps < BEHIND_SHARE * prompt.sentBps) this.capacityBps = prompt.deliveredBps;
  }

  /** The wait that all the newest packets had, in seconds. */
  get standingSeconds(): number {
    return this.prompt ? this.prompt.leastDelaySeconds - this.floorSeconds : 0;
  }
}

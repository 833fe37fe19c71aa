import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Arrival } from '../check/port.js';

/** A cookie holds for the period that it was made in and the next, so for longer than any check. */
const PERIOD_SECONDS = 30;
const COOKIE_BYTES = 16;

/**
 * Proof that a sender receives at the address and port that it claims: a cookie is sent there, and must come back.
 * It is a keyed hash of both and of the time, so handing one out costs no memory.
 */
export class Cookies {
  private readonly secret = randomBytes(32);

  /** In hex digits. */
  issue(to: Arrival): string {
    return this.cookieOf(to, 0).toString('hex');
  }

  isValid(cookie: string, from: Arrival): boolean {
    const claimed = Buffer.from(cookie, 'hex');
    return [0, 1].some((age) => timingSafeEqual(claimed, this.cookieOf(from, age)));
  }

  private cookieOf({ address, port, atSeconds }: Arrival, agePeriods: number): Buffer {
    const period = Math.floor(atSeconds / PERIOD_SECONDS) - agePeriods;
    return createHmac('sha256', this.secret)
      .update(`${address} ${port} ${period}`)
      .digest()
      .subarray(0, COOKIE_BYTES);
  }
}

import type { Route } from './packet/route.js';

/** Gives flows short ids, such as `rtp-1234abcd`, `stamp-36978` and `ping-192.0.2.1`. */
export class FlowIds {
  private readonly claims = new Map<string, { latest: number; inUse: number }>();

  /** What the id is made from. A flow with the same stem as an earlier one gets `-2`, `-3` and so on. */
  static stem(kind: string, route: Route, ssrc = 0): string {
    if (kind === 'rtp') return `rtp-${(ssrc >>> 0).toString(16).padStart(8, '0')}`;
    return `${kind}-${route.isUdp ? route.sourcePort : route.destinationAddress}`;
  }

  claim(stem: string): string {
    const claim = this.claims.get(stem) ?? { latest: 0, inUse: 0 };
    this.claims.set(stem, claim);
    claim.inUse++;
    return ++claim.latest === 1 ? stem : `${stem}-${claim.latest}`;
  }

  release(stem: string): void {
    const claim = this.claims.get(stem);
    if (claim && --claim.inUse === 0) this.claims.delete(stem);
  }
}

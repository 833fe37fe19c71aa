// A client, three routers and a server in a row. Link N leads from hop N - 1 to hop N, and the client is hop 0.
import { Namespaces } from './namespaces.js';

const HOPS = ['hop0', 'hop1', 'hop2', 'hop3', 'hop4'] as const;

/** On the side that faces the client. */
export const addressOf = (hop: number, family = 4) =>
  family === 4 ? `198.18.${hop}.2` : `2001:db8:${hop}::2`;

export class Chain extends Namespaces<(typeof HOPS)[number]> {
  constructor() {
    super(HOPS);
    for (let link = 1; link < HOPS.length; link++) {
      const [near, far] = [HOPS[link - 1], HOPS[link]];
      const [back, back6] = [`198.18.${link}.1`, `2001:db8:${link}::1`];
      for (const role of [near, far]) this.run(role, 'echo 0 > /proc/sys/net/ipv6/conf/default/accept_dad');
      this.connect([near, 'onward', back], [far, 'back', addressOf(link)]);
      this.run(
        near,
        `ip addr add ${back6}/64 dev onward nodad`,
        `ip route add 198.18.0.0/16 via ${addressOf(link)}`,
        `ip route add 2001:db8::/32 via ${addressOf(link, 6)}`,
      );
      const behind = [...Array(link).keys()].slice(1);
      this.run(
        far,
        `ip addr add ${addressOf(link, 6)}/64 dev back nodad`,
        'echo 1 > /proc/sys/net/ipv4/ip_forward',
        'echo 1 > /proc/sys/net/ipv6/conf/all/forwarding',
        ...behind.map((other) => `ip route add 198.18.${other}.0/24 via ${back}`),
        ...behind.map((other) => `ip route add 2001:db8:${other}::/64 via ${back6}`),
      );
    }
  }

  narrow(link: number, direction: 'up' | 'down', capacityBps: number, limitPackets: number) {
    if (direction === 'up') this.shape(HOPS[link - 1], 'onward', capacityBps, limitPackets);
    else this.shape(HOPS[link], 'back', capacityBps, limitPackets);
  }

  /** Drops what a hop itself would send, where it fits this nftables match. */
  mute(hop: number, match: string) {
    const table = `table inet mute { chain out { type filter hook output priority 0; ${match} drop; }; }`;
    this.run(HOPS[hop], `nft '${table}'`);
  }
}

// Three network namespaces in a row, sender, router and receiver, with a shaper on the router's way out.
import { expect, vi } from 'vitest';
import { CLI } from '../../support/cli.js';
import { Namespaces } from './namespaces.js';

export const QUEUESCOPE = [process.execPath, CLI];
export const untilSaid = (read, text) =>
  vi.waitFor(() => expect(read()).toContain(text), { timeout: 30_000 });

export const RECEIVER_ADDRESS = '198.18.2.2';
const ROLES = ['sender', 'router', 'receiver'] as const;

export class Bottleneck extends Namespaces<(typeof ROLES)[number]> {
  /** Everything is taken down when the current test ends. */
  constructor(capacityBps: number, limitPackets: number, burstBytes?: number) {
    super(ROLES);
    for (const [host, device, network] of [
      ['sender', 'in0', '198.18.1'],
      ['receiver', 'out0', '198.18.2'],
    ] as const) {
      this.connect(['router', device, `${network}.1`], [host, 'eth0', `${network}.2`]);
      this.run(host, `ip route add 198.18.0.0/16 via ${network}.1`);
    }
    this.run('router', 'echo 1 > /proc/sys/net/ipv4/ip_forward');
    this.shape('router', 'out0', capacityBps, limitPackets, burstBytes);
  }
}

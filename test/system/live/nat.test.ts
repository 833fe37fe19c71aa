import { expect, it } from 'vitest';
import { lacksRoot, lacksTools } from '../../support/tools.js';
import { Bottleneck, QUEUESCOPE, RECEIVER_ADDRESS, untilSaid } from './bottleneck.js';

const TARGET = `${RECEIVER_ADDRESS}:8620`;
const ROUTER_ADDRESS = '198.18.2.1';

const RULES = `table ip test {
  chain translate {
    type nat hook postrouting priority srcnat
    oifname out0 masquerade random
  }
  chain lose {
    type filter hook forward priority filter
    udp dport 8620 numgen inc mod 100 == 30 drop
    udp sport 8620 numgen inc mod 50 == 10 drop
  }
}`;

it.skipIf(lacksRoot() || lacksTools('ip', 'tc', 'ethtool', 'nft'))(
  'probes through a NAT, and tells which way the router dropped each packet',
  async () => {
    const path = new Bottleneck(10e6, 30);
    path.run('router', `echo '${RULES}' | nft -f -`);
    const flags = ['--listen', TARGET, '--allow', ROUTER_ADDRESS];
    const reflector = path.start('receiver', [...QUEUESCOPE, 'reflect', ...flags]);
    await untilSaid(() => reflector.stdout, TARGET);

    const probe = path.start('sender', [...QUEUESCOPE, 'probe', TARGET, '--count', '400', '--json']);
    expect(await probe.exitCode, probe.stderr).toBe(0);
    const { probing, estimate } = JSON.parse(probe.stdout);
    expect(probing).toMatchObject({ sent: 400, lost: 4, repliesLost: 8, leftOut: 0 });
    expect(estimate.bufferSeconds.status).not.toBe('estimated');
  },
);

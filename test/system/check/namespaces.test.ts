import { expect, it } from 'vitest';
import { lacksRoot, lacksTools } from '../../support/tools.js';
import { Bottleneck, QUEUESCOPE, RECEIVER_ADDRESS, untilSaid } from '../live/bottleneck.js';

const TARGET = `${RECEIVER_ADDRESS}:8620`;
const ROUTER_ADDRESS = '198.18.2.1';
const FRAME_BITS = 8 * 1514;

// Nothing comes in that was not asked for, and each inner port gets a random outer one.
const NAT = `table ip test {
  chain translate {
    type nat hook postrouting priority srcnat
    oifname out0 masquerade random
  }
  chain guard {
    type filter hook forward priority filter
    iifname out0 ct state != established drop
  }
}`;

const lacksNeeds = lacksRoot() || lacksTools('ip', 'tc', 'ethtool', 'nft');

async function check(path, ...flags) {
  const allow = ['--allow-check', '--allow', `${ROUTER_ADDRESS},198.18.1.2`];
  const reflector = path.start('receiver', [...QUEUESCOPE, 'reflect', '--listen', TARGET, ...allow]);
  await untilSaid(() => reflector.stdout, TARGET);
  const client = path.start('sender', [...QUEUESCOPE, 'check', TARGET, '--json', ...flags]);
  expect(await client.exitCode, client.stderr).toBe(0);
  return JSON.parse(client.stdout);
}

const shapeDownstream = (path, capacityBps, limitPackets, burstBytes) =>
  path.run(
    'router',
    `tc qdisc add dev in0 root handle 1: tbf rate ${capacityBps}bit burst ${burstBytes} limit 99999999`,
    `tc qdisc add dev in0 parent 1:1 pfifo limit ${limitPackets}`,
  );

function expectDropTail({ diagnosis, estimate }, capacityBps, limitPackets) {
  expect(diagnosis.queue).toBe('drop-tail');
  expect(Math.abs(estimate.capacityBps.value / capacityBps - 1)).toBeLessThan(0.05);
  expect(
    Math.abs((estimate.bufferSeconds.value * capacityBps) / (limitPackets * FRAME_BITS) - 1),
  ).toBeLessThan(0.1);
}

it.skipIf(lacksNeeds)(
  'measures each direction of an uneven link from behind a NAT',
  { retry: 2 },
  async () => {
    const path = new Bottleneck(5e6, 60);
    shapeDownstream(path, 20e6, 80, 1600);
    path.run('router', `echo '${NAT}' | nft -f -`);
    const { up, down, verdict } = await check(path);
    expectDropTail(up, 5e6, 60);
    expectDropTail(down, 20e6, 80);
    expect(verdict.grade).toBe('poor');
  },
);

it.skipIf(lacksNeeds)('sends no fragments across a smaller MTU', async () => {
  const path = new Bottleneck(5e6, 30);
  path.run('router', 'ip link set out0 mtu 1492');
  path.run('receiver', 'ip link set eth0 mtu 1492');
  const { up } = await check(path, '--direction', 'up', '--max-bytes', '200k');
  expect(up.input.probeBytes).toBe(1492 + 14);
});

it.skipIf(lacksNeeds)(
  'fills a link of 300 Mbit/s, or says that the host could not',
  { retry: 2 },
  async () => {
    const path = new Bottleneck(5e6, 60);
    shapeDownstream(path, 300e6, 1000, 30_000);
    const { down } = await check(path, '--direction', 'down');
    if (down.estimate.capacityBps.status === 'estimated') return expectDropTail(down, 300e6, 1000);
    expect(down.estimate.capacityBps.value).toBeLessThan(1.05 * 300e6);
    expect(down.warnings.map(({ code }) => code)).toContain('host-limit');
  },
);

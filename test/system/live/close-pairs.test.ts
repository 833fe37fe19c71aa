import { describe, expect, it } from 'vitest';
import { lacksRoot, lacksTools } from '../../support/tools.js';
import { Bottleneck, QUEUESCOPE, RECEIVER_ADDRESS, untilSaid } from './bottleneck.js';

const TARGET = `${RECEIVER_ADDRESS}:8620`;

describe.skipIf(lacksRoot() || lacksTools('ip', 'tc', 'ethtool', 'iperf3'))('probe with its defaults', () => {
  it.each([
    [20e6, 60, 1600],
    [100e6, 300, 32_000],
  ])('finds the capacity of a loaded shaper of %d bit/s', async (capacityBps, limitPackets, burstBytes) => {
    const path = new Bottleneck(capacityBps, limitPackets, burstBytes);
    const reflector = path.start('receiver', [...QUEUESCOPE, 'reflect', '--listen', TARGET]);
    const server = path.start('receiver', ['iperf3', '-s', '--forceflush', '-B', RECEIVER_ADDRESS]);
    await untilSaid(() => reflector.stdout, TARGET);
    await untilSaid(() => server.stdout, 'listening');
    path.start('sender', ['iperf3', '-c', RECEIVER_ADDRESS, '-C', 'cubic', '-P', '2', '-t', '30']);
    const probe = path.start('sender', [...QUEUESCOPE, 'probe', TARGET, '--duration=8s', '--json']);
    expect(await probe.exitCode, probe.stderr).toBe(0);

    const { estimate, probing } = JSON.parse(probe.stdout);
    expect(estimate.capacityBps.status).toBe('estimated');
    expect(Math.abs(estimate.capacityBps.value / capacityBps - 1)).toBeLessThan(0.05);
    expect(probing.spoiled / probing.sent).toBeLessThan(0.02);
  });
});

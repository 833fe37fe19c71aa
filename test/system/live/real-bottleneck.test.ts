import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../support/cli.js';
import { lacksRoot, lacksTools } from '../../support/tools.js';
import { Bottleneck, QUEUESCOPE, RECEIVER_ADDRESS, untilSaid } from './bottleneck.js';
import { measureTruth } from './truth.js';

const CAPACITY_BPS = 10e6;
const PROBE_PORT = 8620;
const TARGET = `${RECEIVER_ADDRESS}:${PROBE_PORT}`;
const CROSS_STARTS_AFTER_MS = 5000;

async function startCapture(path, device, file) {
  const options = ['-Z', 'root', '-B', '32768', '-s', '64', '-i', device, '-w', file];
  const capture = path.start('router', ['tcpdump', ...options, `ip dst ${RECEIVER_ADDRESS}`]);
  await untilSaid(() => capture.stderr, 'listening on');
  return capture;
}

/** Probes the path, with `cross` started on the sender a little later, and returns the report and the truth. */
async function measure(path, seconds, cross = undefined) {
  const folder = scratchFolder();
  const [inFile, outFile] = ['in.pcap', 'out.pcap'].map((name) => join(folder, name));
  const captures = [await startCapture(path, 'in0', inFile), await startCapture(path, 'out0', outFile)];
  const reflector = path.start('receiver', [...QUEUESCOPE, 'reflect', '--listen', TARGET]);
  await untilSaid(() => reflector.stdout, TARGET);

  const flags = ['--duration', `${seconds}`, '--capacity', `${CAPACITY_BPS}`, '--json'];
  const probe = path.start('sender', [...QUEUESCOPE, 'probe', TARGET, ...flags]);
  await pause(CROSS_STARTS_AFTER_MS);
  if (cross) path.start('sender', cross);
  expect(await probe.exitCode, probe.stderr).toBe(0);
  // tcpdump is handed its packets up to a second late.
  await pause(1500);
  await Promise.all(captures.map((capture) => capture.stop()));
  for (const { stderr } of captures) expect(stderr).toMatch(/^0 packets dropped by kernel/m);

  const truth = await measureTruth(inFile, outFile, PROBE_PORT);
  return { report: JSON.parse(probe.stdout), truth };
}

function expectNearTruth({ report, truth }) {
  const { bufferSeconds, crossCarriedBps } = report.estimate;
  console.log({ truth, bufferSeconds: bufferSeconds.value, crossCarriedBps: crossCarriedBps.value });
  expect(truth.probesDropped).toBeGreaterThan(10);
  // The shaper may also drop a query that follows the last probe.
  expect([0, 1, 2]).toContain(truth.probesDropped - report.flow.lost);
  expect([bufferSeconds.status, crossCarriedBps.status]).toEqual(['estimated', 'estimated']);
  expect(Math.abs(bufferSeconds.value / truth.bufferSeconds - 1)).toBeLessThan(0.15);
  expect(Math.abs(crossCarriedBps.value / truth.crossCarriedBps - 1)).toBeLessThan(0.1);
}

const lacksNeeds = lacksRoot() || lacksTools('ip', 'tc', 'ethtool', 'tcpdump', 'mgen', 'iperf3');

describe.skipIf(lacksNeeds)('probe and reflect across a Linux shaper', () => {
  it('finds the buffer and the cross traffic under Poisson UDP', async () => {
    const path = new Bottleneck(CAPACITY_BPS, 30);
    const flow = `on 1 udp dst ${RECEIVER_ADDRESS}/9000 poisson [860 1472]`;
    expectNearTruth(await measure(path, 60, ['mgen', 'event', flow]));
  });

  it('finds them under TCP', async () => {
    const path = new Bottleneck(CAPACITY_BPS, 60);
    const server = path.start('receiver', ['iperf3', '-s', '--forceflush', '-B', RECEIVER_ADDRESS]);
    await untilSaid(() => server.stdout, 'listening');
    const flows = ['iperf3', '-c', RECEIVER_ADDRESS, '-C', 'cubic', '-P', '4', '-t', '70'];
    expectNearTruth(await measure(path, 60, flows));
  });

  it('claims no buffer size on the idle path', async () => {
    const { report } = await measure(new Bottleneck(CAPACITY_BPS, 30), 15);
    expect(report.flow.lost).toBe(0);
    for (const name of ['bufferSeconds', 'bufferBytes', 'bufferPackets']) {
      expect(['unknown', 'at-least']).toContain(report.estimate[name].status);
    }
  });
});

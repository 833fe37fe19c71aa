import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { applyScenarioFlags } from '../../src/cli/shared/scenario-flags.js';
import { PRESETS } from '../../src/simulate/presets.js';
import { queuescope, scratchFolder } from '../support/cli.js';

const simulate = (...args: string[]) => queuescope(['simulate', '--probes', '300', ...args]);

test('writes a table to standard output, or to a packed file with the truth beside it', () => {
  const { stdout, stderr } = simulate('--seed', '5');
  expect(stdout.split('\n')).toHaveLength(302);
  expect(stderr).toBe('');

  const folder = scratchFolder();
  simulate('--seed', '5', '-o', join(folder, 'run.csv.gz'));
  expect(gunzipSync(readFileSync(join(folder, 'run.csv.gz'))).toString()).toBe(stdout);
  const truthText = readFileSync(join(folder, 'run.truth.json'), 'utf8');
  expect(JSON.parse(truthText)).toMatchObject({
    seed: 5,
    probesSent: 300,
    probesLost: stdout.match(/,,/g)?.length,
  });
  expect(simulate('--seed', '5', '--format', 'truth').stdout).toBe(truthText);
});

test('names a pair of captures after --output', () => {
  const folder = scratchFolder();
  simulate('--format', 'pcap', '-o', join(folder, 'run.pcap'));
  expect(readdirSync(folder).sort()).toEqual(['run.receiver.pcap', 'run.sender.pcap', 'run.truth.json']);
});

test('a printed scenario, saved by a Windows editor, gives the same run as its flags', () => {
  const flags = [
    '--links',
    '2',
    '--cross',
    'tcp:flows=2',
    '--cross',
    'cbr:rateBps=100k',
    '--clock-drift',
    '-20',
  ];
  const path = join(scratchFolder(), 'scenario.json');
  writeFileSync(
    path,
    `\ufeff${simulate(...flags, '--print-scenario').stdout.replaceAll('\n', '\r\n')}`,
    'utf16le',
  );
  expect(simulate('--scenario', path)).toEqual({ ...simulate(...flags), status: 0 });
});

test.each([
  ['{\n"links": [],,\n}', 'standard input: line 2: not JSON'],
  ['{"links": [{"capacityBps": -1}]}', 'standard input: links[0].capacityBps: must be a number from'],
])('a bad scenario file exits 1: %j', (text, message) => {
  const { status, stderr } = queuescope(['simulate', '--scenario', '-'], text);
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
});

test.each([
  [['--loss', '2'], 'randomLoss: must be a number from 0 to 1'],
  [['--buffer', '5', '--buffer-bytes', '9k'], 'mutually exclusive'],
])('a wrong call exits 2: %j', (args, message) => {
  expect(simulate(...args)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

describe('flags', () => {
  test('move the bottleneck along a tandem', () => {
    const { links, bottleneck } = applyScenarioFlags(PRESETS['paper-a'], { links: 3, bottleneck: 3 });
    expect(links.map((link) => [link.capacityBps, link.bufferPackets])).toEqual([
      [4e6, undefined],
      [4e6, undefined],
      [1e6, 6],
    ]);
    expect(bottleneck).toBe(3);
  });

  test('change the queue of the bottleneck alone, and scale the other links with it', () => {
    const flags = { capacity: 1e9, bufferBytes: 9000, red: '2,4', cross: ['none'] };
    const { links, cross } = applyScenarioFlags(PRESETS.office, flags);
    expect(links[0]).toEqual({ capacityBps: 4e9, delaySeconds: 0.01 });
    expect(links[1]).toEqual({
      capacityBps: 1e9,
      delaySeconds: 0.01,
      bufferBytes: 9000,
      red: { minPackets: 2, maxPackets: 4 },
    });
    expect(cross).toEqual([]);
  });

  test.each([
    [
      'red',
      { queue: 'codel:targetSeconds=10ms' },
      { red: undefined, queue: { kind: 'codel', targetSeconds: 0.01 } },
    ],
    [
      'pie',
      { queue: 'drop-tail', shaper: '1M,100M' },
      { queue: undefined, shaper: { burstBytes: 2 ** 20, peakBps: 1e8 } },
    ],
    ['pie', { slots: '2ms' }, { slots: { minSeconds: 0.002, maxSeconds: 0.002 } }],
    ['pie', { slots: '2ms,6ms' }, { slots: { minSeconds: 0.002, maxSeconds: 0.006 } }],
    [
      'wifi',
      { slots: 'none', varying: '0.3,50ms' },
      { slots: undefined, varying: { spread: 0.3, stepSeconds: 0.05 } },
    ],
  ])('change %s by %j', (preset, flags, changes) => {
    expect(applyScenarioFlags(PRESETS[preset], flags).links).toEqual([
      { ...PRESETS[preset].links[0], ...changes },
    ]);
  });

  test('start and stop all the load, and put the receiver on a tick', () => {
    const { cross, clock } = applyScenarioFlags(PRESETS['codel-udp'], {
      loadStart: 8,
      loadStop: 20,
      clockTick: 0.001,
    });
    expect(cross).toMatchObject(Array(2).fill({ startSeconds: 8, stopSeconds: 20 }));
    expect(clock).toEqual({ tickSeconds: 0.001 });
  });

  test.each([
    [{ shaper: '1M,2M,3M' }, '--shaper: "1M,2M,3M" has more values than burstBytes,peakBps'],
    [{ queue: 'policer:100k' }, '--queue: "100k" is not NAME=VALUE'],
    [{ links: 2, bottleneck: 3 }, '--bottleneck 3 is past the last of --links 2'],
    [{ links: 1e9 }, '64 links at most'],
    [{ cross: ['poisson:8M'] }, '"8M" is not NAME=VALUE'],
    [{ red: '20' }, 'is not MIN,MAX'],
  ])('%j are refused', (flags, message) => {
    expect(() => applyScenarioFlags(PRESETS['paper-a'], flags)).toThrow(message);
  });
});

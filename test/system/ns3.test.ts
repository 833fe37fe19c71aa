import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { chooseFlow } from '../../src/ingest/choose-flow.js';
import { readTrace } from '../../src/ingest/read-trace.js';
import { summarizeFlow } from '../../src/probes/flow.js';
import { lacks, lacksTools } from '../support/tools.js';
import { delaysMs } from '../support/traces.js';

const MODULES = ['core', 'network', 'internet', 'point-to-point', 'applications', 'traffic-control'];
const PROBES = 2000;

describe.skipIf(lacksTools('g++') || lacks('libns3-dev', existsSync('/usr/include/ns3')))(
  'a run of ns-3',
  () => {
    let folder: string;
    beforeAll(() => {
      folder = mkdtempSync(join(tmpdir(), 'queuescope-'));
      const libraries = MODULES.map((name) => `-lns3-${name}`);
      execFileSync('g++', ['-std=c++17', resolve('fixtures/ns3/bottleneck.cc'), ...libraries], {
        cwd: folder,
      });
    });
    afterAll(() => rmSync(folder, { recursive: true }));

    /** Returns how many probes ns-3's own server counted. */
    const run = (...flags: string[]) =>
      Number(execFileSync('./a.out', [`--probes=${PROBES}`, ...flags], { cwd: folder }));
    const tracedFlow = async () => chooseFlow(await readTrace(join(folder, 'bottleneck.tr')));

    test.each([
      ['a device queue', '--queueDisc=0'],
      ['a queue disc, which logs none', '--queueDisc=1'],
      ['a device queue, over IPv6', '--ipv6=1'],
    ])('with drops in %s', async (_, flag) => {
      const received = run(flag);
      const summary = summarizeFlow(await tracedFlow());
      expect(received).toBeLessThan(0.9 * PROBES);
      expect(summary).toMatchObject({
        id: expect.stringMatching(/:9$/),
        sent: PROBES,
        received,
        duplicates: 0,
      });
      expect(summary.inFlight).toBeLessThan(3);
    });

    test('its two captures give what its trace gives', async () => {
      const received = run();
      const captured = chooseFlow(
        await readTrace(join(folder, 'sender.pcap'), { receiver: join(folder, 'receiver.pcap') }),
      );
      expect(summarizeFlow(captured)).toMatchObject({ sent: PROBES, received });
      expect(captured.probes.bytes[0]).toBe(100);

      // The trace is printed to 0.1 ms, and starts the clock up to one cross packet (0.08 ms) before the capture.
      const traced = delaysMs(await tracedFlow());
      const differs = (ms: number, i: number) =>
        !Object.is(ms, traced[i]) && !(Math.abs(ms - traced[i]) < 0.2);
      expect(delaysMs(captured).filter(differs)).toEqual([]);
    });
  },
);

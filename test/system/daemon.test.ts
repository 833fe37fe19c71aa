import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startReflector } from '../../src/live/reflector/reflector.js';
import { ask, eventually, launch, listen, serve } from '../daemon/running-daemon.js';
import { analyzed, findingsOf, sampleProbes, tableOf } from '../daemon/sample-probes.js';
import { scratchFolder } from '../support/cli.js';
import { findTool, lacksRoot, lacksTools } from '../support/tools.js';

const probes = sampleProbes();

describe.skipIf(lacksTools('promtool'))('the metrics', () => {
  it("pass promtool's checks, whatever the paths are called and however little is known", async () => {
    const daemon = await serve();
    await daemon.post('a "quoted" \\ {name}, Zürich', tableOf(probes));
    await daemon.post('one probe', tableOf(probes, 0, 1));
    await eventually(async () => expect(await daemon.paths()).toHaveLength(2));
    const input = await daemon.metrics();
    expect(input).toContain('{path="a \\"quoted\\" \\\\ {name}, Zürich"} 5000');
    expect(input).not.toContain('queuescope_buffer_seconds{path="one probe",bound="value"}');
    expect(spawnSync('promtool', ['check', 'metrics'], { input, encoding: 'utf8' })).toMatchObject({
      status: 0,
      stderr: '',
    });
  });
});

describe.skipIf(lacksRoot())('a full disk', () => {
  it('refuses posts in plain words, and loses nothing that was acknowledged', async () => {
    const disk = scratchFolder();
    execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=512k', 'tmpfs', disk]);
    onTestFinished(() => void execFileSync('umount', ['--lazy', disk]));
    const state = join(disk, 'state');
    const daemon = await serve(['--state-dir', state]);
    await daemon.post('a', tableOf(probes, 0, 1000));
    writeFileSync(join(disk, 'ballast'), Buffer.alloc(400_000));

    const rest = tableOf(probes, 1000);
    expect(await daemon.post('a', rest)).toMatchObject({
      status: 507,
      json: { error: expect.stringMatching(/the disk is full$/) },
    });
    expect((await ask(`${daemon.url}/healthz`)).status).toBe(503);
    await eventually(() => expect(daemon.stderr).toContain('the disk is full'));

    rmSync(join(disk, 'ballast'));
    expect((await daemon.post('a', rest)).json).toMatchObject({ accepted: 4000 });
    const tables = readdirSync(state, { recursive: true }).filter((name) => name.endsWith('.csv'));
    expect(tables.map((name) => readFileSync(join(state, name), 'utf8'))).toEqual([
      `# queuescope-probes 1\n${tableOf(probes)}`,
    ]);
    expect(findingsOf(await daemon.report('a'))).toEqual(analyzed(tableOf(probes)));

    // With no post to find it out, in either direction.
    const health = async () => (await ask(`${daemon.url}/healthz`)).json;
    await eventually(async () => {
      expect(() => appendFileSync(join(disk, 'ballast'), Buffer.alloc(600_000))).toThrow('ENOSPC');
      expect(await health()).toEqual({ error: 'probes cannot be stored; the log says why' });
    });
    expect(await daemon.metrics()).toContain('queuescope_storage_healthy 0\n');
    rmSync(join(disk, 'ballast'));
    await eventually(async () => expect(await health()).toEqual({ status: 'ok' }));
    expect((await ask(`${daemon.url}/v1/paths/a/history`)).json.points).not.toEqual([]);
  });
});

describe.skipIf(lacksRoot() || lacksTools('tcpdump'))('tcpdump piped into serve', () => {
  it('gives estimates while the capture runs', async () => {
    const reflector = await startReflector(['127.0.0.1:0']);
    onTestFinished(() => reflector.close());
    const [address] = reflector.addresses;
    const filter = `udp port ${address.split(':')[1]}`;
    const tcpdump = spawn(findTool('tcpdump'), ['-i', 'lo', '-n', '-U', '-w', '-', filter]);
    onTestFinished(() => void tcpdump.kill());
    await once(tcpdump.stderr, 'data');
    const daemon = await serve(['-']);
    tcpdump.stdout.pipe(daemon.child.stdin).on('error', () => undefined);
    launch(['probe', address, '--duration', '60s']);

    const client = await listen(`${daemon.url}/v1/feed?path=stdin`);
    await eventually(() => expect(client.ofType('estimate').length).toBeGreaterThan(2));
    expect(client.ofType('estimate').at(-1).report.flow.received).toBeGreaterThan(100);
    expect(await daemon.stop('SIGTERM')).toBe(0);
  });
});

describe('readers that stall', () => {
  it('hold up neither the others nor the shutdown, and skip to the newest estimate', async () => {
    const daemon = await serve(['--every', '20ms', '--json']);
    daemon.child.stdout.pause();
    const [slow, fast] = [await listen(`${daemon.url}/v1/feed`), await listen(`${daemon.url}/v1/feed`)];
    slow.socket.pause();
    const paths = Array.from({ length: 50 }, (_, index) => `path ${index}`);
    const ROUNDS = 100;
    const finished = (client) => client.ofType('estimate').filter(({ totals }) => totals.sent === ROUNDS);
    for (let round = 1; round <= ROUNDS; round++) {
      await Promise.all(paths.map((path) => daemon.post(path, tableOf(probes, round - 1, round))));
      await eventually(() => expect(fast.ofType('estimate')).toHaveLength(round * paths.length));
    }

    slow.socket.resume();
    await eventually(() => expect(finished(slow)).toHaveLength(paths.length));
    // What it did get is what the kernel's socket buffers held.
    expect(slow.messages.length).toBeLessThan(fast.messages.length / 2);
    daemon.child.kill('SIGTERM');
    expect((await once(daemon.child, 'exit'))[0]).toBe(0);
    daemon.child.stdout.resume();
  });
});

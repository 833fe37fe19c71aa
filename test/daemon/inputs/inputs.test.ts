import { appendFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startReflector } from '../../../src/live/reflector/reflector.js';
import { sliceBatch } from '../../../src/probes/batch.js';
import { tableRows } from '../../../src/probes/table-text.js';
import { queuescope, queuescopeJson, scratchFolder } from '../../support/cli.js';
import { eventually, serve } from '../running-daemon.js';
import { analyzed, findingsOf, sampleProbes, tableOf } from '../sample-probes.js';

const TRACE = 'traces/paper-a.tr.gz';
const probes = sampleProbes(3000);

const sentOn = async (daemon, path) => (await daemon.report(path)).flow?.sent ?? 0;

describe('serve', () => {
  it('ends a replay, and a push, at the estimate of analyze', async () => {
    const daemon = await serve(['--replay', TRACE, '--speed', '40', '--capacity', '1M', '--window', '1h']);
    expect(queuescope(['push', TRACE, '--to', daemon.url, '--path', 'pushed']).status).toBe(0);
    await eventually(() => expect(daemon.stderr).toContain('the replay has ended'));
    const { moments, schemes, estimate } = queuescopeJson(['analyze', TRACE, '--capacity', '1M']);
    expect(await daemon.report('paper-a.tr.gz')).toMatchObject({ moments, schemes, estimate });
    expect(await daemon.report('pushed')).toMatchObject({ moments, schemes, estimate });
  });

  it('replays no faster than it is told to', async () => {
    const startMs = performance.now();
    const daemon = await serve(['--replay', TRACE, '--speed', '0.5', '--path', 'slow']);
    await eventually(async () => expect(await sentOn(daemon, 'slow')).toBeGreaterThan(20));
    const { input } = await daemon.report('slow');
    expect(input.durationSeconds).toBeLessThan((0.5 * (performance.now() - startMs)) / 1000);
    expect(await daemon.stop('SIGINT')).toBe(0);
  });

  it('estimates from standard input while the pipe is open', async () => {
    const daemon = await serve(['-']);
    daemon.child.stdin.write(tableOf(probes, 0, 2000));
    await eventually(async () => expect(await sentOn(daemon, 'stdin')).toBeGreaterThan(1000));
    daemon.child.stdin.end(tableRows(sliceBatch(probes, 2000)));
    await eventually(() => expect(daemon.stderr).toContain('standard input has ended'));
    expect(findingsOf(await daemon.report('stdin'))).toEqual(analyzed(tableOf(probes)));
  });

  it('makes a path of each flow in a pipe', async () => {
    const daemon = await serve(['-', '--path', 'lab', '--window', '1h']);
    daemon.child.stdin.end(readFileSync(TRACE));
    const { flows } = queuescopeJson(['flows', TRACE]);
    expect(flows.length).toBeGreaterThan(1);
    await eventually(async () => {
      const paths = await daemon.paths();
      expect(paths.map(({ totals }) => totals.sent).sort()).toEqual(
        flows.map(({ sent, inFlight }) => sent - inFlight).sort(),
      );
      expect(paths.filter(({ name }) => name === 'lab')).toHaveLength(1);
    });
  });

  it('follows a file as it grows, and starts again when it is rotated', async () => {
    const file = join(scratchFolder(), 'live.csv');
    writeFileSync(file, '');
    const daemon = await serve([file]);
    const text = tableOf(probes, 0, 2000);
    appendFileSync(file, text.slice(0, 50_001));
    await eventually(async () => expect(await sentOn(daemon, 'live.csv')).toBeGreaterThan(500));
    appendFileSync(file, text.slice(50_001));
    await eventually(async () => expect(await sentOn(daemon, 'live.csv')).toBe(2000));
    renameSync(file, `${file}.1`);
    writeFileSync(file, tableOf(probes, 2000));
    await eventually(async () =>
      expect(findingsOf(await daemon.report('live.csv'))).toEqual(analyzed(tableOf(probes))),
    );
    expect(await daemon.stop('SIGTERM')).toBe(0);
  });

  it("runs a config file's paths, each with its own settings, past one that is unreadable", async () => {
    const reflector = await startReflector(['127.0.0.1:0']);
    onTestFinished(() => reflector.close());
    const folder = scratchFolder();

    writeFileSync(join(folder, 'bad.csv'), 'seq,sent,received,bytes\n1,never,2,3\n');
    const paths = [
      { name: 'bad', follow: 'bad.csv' },
      { name: 'good', follow: 'good.csv', capacity: '1M', baseDelay: '10ms', window: '1min' },
      { name: 'probed', probe: { target: reflector.addresses[0], rate: 100 } },
    ];
    writeFileSync(join(folder, 'paths.json'), JSON.stringify({ paths }));
    const daemon = await serve([
      '--config',
      join(folder, 'paths.json'),
      '--capacity',
      '5M',
      '--window',
      '2s',
    ]);
    await eventually(() => expect(daemon.stderr).toMatch(/good\.csv.*waiting for it/));
    writeFileSync(join(folder, 'good.csv'), tableOf(probes));

    await eventually(async () => expect((await daemon.report('probed')).flow.received).toBeGreaterThan(20));
    expect((await daemon.report('probed')).estimate.capacityBps.value).toBe(5e6);
    const expected = analyzed(tableOf(probes), { capacityBps: 1e6, baseDelaySeconds: 0.01 });
    await eventually(async () => expect(findingsOf(await daemon.report('good'))).toEqual(expected));
    await eventually(() => expect(daemon.stderr).toMatch(/bad\.csv.*"never"/));
    expect(await daemon.stop('SIGTERM')).toBe(0);
  });

  it('shows moving estimates with --demo', async () => {
    const daemon = await serve(['--demo']);
    await eventually(async () => expect(await daemon.paths()).toHaveLength(6));
    const [{ name, totals }] = await daemon.paths();
    await eventually(async () => expect(await sentOn(daemon, name)).not.toBe(totals.sent));
  });

  it.each([
    [['--replay', 'absent.csv'], 1, /absent\.csv.*no such file/],
    [['absent.csv'], 1, /absent\.csv.*no such file/],
    [['--speed', '2'], 2, /speed.*replay/],
    [['--nats', 'nats://127.0.0.1:1', '--shard', '2/2'], 2, /--shard/],
  ])('does not start with %j', (args, status, message) => {
    expect(queuescope(['serve', '--port', '0', ...args])).toEqual({
      status,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

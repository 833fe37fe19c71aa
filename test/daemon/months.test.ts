// What an operator meets over months: restarts, changes to the config, and paths that fail.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startReflector } from '../../src/live/reflector/reflector.js';
import { concatBatches } from '../../src/probes/batch.js';
import { scratchFolder } from '../support/cli.js';
import { ask, eventually, listen, serve } from './running-daemon.js';
import { EPOCH_SECONDS, sampleProbes, tableOf } from './sample-probes.js';

const probes = sampleProbes();
const pathNamed = async (daemon, wanted) => (await daemon.paths()).find(({ name }) => name === wanted);
const historyOf = (daemon, name, query = '') => ask(`${daemon.url}/v1/paths/${name}/history${query}`);

/** An empty path, probed 100 times a second from `fromSeconds` after the sample's start. */
function idleTable(fromSeconds, seconds, isLost = () => false) {
  const rows = Array.from({ length: 100 * seconds }, (_, i) => {
    const sent = EPOCH_SECONDS + fromSeconds + i / 100;
    return `${100_000 + 100 * fromSeconds + i},${sent.toFixed(6)},${isLost(i / 100) ? '' : (sent + 0.02).toFixed(6)},100\n`;
  });
  return `seq,sent,received,bytes\n${rows.join('')}`;
}

describe('a daemon', () => {
  it('keeps the buffer, the outages and the history through an idle spell and kill -9, until DELETE', async () => {
    const folder = scratchFolder();
    const args = ['--state-dir', folder, '--window', '20s', '--every', '100ms'];
    const first = await serve(args);
    await first.post('a', tableOf(probes));
    const { bufferSeconds } = (await first.report('a')).estimate;
    expect(bufferSeconds.status).toBe('estimated');
    await eventually(async () => expect((await historyOf(first, 'a')).json.points).toHaveLength(1));
    await first.post(
      'a',
      idleTable(100, 50, (seconds) => seconds >= 3 && seconds < 6),
    );
    await eventually(async () => expect((await pathNamed(first, 'a')).totals.sent).toBe(10_000));
    const before = (await historyOf(first, 'a', '?points=1')).json;
    await first.stop('SIGKILL');

    const second = await serve(args);
    expect((await second.report('a')).estimate.bufferSeconds.status).not.toBe('estimated');
    const { lastKnown, outages } = await pathNamed(second, 'a');
    expect(lastKnown.bufferSeconds).toEqual({
      ...bufferSeconds,
      atSeconds: expect.closeTo(Date.now() / 1000, -2),
    });
    expect([outages.count, outages.latest.endSeconds - outages.latest.startSeconds]).toEqual([
      1,
      expect.closeTo(3),
    ]);
    const metrics = await second.metrics();
    expect(metrics).toContain(
      `queuescope_last_known_buffer_seconds{path="a",bound="value"} ${bufferSeconds.value}\n`,
    );
    expect(metrics).toContain('queuescope_outages_total{path="a"} 1\n');
    const after = (await historyOf(second, 'a', '?from=-1h&points=1')).json;
    expect(after.points).toMatchObject([{ bufferSeconds: { value: bufferSeconds.value } }]);
    expect(after.outages).toContainEqual(before.outages.find(({ state }) => state === 'outage'));
    const [titles, cells] = (await historyOf(second, 'a', '?points=1&format=csv')).text.split('\n');
    expect(cells.split(',')[titles.split(',').indexOf('bufferSeconds')]).toBe(String(bufferSeconds.value));
    for (const query of ['?from=yesterday', '?points=0', '?from=9&to=8', '?format=xml'])
      expect((await historyOf(second, 'a', query)).status).toBe(400);

    const client = await listen(`${second.url}/v1/feed`);
    const remove = () => ask(`${second.url}/v1/paths/a`, { method: 'DELETE' });
    expect([(await remove()).status, (await remove()).status]).toEqual([200, 404]);
    expect([await second.paths(), (await historyOf(second, 'a')).status]).toEqual([[], 404]);
    expect(readdirSync(folder).filter((name) => /^[\da-f]{32}$|removed/.test(name))).toEqual([]);
    await eventually(() => expect(client.ofType('removed')).toMatchObject([{ path: 'a' }]));
    expect((await second.post('a', tableOf(probes))).json.accepted).toBe(probes.length);
  });

  it('enters a backlog in the history at the times when it was sent', async () => {
    const daemon = await serve(['--window', '4s']);
    const originSeconds = Math.floor(Date.now() / 1000) - 7200;
    await daemon.post('a', tableOf({ ...concatBatches([probes]), originSeconds }));
    const { points } = (await historyOf(daemon, 'a', `?to=${originSeconds + 60}`)).json;
    // Twenty seconds hold eight laps or so, and the first cannot show the pace.
    expect(points.reduce((sum, { estimates }) => sum + estimates, 0)).toBeGreaterThan(5);
    expect((await daemon.post('a', 'seq,sent,received,bytes\n1,NaN,NaN,128\n')).status).toBe(400);
  });

  it('lists the paths that never answered, counts an outage, and takes a new config on SIGHUP', async () => {
    const mute = createSocket('udp4').bind(0, '127.0.0.1');
    await once(mute, 'listening');
    onTestFinished(() => void mute.close());
    const reflector = await startReflector(['127.0.0.1:0']);
    const config = join(scratchFolder(), 'paths.json');
    const write = (paths) => writeFileSync(config, JSON.stringify({ paths }));
    const probed = { name: 'probed', probe: { target: reflector.addresses[0], rate: 20 } };
    const silent = { name: 'silent', probe: { target: `127.0.0.1:${mute.address().port}`, rate: 20 } };
    write([probed, silent, { name: 'file', follow: 'absent.csv' }, { name: 'posted', capacity: '1M' }]);
    const daemon = await serve(['--config', config, '--every', '100ms']);
    const client = await listen(`${daemon.url}/v1/feed?path=probed`);
    const expectPath = (name, state, reason) =>
      eventually(async () => expect(await pathNamed(daemon, name)).toMatchObject({ state, reason }));

    await expectPath('posted', 'never-answered', 'no probe has come yet');
    await expectPath('probed', 'up', null);
    await reflector.close();
    await expectPath('file', 'never-answered', expect.stringMatching(/absent\.csv: no such file/));
    await expectPath('silent', 'never-answered', expect.stringContaining('does not answer'));
    await expectPath('probed', 'outage', expect.stringContaining('does not answer'));
    await eventually(() => expect(client.ofType('state').at(-1).state).toBe('outage'));
    const metrics = await daemon.metrics();
    for (const line of [
      'path_up{path="silent"} 0',
      'path_stale{path="silent"} 1',
      'outages_total{path="probed"} 1',
    ])
      expect(metrics).toContain(`queuescope_${line}\n`);

    await daemon.post('posted', tableOf(probes));
    writeFileSync(config, '{"paths": [');
    daemon.child.kill('SIGHUP');
    await eventually(() => expect(daemon.stderr).toMatch(/not valid JSON.*still holds/));
    expect((await ask(`${daemon.url}/healthz`)).json).toEqual({ status: 'ok', degraded: ['config'] });
    expect(await daemon.paths()).toHaveLength(4);

    write([{ name: 'posted', capacity: '2M' }, { name: 'new' }]);
    daemon.child.kill('SIGHUP');
    await expectPath('new', 'never-answered', 'no probe has come yet');
    expect((await daemon.paths()).map(({ name }) => name).sort()).toEqual(['new', 'posted', 'probed']);
    expect(await daemon.report('posted')).toMatchObject({
      flow: { sent: 5000 },
      estimate: { capacityBps: { value: 2e6 } },
    });
    expect(await daemon.metrics()).toContain('queuescope_config_healthy 1\n');
    expect(await daemon.stop('SIGTERM')).toBe(0);
  });

  it('opens a state directory of format 1 whole, and starts anew a history that is damaged', async () => {
    const folder = scratchFolder();
    cpSync('fixtures/state-format-1', folder, { recursive: true });
    writeFileSync(join(folder, 'history.db'), 'not a database '.repeat(100));
    const daemon = await serve(['--state-dir', folder]);
    const paths = await daemon.paths();
    expect(paths.map(({ name }) => name).sort()).toEqual(['büro / lab', 'office']);
    for (const { name, totals, folder: own } of paths) {
      const tables = readdirSync(own).filter((file) => file.endsWith('.csv'));
      const rows = tables.flatMap((file) => readFileSync(join(own, file), 'utf8').match(/^\d.*/gm));
      const lost = rows.filter((row) => row.includes(',,')).length;
      expect([name, totals]).toEqual([name, { sent: rows.length, lost, recovered: 0 }]);
    }
    expect((await pathNamed(daemon, 'office')).lastKnown.bufferSeconds.status).toBe('estimated');
    expect((await historyOf(daemon, 'office')).status).toBe(200);
    await eventually(() =>
      expect(daemon.stderr).toMatch(/^queuescope: \S+history\.db: it is damaged[^\n]*\n$/),
    );
  });

  it("runs without libsql's binary, and says what it lacks", async () => {
    const hook = join(scratchFolder(), 'without-binary.cjs');
    writeFileSync(
      hook,
      `const Module = require('node:module'), load = Module._load;
       Module._load = (name, ...rest) => load(name.startsWith('@libsql/') ? 'not-installed' : name, ...rest);`,
    );
    const daemon = await serve(['--every', '100ms'], { NODE_OPTIONS: `--require ${JSON.stringify(hook)}` });
    await daemon.post('a', tableOf(probes));
    await eventually(async () => expect((await historyOf(daemon, 'a')).json.points).toHaveLength(1));
    expect(daemon.stderr).toMatch(/last 300 estimates.*optional packages/);
    expect((await ask(`${daemon.url}/healthz`)).json).toEqual({ status: 'ok', degraded: ['history'] });
  });
});

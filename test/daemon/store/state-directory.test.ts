import { appendFileSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { once } from 'node:events';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { queuescope, queuescopeJson, scratchFolder } from '../../support/cli.js';
import { ask, eventually, listen, serve } from '../running-daemon.js';
import { analyzed, findingsOf, sampleProbes, tableOf } from '../sample-probes.js';

const probes = sampleProbes();

const tablesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.csv'))
    .sort()
    .map((name) => join(folder, name));

async function postParts(daemon, path, from, to) {
  for (let at = from; at < to; at += 250)
    expect((await daemon.post(path, tableOf(probes, at, at + 250))).status).toBe(200);
}

describe('the state directory', () => {
  it('gives the same estimates after kill -9 with a torn last line, and carries on as if nothing had happened', async () => {
    const folder = scratchFolder();
    const args = ['--state-dir', folder, '--window', '4s', '--rotate', '30k', '--capacity', '1M'];
    const [first, unbroken] = await Promise.all([serve(args), serve(['--window', '4s', '--capacity', '1M'])]);
    await postParts(first, 'a', 0, 3750);
    const before = await first.report('a');
    await first.stop('SIGKILL');
    appendFileSync(tablesIn(folder).at(-1), '3750,1790000020.0,1790000020.5,10');

    const second = await serve(args);
    expect(await second.report('a')).toEqual(before);
    expect(await second.paths()).toMatchObject([{ name: 'a', totals: { sent: 3750 } }]);
    await postParts(second, 'a', 0, 5000);
    await postParts(unbroken, 'a', 0, 5000);
    expect(await second.report('a')).toEqual(await unbroken.report('a'));

    const tables = tablesIn(folder).map((file) => readFileSync(file, 'utf8'));
    expect(tables.length).toBeGreaterThan(3);
    for (const table of tables) expect(table).toMatch(/^# queuescope-probes 1\nseq,sent,received,bytes\n/);
    expect(findingsOf(queuescopeJson(['analyze', '-'], tables.join('')))).toEqual(analyzed(tableOf(probes)));
  });

  it("keeps a path's name out of the file system, and shuts down cleanly on SIGTERM", async () => {
    const folder = scratchFolder();
    const args = ['--state-dir', join(folder, 'state'), '--every', '1h'];
    const name = '../<b>"Zürich\\';
    const first = await serve(args);
    const client = await listen(`${first.url}/v1/feed`);
    await postParts(first, name, 0, 500);
    expect(queuescope(['serve', '--port', '0', ...args]).stderr).toContain('another daemon is using it');

    const closed = once(client.socket, 'close');
    expect(await first.stop('SIGTERM')).toBe(0);
    const GOING_AWAY = 1001;
    expect((await closed)[0]).toBe(GOING_AWAY);
    expect(client.ofType('estimate')).toMatchObject([{ path: name, totals: { sent: 500 } }]);
    for (const file of readdirSync(folder, { recursive: true })) expect(file).toMatch(/^state[\w/.-]*$/);
    expect(await (await serve(args)).paths()).toMatchObject([{ name }]);
  });

  it('restores the other paths when the files of one are damaged, and refuses those of a newer release', async () => {
    const args = ['--state-dir', scratchFolder(), '--every', '50ms'];
    const first = await serve(args);
    for (const path of ['sound', 'bad table', 'bad checkpoint']) await postParts(first, path, 0, 500);
    await eventually(async () => expect(await first.paths()).toHaveLength(3));
    const folders = Object.fromEntries((await first.paths()).map(({ name, folder }) => [name, folder]));
    await first.stop('SIGKILL');
    appendFileSync(tablesIn(folders['bad table'])[0], '7,\0\0\0,1,1\n');
    writeFileSync(join(folders['bad checkpoint'], 'path.json'), '');

    const second = await serve(args);
    expect((await second.report('sound')).flow.sent).toBe(500);
    await eventually(() => expect(second.stderr).toMatch(/path\.json[^]*bad table: .*damaged/));
    for (const path of ['bad table', 'bad checkpoint']) await postParts(second, path, 500, 750);
    expect((await second.report('bad checkpoint')).flow.sent).toBe(750);
    await second.stop('SIGKILL');

    writeFileSync(join(folders.sound, 'path.json'), '{"version":2}');
    await expect(serve(args)).rejects.toThrow(/needs a newer queuescope/);
  });

  it("deletes a silent path's old tables with --keep, at the start and then with no post", async () => {
    const folder = scratchFolder();
    const args = ['--state-dir', folder, '--window', '4s', '--rotate', '1k'];
    const first = await serve(args);
    await postParts(first, 'a', 0, 5000);
    const before = await first.report('a');
    await first.stop('SIGKILL');
    const tables = tablesIn(folder);
    const dateAll = (files, seconds) => files.forEach((file) => utimesSync(file, seconds, seconds));
    dateAll(tables.slice(0, 2), 0);
    dateAll(tables.slice(2, 10), Date.now() / 1000 + 3600);

    const second = await serve([...args, '--keep', '2s']);
    expect(tablesIn(folder)[0]).toBe(tables[2]);
    dateAll(tables.slice(2, 4), 0);
    await eventually(() => expect(tablesIn(folder)[0]).toBe(tables[4]));
    expect(await second.report('a')).toEqual(before);
  });

  it('does not acknowledge a post that it cannot store, and is unhealthy until it can', async () => {
    const folder = scratchFolder();
    const daemon = await serve(['--state-dir', folder]);
    await postParts(daemon, 'a', 0, 250);
    rmSync(dirname(tablesIn(folder)[0]), { recursive: true });
    expect(await daemon.post('a', tableOf(probes, 250, 500))).toMatchObject({
      status: 507,
      json: { error: expect.stringContaining('cannot be written') },
    });
    expect((await ask(`${daemon.url}/healthz`)).status).toBe(503);
    expect((await daemon.report('a')).flow.sent).toBe(250);
    expect(await daemon.metrics()).toContain('queuescope_storage_failures_total 1\n');
    await eventually(async () => expect((await ask(`${daemon.url}/healthz`)).status).toBe(200));
    await postParts(daemon, 'a', 250, 500);
  });
});

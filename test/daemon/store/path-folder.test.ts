import { appendFileSync, readdirSync, readFileSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { estimateWindow } from '../../../src/daemon/paths/estimate-window.js';
import { WatchedPath } from '../../../src/daemon/paths/watched-path.js';
import { PathFolder } from '../../../src/daemon/store/path-folder.js';
import { sliceBatch } from '../../../src/probes/batch.js';
import { flowOf } from '../../../src/probes/flow.js';
import { scratchFolder } from '../../support/cli.js';
import { sampleProbes, tableOf } from '../sample-probes.js';

const probes = sampleProbes(3000);
const HOUR = 3600;
const now = () => Date.now() / 1000;

const tablesIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.csv'))
    .map((name) => join(folder, name));

/** Opens the folder as a daemon that starts does. */
async function start(directory, { windowSeconds = 60, ...policy } = {}) {
  const damage = [];
  const folder = new PathFolder(directory, {
    rotateBytes: 2 ** 25,
    onDamage: (text) => damage.push(text),
    ...policy,
  });
  const checkpoint = await folder.readCheckpoint();
  const analyze = async (flow, options) => estimateWindow(structuredClone({ flow, options }));
  const path = new WatchedPath('a', { windowSeconds, options: {}, analyze, journal: folder }, checkpoint);
  await folder.restore(path, checkpoint);
  if (!checkpoint) await path.saveCheckpoint(true);
  async function post(from, to, atSeconds = now()) {
    for (let at = from; at < to; at += 250)
      await path.accept(flowOf(sliceBatch(probes, at, at + 250)), atSeconds);
  }
  return { folder, path, post, damage, sent: async () => (await path.report()).flow.sent };
}

async function fileHandles() {
  const handle = await open(import.meta.filename);
  await handle.close();
  return Object.getPrototypeOf(handle);
}

afterEach(() => void vi.restoreAllMocks());

describe('a post', () => {
  it('is acknowledged only after its rows, and a new table in its folder, were synced', async () => {
    const directory = scratchFolder();
    const { post } = await start(directory);
    const handles = await fileHandles();
    const events = [];
    for (const name of ['datasync', 'sync']) {
      vi.spyOn(handles, name).mockImplementation(async function () {
        const stats = await this.stat();
        events.push(stats.isDirectory() ? 'folder' : stats.size);
      });
    }
    const size = () => readFileSync(tablesIn(directory)[0]).length;
    await post(0, 250);
    expect(events.splice(0)).toEqual([size(), 'folder']);
    await post(250, 500);
    expect(events).toEqual([size()]);
  });

  it('that fails is taken back, from a file that is not open for appending', async () => {
    const directory = scratchFolder();
    const { post, path } = await start(directory);
    await post(0, 250);
    const before = readFileSync(tablesIn(directory)[0], 'utf8');
    const handles = await fileHandles();
    vi.spyOn(handles, 'datasync').mockRejectedValueOnce(new Error('bad sector'));
    // As on Windows. Only in a file that is open for appending does a write at its start make it grow.
    const { truncate } = handles;
    vi.spyOn(handles, 'truncate').mockImplementation(async function (bytes) {
      const { size } = await this.stat();
      await this.write('#', 0);
      if ((await this.stat()).size > size) throw new Error('EPERM');
      await truncate.call(this, bytes);
    });
    await expect(post(250, 500)).rejects.toThrow('bad sector');
    expect(readFileSync(tablesIn(directory)[0], 'utf8')).toBe(before);
    expect(path.totals.sent).toBe(250);
  });
});

describe('a start', () => {
  it('cuts off a torn last line, however whole it looks, and goes on in the same table', async () => {
    const directory = scratchFolder();
    await (await start(directory)).post(0, 250);
    appendFileSync(tablesIn(directory)[0], tableOf(probes, 250, 251).split('\n')[1].slice(0, -1));
    const { post, sent, damage } = await start(directory);
    expect([await sent(), damage]).toEqual([250, [expect.stringContaining('unfinished last line')]]);
    await post(250, 500);
    expect(tablesIn(directory).map((file) => readFileSync(file, 'utf8'))).toEqual([
      `# queuescope-probes 1\n${tableOf(probes, 0, 500)}`,
    ]);
  });

  const onRow = (seq, change) => (text) => text.replace(new RegExp(`(?<=\n)${seq},.*`), change);

  it.each([
    ['zeros over a row', 999, onRow(100, (row) => '\0'.repeat(row.length))],
    ['a letter in a time', 999, onRow(700, (row) => row.replace('.', 'x'))],
    ['a quote', 999, onRow(100, (row) => `"${row}`)],
    ['a lost line end', 998, (text) => text.replace('\n100,', ' 100,')],
    ['a line from elsewhere', 1000, onRow(100, (row) => `\xff\xfe<html>\n${row}`)],
    ['a broken header', 1000, (text) => text.replace('seq,sent', '\0\0\0\0sent')],
    ['a broken annotation', 1000, (text) => text.replace('probes 1', 'probes 9')],
  ])('goes without only the damaged rows, and says so: %s', async (_what, kept, spoil) => {
    const directory = scratchFolder();
    const first = await start(directory);
    await first.post(0, 500);
    await first.path.saveCheckpoint();
    await first.post(500, 1000);
    const [file] = tablesIn(directory);
    writeFileSync(file, spoil(readFileSync(file, 'latin1')), 'latin1');
    const { sent, damage } = await start(directory);
    expect(await sent()).toBe(kept);
    expect(damage).toEqual([expect.stringMatching(/^a: .*damaged line.*probes-0+\.csv$/)]);
  });

  it('tells of a table that has lost its end', async () => {
    const directory = scratchFolder();
    await (await start(directory, { rotateBytes: 1 })).post(0, 500);
    const [file] = tablesIn(directory);
    truncateSync(file, readFileSync(file, 'utf8').indexOf('\n200,') + 1);
    const { sent, damage } = await start(directory);
    expect([await sent(), damage]).toEqual([450, [expect.stringContaining('bytes are missing')]]);
  });
});

describe('pruning', () => {
  const POLICY = { rotateBytes: 1, keepSeconds: HOUR, windowSeconds: 2 };
  const age = (files, seconds) => files.forEach((file) => utimesSync(file, now() - seconds, now() - seconds));

  it('takes the tables that are old, and of those none that the window needs', async () => {
    const directory = scratchFolder();
    const { folder, post, sent } = await start(directory, POLICY);
    await post(0, 3000);
    const tables = tablesIn(directory);
    age(tables, HOUR - 60);
    age(tables.slice(0, 3), HOUR + 60);
    await folder.prune();
    expect(tablesIn(directory)).toEqual(tables.slice(3));

    age(tables.slice(3), HOUR + 60);
    await folder.prune();
    // A table holds about a second, and the window needs at most three laps of one.
    expect(tablesIn(directory).length).toBeLessThanOrEqual(5);
    expect(await (await start(directory, POLICY)).sent()).toBe(await sent());
  });

  it('takes all of a path that has long been silent, which keeps its totals and still knows a repeat', async () => {
    const directory = scratchFolder();
    const first = await start(directory, POLICY);
    await first.post(0, 1000, now() - 48 * HOUR);
    await first.path.saveCheckpoint();
    age(tablesIn(directory), 48 * HOUR);
    await first.folder.prune();
    expect(tablesIn(directory)).toEqual([]);
    const { path, post, damage } = await start(directory, POLICY);
    await post(750, 1250);
    expect([path.totals.sent, damage]).toEqual([1250, []]);
  });
});

import { appendFileSync, openSync, closeSync, renameSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Inlet } from '../../../src/daemon/inputs/inlet.js';
import { openInput } from '../../../src/daemon/inputs/open-input.js';
import { sliceBatch } from '../../../src/probes/batch.js';
import { tableRows } from '../../../src/probes/table-text.js';
import { scratchFolder } from '../../support/cli.js';
import { eventually } from '../running-daemon.js';
import { sampleProbes, tableOf } from '../sample-probes.js';

const probes = sampleProbes(400);
const rows = (from, to) => tableRows(sliceBatch(probes, from, to));
const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);

function follow(content) {
  const file = join(scratchFolder(), 'live.csv');
  writeFileSync(file, content);
  const seen = { seqs: [], reason: null };
  const engine = { accept: async (_path, flow) => void seen.seqs.push(...flow.probes.seq) };
  const own = { noteInputTrouble: (_path, reason) => (seen.reason = reason) };
  const stopping = new AbortController();
  const inlet = new Inlet(engine, own, stopping.signal, () => undefined);
  const ended = openInput({ file, path: 'a', reading: {} })(inlet);
  onTestFinished(() => (stopping.abort(), ended));
  return { file, seen, reaches: (seqs) => eventually(() => expect(seen.seqs).toEqual(seqs)) };
}

describe('a followed file', () => {
  it.each([
    ['with no header', rows(100, 120)],
    ['with its header', tableOf(probes, 100, 120)],
    ['and has outgrown its old size', rows(100, 400)],
  ])('is read on when it was emptied and goes on %s', async (_how, content) => {
    const { file, reaches } = follow(tableOf(probes, 0, 100));
    await reaches(range(0, 100));
    writeFileSync(file, content);
    await reaches(range(0, content.includes('\n399,') ? 400 : 120));
  });

  it('skips the hole of a writer that kept its place, and both halves of a torn row', async () => {
    const [before, torn] = [tableOf(probes, 0, 100), rows(100, 101)];
    const { file, reaches } = follow(before + torn.slice(0, 20));
    await reaches(range(0, 100));
    const writer = openSync(file, 'w');
    writeSync(writer, torn.slice(20) + rows(101, 120), before.length + 20);
    closeSync(writer);
    await reaches([...range(0, 100), ...range(101, 120)]);
  });

  it('keeps the rows that are written just after a rename', async () => {
    const { file, reaches } = follow(tableOf(probes, 0, 100));
    await reaches(range(0, 100));
    renameSync(file, `${file}.1`);
    writeFileSync(file, tableOf(probes, 200, 300));
    await sleep(700);
    appendFileSync(`${file}.1`, rows(100, 200));
    await reaches(range(0, 300));
  });

  it('shows why it cannot be read, until it is replaced', async () => {
    const { file, seen, reaches } = follow('seq,sent,received,bytes\n1,never,2,3\n');
    await eventually(() => expect(seen.reason).toMatch(/"never".*once it is replaced/));
    writeFileSync(file, tableOf(probes, 0, 100));
    await reaches(range(0, 100));
    expect(seen.reason).toBeNull();
  });
});

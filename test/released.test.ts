// What users' programs may rely on. A release adds its names to fixtures/released.json, and none is ever taken out.
// daemon/months.test.ts holds the stored directories to the same promise.
import { cpSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import * as library from '../dist/index.js';
import { eventually, serve } from './daemon/running-daemon.js';
import { queuescopeJson, scratchFolder } from './support/cli.js';
import { helpOf } from './support/help.js';

const released = JSON.parse(readFileSync('fixtures/released.json', 'utf8'));
const CAPTURES = ['traces/stamp-sender.pcap.gz', 'traces/stamp-receiver.pcap.gz'];

const missing = (promised, offered) => promised.filter((name) => !offered.includes(name));

/** `{ a: [{ b: 1 }] }` has the fields `a[]` and `a[].b`. */
function fieldsOf(value, at = '') {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, `${at}[]`));
  const entries = typeof value === 'object' && value ? Object.entries(value) : [];
  return [at, ...entries.flatMap(([key, inner]) => fieldsOf(inner, at ? `${at}.${key}` : key))];
}

it('keeps every export, and every exported type', () => {
  expect(missing(released.exports, Object.keys(library))).toEqual([]);
  const listed = readFileSync('src/index.ts', 'utf8').match(/\w+(?=,| \})/g);
  expect(missing(released.types, listed)).toEqual([]);
});

it.each(Object.keys(released.flags))('keeps the command %s, and its flags', async (command) => {
  const help = await helpOf(command.split(' '));
  expect(help.startsWith(`queuescope ${command}`)).toBe(true);
  expect(missing(released.flags[command], help.match(/(?<=^ +(-\w, )?)--[\w-]+(?= {2})/gm))).toEqual([]);
});

it.each([['analyze', '--convergence'], ['flows']])('keeps the JSON fields of %s', (command, ...flags) => {
  const fields = fieldsOf(queuescopeJson([command, ...CAPTURES, ...flags]));
  expect(missing(released.fields[command], fields)).toEqual([]);
});

it("keeps the daemon's JSON fields and its metrics", async () => {
  const folder = scratchFolder();
  cpSync('fixtures/state-format-1', folder, { recursive: true });
  const daemon = await serve(['--state-dir', folder]);
  await eventually(async () => {
    const list = await (await fetch(`${daemon.url}/v1/paths`)).json();
    expect(missing(released.fields['/v1/paths'], fieldsOf(list))).toEqual([]);
    expect(missing(released.fields['/v1/paths/NAME'], fieldsOf(await daemon.report('office')))).toEqual([]);
    expect(missing(released.metrics, (await daemon.metrics()).match(/(?<=^# TYPE )\S+/gm))).toEqual([]);
  });
});

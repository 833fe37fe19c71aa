import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import * as library from '../src/index.js';
import { queuescope } from './support/cli.js';
import { helpOf } from './support/help.js';
import { PAGES, textOf } from './support/manual.js';

const MANUAL = PAGES.map(textOf).join('\n');
const captured = (text, pattern) => [...text.matchAll(pattern)].map(([, group]) => group);
const unmentioned = (names) =>
  [...new Set(names)].filter((name) => !new RegExp(`[\` ]${name}(?![\\w-])`).test(MANUAL));

const anchorsOf = (page) =>
  captured(textOf(page), /^#+ (.*)/gm).map((title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

const SHOWN = [...MANUAL.matchAll(/```sh\nqueuescope (.*)\n```\n\n```text\n([^`]*?) *…\n```/g)].map(
  ([, call, shown]) => [call, shown],
);

it('shows the output of several commands', () => expect(SHOWN.length).toBeGreaterThanOrEqual(4));

it.each(SHOWN)('%s prints what it is said to print', (call, shown) => {
  expect(queuescope(call.split(' ')).stdout.slice(0, shown.length)).toBe(shown);
});

it.each(PAGES)('%s links only to pages and headings that exist', (page) => {
  const links = [...textOf(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)];
  const broken = links.filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

it('lists every page in the README', () => {
  expect(PAGES.slice(1).filter((page) => !textOf('README.md').includes(`(${page})`))).toEqual([]);
});

it('names every flag of every command', async () => {
  async function flagsOf(words) {
    const help = await helpOf(words);
    const below = captured(
      help.split(/^Commands:$/m)[1]?.split('\n\n')[0] ?? '',
      new RegExp(`^  ${['queuescope', ...words].join(' ')} ([a-z-]+)`, 'gm'),
    );
    return [
      ...captured(help, /^ +(?:-\w, )?(--[\w-]+) {2}/gm),
      ...(await Promise.all(below.map((word) => flagsOf([...words, word])))).flat(),
    ];
  }
  const flags = await flagsOf([]);
  expect(flags).toEqual(expect.arrayContaining(['--threads', '--allow-check', '--hurst']));
  expect(unmentioned(flags)).toEqual([]);
});

it('names every warning code', () => {
  const source = readdirSync('src', { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => textOf(`src/${file}`))
    .join('\n');
  // A code stands in a field of that name, or as an argument or entry just ahead of its message.
  const codes = [
    ...captured(source, /\bcode: '([a-z][a-z\d-]+)'/g),
    ...captured(source, /[,(]\s+'([a-z\d]+(?:-[a-z\d]+)+)',\s+(?:message|[`'][A-Z$])/g),
  ];
  expect(codes).toEqual(expect.arrayContaining(['cut-off', 'delay-step', 'capacity-changed']));
  // That also finds flags beside their help, and zod's word for an error of our own.
  expect(unmentioned(codes).filter((code) => code !== 'custom' && !MANUAL.includes(`--${code}`))).toEqual([]);
});

it('names every export of the library on its page', () => {
  expect(Object.keys(library).filter((name) => !textOf('docs/library.md').includes(`\`${name}`))).toEqual([]);
});

// Runs the manual's commands that need nothing but the package and its example traces.
import { spawnSync } from 'node:child_process';
import { existsSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { CLI, scratchFolder } from '../support/cli.js';
import { commandsOf, PAGES } from '../support/manual.js';

const isLocal = (line) =>
  /^queuescope (simulate|validate|lab|(analyze|flows|extract) +traces\/)/.test(line) &&
  !/\| (?!queuescope)/.test(line);
const SCRIPTS = PAGES.map((page) => [page, commandsOf(page).filter(isLocal)]).filter(
  ([, lines]) => lines.length > 0,
);
/** Another page makes this file, for the commands that start from a measured path. */
const REPORT = 'queuescope simulate --preset office | queuescope analyze - --json > report.json';

it('finds commands on many pages', () => expect(SCRIPTS.length).toBeGreaterThan(10));

it.each(SCRIPTS)(
  'the commands of %s run',
  (_, lines) => {
    const cwd = scratchFolder();
    symlinkSync(resolve('traces'), join(cwd, 'traces'));
    const run = (line) =>
      spawnSync(
        'bash',
        ['-o', 'pipefail', '-c', `queuescope() { "${process.execPath}" "${CLI}" "$@"; }; ${line}`],
        {
          cwd,
          encoding: 'utf8',
          maxBuffer: 1 << 28,
        },
      );
    for (const line of lines) {
      if (line.includes('--from report.json') && !existsSync(join(cwd, 'report.json'))) run(REPORT);
      const { status, stderr } = run(line);
      expect(status, `${line}\n${stderr}`).toBe(0);
    }
  },
  900_000,
);

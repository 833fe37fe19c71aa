import { spawnSync } from 'node:child_process';
import {
  appendFileSync,
  chownSync,
  cpSync,
  existsSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/cli.js';

const TABLE = 'seq,sent,received,bytes\n0,0.0,0.01,100\n1,0.1,,100\n2,0.2,0.21,100\n';

/** A copy of the command with no cache yet. `run` checks that it counts the table's probes and says nothing else. */
function installed() {
  const folder = scratchFolder();
  for (const file of ['package.json', 'dist/cli.js', 'dist/command.cjs'])
    cpSync(resolve(file), join(folder, file));
  const run = (nodeFlags = [], env = {}) => {
    const { stdout, stderr } = spawnSync(
      process.execPath,
      [...nodeFlags, join(folder, 'dist/cli.js'), 'flows', '-', '--json'],
      { input: TABLE, encoding: 'utf8', env: { XDG_CACHE_HOME: join(folder, 'caches'), ...env } },
    );
    expect(stderr).toBe('');
    expect(JSON.parse(stdout).flows).toMatchObject([{ sent: 3, lost: 1 }]);
  };
  const cache = join(folder, 'dist/.cache/flows.v8');
  /** Whether a run puts a new file in the cache's place. */
  const isRewritten = (nodeFlags = []) => {
    const before = statSync(cache).ino;
    run(nodeFlags);
    return statSync(cache).ino !== before;
  };
  return { folder, cache, run, isRewritten };
}

describe('the code cache', () => {
  it('is written by the first call, and again only when it does not fit', () => {
    const { folder, cache, run, isRewritten } = installed();
    run();
    expect(isRewritten()).toBe(false);

    const damaged = readFileSync(cache);
    damaged.fill(0xff, damaged.length >> 1);
    writeFileSync(cache, damaged);
    expect(isRewritten()).toBe(true);

    appendFileSync(join(folder, 'dist/command.cjs'), '\n');
    expect(isRewritten()).toBe(true);
    // V8 refuses code that was compiled under other flags.
    expect(isRewritten(['--no-opt'])).toBe(true);
  });

  it("goes among the user's caches when it cannot lie beside the program, or else is done without", () => {
    const { folder, run } = installed();
    writeFileSync(join(folder, 'dist/.cache'), '');
    run([], { XDG_CACHE_HOME: join(folder, 'package.json') });
    run([], { QUEUESCOPE_NO_CACHE: '1' });
    expect(existsSync(join(folder, 'caches'))).toBe(false);
    run();
    expect(existsSync(join(folder, 'caches/queuescope/flows.v8'))).toBe(true);
  });

  it.runIf(process.geteuid?.() === 0)("is not read when it is another user's", () => {
    const { cache, run, isRewritten } = installed();
    run();
    chownSync(cache, 12345, 12345);
    expect(isRewritten()).toBe(true);
  });
});

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const CLI = resolve('dist/cli.js');

/** Runs the built command to its end. */
export function queuescope(args: string[], input?: string | Uint8Array) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    input,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    timeout: 280_000,
  });
  return { status, stdout, stderr };
}

/** Runs the command with `--json`, and throws unless it succeeds. */
export function queuescopeJson(args: string[], input?: string | Uint8Array) {
  const { status, stdout, stderr } = queuescope([...args, '--json'], input);
  if (status !== 0) throw new Error(`queuescope ${args.join(' ')} exited ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

/** A folder that is removed when the current test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'queuescope-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

// The built command as a process that runs beside the test.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, vi } from 'vitest';
import { CLI } from '../support/cli.js';

export const until = (check) => vi.waitFor(check, { timeout: 40_000 });

export function start(...args) {
  const child = spawn(process.execPath, [CLI, ...args]);
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (data) => (output.stdout += data));
  child.stderr.on('data', (data) => (output.stderr += data));
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, output, ended: once(child, 'close').then(([status]) => ({ status, ...output })) };
}

export const run = (...args) => start(...args).ended;

export async function reflect(...flags) {
  const reflector = start('reflect', '--listen', '127.0.0.1:0', ...flags);
  await until(() => expect(reflector.output.stdout).toMatch(/^Reflecting on 127\.0\.0\.1:\d+\n/));
  return { ...reflector, target: reflector.output.stdout.trim().split(' ').at(-1) };
}

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median } from 'simple-statistics';

/** The built command, as the start of an argument list. */
export const QUEUESCOPE = [process.execPath, fileURLToPath(new URL('../../dist/cli.js', import.meta.url))];

/** A folder that is removed when the benchmark ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'queuescope-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

function measureOnce(command) {
  const startMs = performance.now();
  const { status, stdout, stderr, error } = spawnSync('/usr/bin/time', ['-f', '%U %S %M', ...command], {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  const seconds = (performance.now() - startMs) / 1000;
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${error ?? stderr}`);
  const [user, system, peakKilobytes] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
  return { seconds, cpuSeconds: user + system, peakMegabytes: (peakKilobytes * 1024) / 1e6, stdout };
}

/** Medians over runs of a whole process. Needs GNU time (Debian's `time`). */
export function measureProcess(command, runs = 3) {
  const results = Array.from({ length: runs }, () => measureOnce(command));
  const middle = (name) => median(results.map((result) => result[name]));
  return {
    seconds: middle('seconds'),
    cpuSeconds: middle('cpuSeconds'),
    peakMegabytes: middle('peakMegabytes'),
    stdout: results[0].stdout,
  };
}

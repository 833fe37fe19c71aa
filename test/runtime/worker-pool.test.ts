import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { runTasks } from '../../src/runtime/worker-pool.js';
import { scratchFolder } from '../support/cli.js';

function workerThat(performs: string) {
  const outfile = join(scratchFolder(), 'worker.mjs');
  const contents = `import { serveTasks } from './src/runtime/worker-pool.ts'; serveTasks(${performs});`;
  buildSync({ stdin: { contents, resolveDir: '.' }, bundle: true, platform: 'node', format: 'esm', outfile });
  return outfile;
}

test.each([1, 3])(
  '%i workers return results in task order, though the first task takes longest',
  async (workers) => {
    const file = workerThat(
      '(ms) => { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms); return -ms; }',
    );
    const progress: string[] = [];
    const onProgress = (done: number, total: number) => progress.push(`${done}/${total}`);
    expect(await runTasks(file, [80, 1, 20, 2], { workers, onProgress })).toEqual([-80, -1, -20, -2]);
    expect(progress).toEqual(['1/4', '2/4', '3/4', '4/4']);
  },
);

test('no tasks start no worker', async () => {
  expect(await runTasks('missing.js', [])).toEqual([]);
});

test('a task that throws ends the run, and a task that would never end', async () => {
  const file = workerThat('(task) => { while (task === "spin"); throw new Error(`bad ${task}`); }');
  await expect(runTasks(file, ['spin', 'seed'], { workers: 2 })).rejects.toThrow('bad seed');
});

test('a worker that exits is an error, not a hang', async () => {
  await expect(runTasks(workerThat('() => process.exit(3)'), [1])).rejects.toThrow(
    'ended early, with code 3',
  );
});

import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { compiledSource } from './test/support/compiled-source.js';

export default defineConfig({
  test: {
    globalSetup: 'test/support/bundle-first.js',
    projects: [
      {
        plugins: [compiledSource],
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/system/**'],
          setupFiles: ['test/support/seed-properties.js', 'test/support/compare-columns.js'],
          // Files share a worker's loaded modules, so a test must put back the timers and globals that it changes.
          isolate: false,
          // Many tests mostly wait, for a daemon or for probes sent in real time.
          maxWorkers: availableParallelism() + 2,
          sequence: { groupOrder: 0 },
          testTimeout: 60_000,
          hookTimeout: 60_000,
        },
      },
      {
        test: {
          name: 'system',
          include: ['test/system/**/*.test.ts'],
          // They time real packets, which another test's load would disturb.
          fileParallelism: false,
          sequence: { groupOrder: 1 },
          testTimeout: 300_000,
          hookTimeout: 300_000,
        },
      },
    ],
  },
});

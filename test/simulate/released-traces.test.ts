import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { PRESETS } from '../../src/simulate/presets.js';
import { simulate } from '../../src/simulate/simulation.js';

// The digests are of the first release's own output. Users cite a preset and a seed in place of a trace.
test.each([
  ['paper-a', 'b8eaa04da3dca20f'],
  ['paper-c', 'fef306cd625d387c'],
  ['mm1k', '22814d572a40ba48'],
  ['red-router', '7bdcab70a1c4f744'],
  ['shaped-link', 'a269b17867216d0f'],
  ['noisy-clock', '29fca15cc23dabe2'],
])('%s gives the arrival times that it was released with', (name, digest) => {
  const nanoseconds = simulate(PRESETS[name], 1).probes.receivedSeconds.map((seconds) =>
    Math.round(seconds * 1e9),
  );
  expect(createHash('sha256').update(nanoseconds.join()).digest('hex').slice(0, 16)).toBe(digest);
});

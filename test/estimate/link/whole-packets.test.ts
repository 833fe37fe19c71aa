import { expect, it } from 'vitest';
import { areWholePackets } from '../../../src/estimate/link/whole-packets.js';
import { Random } from '../../../src/numerics/random.js';

it.each([
  ['full packets', (random) => (4 + random.below(30)) * 121.1e-6, true],
  ['packets of 1442 bytes', (random) => (4 + random.below(30)) * 115.4e-6, true],
  ['pauses of any length', (random) => 5e-4 + 4e-3 * random.uniform(), false],
  ['slots of a millisecond', (random) => (1 + random.below(8)) * 1e-3, false],
])('judges gaps of %s at 100 Mbit/s', (_, gapOf, expected) => {
  const random = new Random(1);
  const gaps = new Float64Array(300).map(() => 7e-6 + gapOf(random) + 4e-6 * random.normal()).sort();
  expect(areWholePackets(gaps, 101e6)).toBe(expected);
});

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { analyzeFlow } from '../../../src/estimate/analyze.js';
import { Random } from '../../../src/numerics/random.js';
import {
  checkFrom,
  LOST,
  paced,
  throughPolicer,
  throughQueue,
  transferFrom,
  UNTIMED,
  type Row,
} from './loads.js';

const loads = fc.record({
  bursts: fc.constantFrom(1, 2, 10, 150),
  size: fc.constantFrom(1, 2, 5),
  gapMs: fc.constantFrom(0, 0.5, 3, 200),
  limit: fc.constantFrom(0, 3, 40, Infinity),
  isPoliced: fc.boolean(),
  isCheck: fc.boolean(),
  lostPercent: fc.constantFrom(0, 0, 10, 100),
  untimedPercent: fc.constantFrom(0, 0, 50, 100),
  jitterMs: fc.constantFrom(0, 0, 30),
  bytes: fc.constantFrom(0, 60, 1000, 1000, 9000),
  seed: fc.nat(),
});

it('answers any load with finite figures inside their intervals', () => {
  fc.assert(
    fc.property(loads, (load) => {
      const random = new Random(load.seed);
      const sentMs = paced(load.bursts, load.gapMs, 0, load.size);
      const served = load.isPoliced
        ? throughPolicer(sentMs, load.limit)
        : throughQueue(sentMs, { limitMs: load.limit });
      const rows = served.map(([sent, wait]): Row => {
        if (random.below(100) < load.lostPercent) return [sent, LOST];
        return [
          sent,
          random.below(100) < load.untimedPercent
            ? UNTIMED
            : wait + (load.jitterMs * random.below(100)) / 100,
        ];
      });
      const flow = load.isCheck ? checkFrom(rows, rows.slice(0, 3)) : transferFrom(rows, { connections: 2 });
      flow.probes.bytes.fill(load.bytes);
      const { estimate, diagnosis, periods } = analyzeFlow(flow);
      const figures = [...Object.values(estimate), ...periods.map(({ waitP50Seconds }) => waitP50Seconds)];
      for (const { status, value, low, high } of figures.filter((figure) => typeof figure === 'object')) {
        if (status !== 'unknown') expect(Number.isFinite(value)).toBe(true);
        if (status === 'estimated')
          expect([low <= value, value <= high, high < Infinity]).toEqual([true, true, true]);
      }
      expect(JSON.stringify(diagnosis)).not.toMatch(/NaN|Infinity|undefined/);
    }),
    { numRuns: 120 },
  );
});

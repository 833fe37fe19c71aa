import { describe, expect, it } from 'vitest';
import { LOST, UNTIMED } from '../../src/probes/batch.js';
import { ProbeBuilder } from '../../src/probes/builder.js';
import { flowOf, PLAIN_TRAITS } from '../../src/probes/flow.js';
import { transferBlocks } from '../../src/report/transfer-blocks.js';
import { transferCharts } from '../../src/report/transfer-charts.js';

/** 1,000 bytes every millisecond, of which every tenth packet is lost, with a round trip of 50 ms. */
function load(count: number, timeOf: (sentSeconds: number, seq: number) => number = (sent) => sent + 0.05) {
  const builder = new ProbeBuilder();
  for (let i = 0; i < count; i++) builder.add(i, i / 1000, i % 10 === 5 ? LOST : timeOf(i / 1000, i), 1000);
  return flowOf(builder.view(), { traits: { ...PLAIN_TRAITS, delay: 'round-trip', load: 'tcp' } });
}

describe("a load's charts", () => {
  it('show the delivered and lost rates, counting untimed segments', () => {
    const [{ series, markers }] = transferCharts(
      load(10_000, (sent, i) => (i % 2 ? sent + 0.05 : UNTIMED)),
      7.2e6,
    );
    expect(series.map(({ y }) => y[20])).toEqual([expect.closeTo(7.2, 0), expect.closeTo(0.8, 0)]);
    expect(markers).toMatchObject([{ value: 7.2 }]);
  });

  it('keep a lone spike when they thin a long transfer', () => {
    const [, { series }] = transferCharts(
      load(100_000, (sent, i) => sent + (i === 77_777 ? 0.4 : 0.05)),
      null,
    );
    expect(series[0].x.length).toBeLessThan(13_000);
    expect(Math.max(...(series[0].y as number[]))).toBeCloseTo(400);
  });

  it('leave out the delay where none is known, and all for light probes', () => {
    expect(
      transferCharts(
        load(100, () => UNTIMED),
        null,
      ).map(({ title }) => title),
    ).toEqual(['Rate against time']);
    expect(transferBlocks({ ...load(100), traits: PLAIN_TRAITS }, null)).toEqual([]);
  });
});

// The figures of docs/lab-pareto-wait.md. Usage: node bench/lab/pareto-wait.js [PART...]
import { readFileSync } from 'node:fs';
import { checkNear, checkRange, lab, runParts, show } from './compare.js';

const { cases } = JSON.parse(
  readFileSync(new URL('../../fixtures/pareto-wait.json', import.meta.url), 'utf8'),
);

function checkQuantiles(flags, tolerances) {
  for (const { alpha, quantiles } of cases) {
    const result = lab(`pareto-wait --alpha ${alpha} ${flags}`);
    for (const [i, p] of Object.keys(quantiles).entries()) {
      const label = `alpha ${alpha}, quantile ${p}`;
      if (tolerances[i]) checkNear(label, result.quantiles[p], quantiles[p], tolerances[i]);
      else show(label, result.quantiles[p], 'exact', quantiles[p]);
    }
  }
}

runParts({
  transform: () => checkQuantiles('--method transform', [0.001, 0.001, 0.001, 0.001]),
  'long-run': () =>
    checkQuantiles('--method simulation --customers 20M --replications 1', [0.04, 0.05, 0.08, 0.35]),
  replications: () => checkQuantiles('--method simulation', [0.04, 0.06, 0.08]),
  mean() {
    const overExact = (alpha, replications) => {
      const result = lab(
        `pareto-wait --alpha ${alpha} --method simulation --customers 20M --replications ${replications}`,
      );
      return result.simulation.meanWait.median / result.exactMeanWait;
    };
    checkRange('simulated over exact mean, CV 5', overExact(2.083333, 15), 0, 0.7);
    checkNear('simulated over exact mean, alpha 3.5', overExact(3.5, 3), 1, 0.03);
  },
  intervals() {
    for (const customers of ['100k', '500k', '5M']) {
      const { simulation } = lab(
        `pareto-wait --method simulation --quantiles 0.5,0.8,0.9 --customers ${customers}`,
      );
      const halfWidths = Object.values(simulation.quantiles).map(
        ({ mean, intervalForMean }) => intervalForMean.high - mean,
      );
      show(`half-widths, 20 × ${customers}`, ...halfWidths);
    }
    show(
      "0.99 at Chen-Kelton's size",
      lab('pareto-wait --method simulation --customers 4226').quantiles[0.99],
    );
  },
});

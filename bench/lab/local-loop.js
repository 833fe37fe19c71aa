// The figures of docs/lab-local-loop.md. Usage: node bench/lab/local-loop.js [PART...]
import { checkNear, lab, runParts, show } from './compare.js';

const SOURCES = [2500, 5000, 7500, 10_000];

function run(flags) {
  const { outcome, formulas } = lab(`local-loop --no-check ${flags}`);
  const { reference, cross, fairness, convergence } = outcome;
  const kept = (share) => reference.guaranteedRates.find((entry) => entry.share === share).rateBps / 1000;
  console.log(flags);
  show(
    '  kbit/s, its half-width',
    reference.goodputBps / 1000,
    (convergence.goodputIntervalBps.high - reference.goodputBps) / 1000,
  );
  show(
    '  % lost, timed out, restarted',
    100 * reference.lossProbability,
    100 * reference.timeoutProbability,
    100 * reference.idleRestartProbability,
  );
  show('  round trip, formula (1)', reference.roundTripSeconds, formulas.squareRoot.asTabulatedBps / 1000);
  show('  kbit/s that 95, 90, 80, 50 % keep', ...[0.95, 0.9, 0.8, 0.5].map(kept));
  show('  iterations, settled', outcome.iterations.length, convergence.isSettled);
  if (cross)
    show(
      '  rate ratio, both queues, fair',
      fairness.goodputRatio,
      reference.queuedPackets,
      cross.queuedPackets,
      fairness.isFair,
    );
  return reference;
}

function table3(scheme) {
  const published = [
    [1151.9, 0.1],
    [775.2, 0.2],
    [41.9, 0.1],
    [20.6, 0.1],
  ];
  for (const [i, sources] of SOURCES.entries()) {
    const { goodputBps } = run(`--sources ${sources} --scheme ${scheme}`);
    // The paper does not expect scheme 0 to work.
    if (scheme !== '0') checkNear('  goodput', goodputBps / 1000, ...published[i]);
  }
}

runParts({
  ftp() {
    const published = [
      ['individual --buffer 5', 0.0454, 0.85],
      ['individual --buffer 10', 0.0159, 1.69],
      ['shared --buffer 150', 0.0377, 1.29],
      ['shared --buffer 300', 0.0185, 2.07],
    ];
    for (const [buffer, loss, roundTripSeconds] of published) {
      for (const scheme of ['direct', '2', '1', '0']) {
        const flow = run(`--traffic ftp --buffering ${buffer} --scheme ${scheme}`);
        if (scheme === '0' || scheme === '1') continue;
        checkNear('  goodput', flow.goodputBps / 8000, 4.16, 0.01);
        checkNear('  loss', flow.lossProbability, loss, 0.35);
        checkNear('  round trip', flow.roundTripSeconds, roundTripSeconds, 0.25);
      }
    }
  },
  direct: () => table3('direct'),
  'scheme-2': () => table3('2'),
  'scheme-1': () => table3('1'),
  'scheme-0': () => table3('0'),
  backbone() {
    for (const load of [0.9, 1])
      for (const sources of SOURCES) run(`--sources ${sources} --backbone-load ${load} --scheme direct`);
  },
  variance() {
    for (const [download, think] of [
      [5, 1],
      [5, 5],
      [10, 10],
    ])
      run(`--download-variation ${download} --think-variation ${think} --scheme direct`);
  },
  planning() {
    for (const rate of ['250k', '100k'])
      show(
        `users that keep ${rate}`,
        lab(`local-loop --target-rate ${rate} --scheme direct --iterations 9`).plan.sources,
      );
  },
});

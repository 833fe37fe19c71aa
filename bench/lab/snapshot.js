// The figures of docs/lab-snapshot.md. Usage: node bench/lab/snapshot.js [PART...]
import { checkNear, checkRange, lab, runParts, show } from './compare.js';

const snapshots = (flags) => lab(`snapshot --snapshots 100k --conventional-flows 0 ${flags}`);

/** Each target is a mean, its margin, and the largest distance. */
function checkWindows(discipline, targets) {
  for (const window of [1, 10, 100]) {
    for (const { compensation, meanFlows, distance, started } of snapshots(
      `--discipline ${discipline} --window ${window} --compensation none`,
    ).estimates) {
      const label = `W = ${window}, ${compensation}`;
      if (window === 1 || compensation === 'none') {
        show(`${label}: mean, distance`, meanFlows, distance);
        continue;
      }
      const [mean, margin, largestDistance] = targets[compensation];
      checkRange(`${label}: mean`, meanFlows, mean - margin, mean + margin);
      checkRange(`${label}: distance`, distance, 0, largestDistance);
      if (started) show(`${label}, started: mean, distance`, started.meanFlows, started.distance);
    }
  }
}

runParts({
  fq: () => checkWindows('fq', { repaired: [2.65, 0.06, 0.01], 'extra-bytes': [2.81, 0.05, 0.03] }),
  sjf: () => checkWindows('sjf', { repaired: [1.323, 0.015, 0.02], 'extra-bytes': [1.37, 0.02, 0.035] }),
  'sjf-n'() {
    for (const [n, mean] of Object.entries({ 1: 1.707, 3: 1.345, 5: 1.322, 10: 1.322 }))
      checkNear(`SJF-${n}`, snapshots(`--discipline sjf-${n}`).meanFlows, mean, 0.02);
  },
  conventional() {
    for (const discipline of ['fq', 'sjf'])
      for (const run of lab(`snapshot --snapshots 2 --discipline ${discipline}`).conventional)
        show(
          `${discipline}, ${Math.round(run.seconds)} s: mean, realised load`,
          run.meanFlows,
          run.realisedLoad,
        );
  },
});

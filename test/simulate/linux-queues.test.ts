import { readFileSync } from 'node:fs';
import { mean, median } from 'simple-statistics';
import { expect, test } from 'vitest';
import { simulate } from '../../src/simulate/simulation.js';

const { cases } = JSON.parse(readFileSync('fixtures/linux-queues.json', 'utf8'));

/** Within a factor of two, give or take the chance in a small count. */
function expectSimilarCount(ours, theirs) {
  expect(ours).toBeLessThan(2 * theirs + 15);
  expect(theirs).toBeLessThan(2 * ours + 15);
}

function figuresOf({ probes, truth }) {
  const fromSeconds = truth.scenario.cross[0].startSeconds + 3;
  const waits = probes.receivedSeconds
    .map((received, i) => received - probes.sentSeconds[i] - truth.baseDelaySeconds)
    .filter((wait, i) => probes.sentSeconds[i] >= fromSeconds && !Number.isNaN(wait));
  return { ...truth, medianWaitSeconds: median([...waits]) };
}

test.each(cases)('$name waits, drops and carries as under Linux', ({ scenario, linux }) => {
  // One run's rate wanders unlike another's.
  const [seeds, rateShare] = scenario.links[0].varying ? [[1, 2, 3, 4, 5, 6], 0.15] : [[1], 0.05];
  const runs = seeds.map((seed) => figuresOf(simulate(scenario, seed)));
  const ours = (figure) => mean(runs.map((run) => run[figure] ?? 0));
  const expectWithin = (share, figure, slack = 0) =>
    expect(Math.abs(ours(figure) - linux[figure]), figure).toBeLessThanOrEqual(share * linux[figure] + slack);
  expectWithin(0.15, 'medianWaitSeconds', 1e-4);
  expectWithin(0.3, 'overflowWaitSeconds');
  expectWithin(rateShare, 'crossCarriedBps');
  expectSimilarCount(ours('probesLost'), linux.probesLost);
  expectSimilarCount(ours('packetsDropped'), linux.packetsDropped);
});

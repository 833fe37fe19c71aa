import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { mean } from 'simple-statistics';
import { describe, expect, test } from 'vitest';
import { isLost } from '../../src/probes/batch.js';
import { PRESETS } from '../../src/simulate/presets.js';
import { onTandem } from '../../src/simulate/scenario.js';
import { simulate } from '../../src/simulate/simulation.js';
import { scratchFolder } from '../support/cli.js';
import { lacksTools } from '../support/tools.js';

const SEEDS = [1, 2, 3, 4, 5, 6];
// Sampling error must be well inside the tolerance, which is tightest in case A.
const PROBES = { a: 40_000, b: 15_000, c: 15_000 };
type PaperCase = keyof typeof PROBES;

/** Each probe's delay in real ns-2, NaN for a loss. It does not use our reader, so that the two cannot err alike. */
function delaysInNs2(paperCase: PaperCase, links: number, bottleneck: number, seed: number) {
  const trace = join(scratchFolder(), 'out.tr');
  execFileSync(
    'ns',
    [
      'fixtures/ns2-scenarios/paper-case.tcl',
      paperCase,
      links,
      bottleneck,
      seed,
      PROBES[paperCase],
      trace,
    ].map(String),
  );
  const probeEvent = new RegExp(`^([+rd]) (\\S+) (\\d+) (\\d+) .* 0\\.0 ${links}\\.0 \\d+ (\\d+)$`, 'gm');
  const sentSeconds = new Map<string, number>();
  const delays: number[] = [];
  for (const [, event, time, from, to, uid] of readFileSync(trace, 'latin1').matchAll(probeEvent)) {
    if (event === '+' && from === '0') sentSeconds.set(uid, Number(time));
    if (event === 'r' && Number(to) === links) delays.push(Number(time) - sentSeconds.get(uid)!);
    if (event === 'd') delays.push(NaN);
  }
  return delays;
}

function delaysInOurs(paperCase: PaperCase, links: number, bottleneck: number, seed: number) {
  const scenario = onTandem(PRESETS[`paper-${paperCase}`], links, bottleneck);
  const { probes } = simulate(
    { ...scenario, probes: { ...scenario.probes, count: PROBES[paperCase] } },
    seed,
  );
  return Array.from(probes.receivedSeconds, (received, i) => received - probes.sentSeconds[i]);
}

/** Propagation is left out of the delay, where it would hide a difference. */
function summaryOf(delays: number[], links: number) {
  const arrived = delays.filter((delay) => !isLost(delay));
  return { loss: 1 - arrived.length / delays.length, delaySeconds: mean(arrived) - 0.01 * links };
}

describe.skipIf(lacksTools('ns'))('the simulator beside ns-2', () => {
  test.for([
    { paperCase: 'a', links: 1, bottleneck: 1, tolerance: 0.05 },
    { paperCase: 'b', links: 1, bottleneck: 1, tolerance: 0.25 },
    { paperCase: 'c', links: 1, bottleneck: 1, tolerance: 0.25 },
    { paperCase: 'a', links: 3, bottleneck: 2, tolerance: 0.05 },
    { paperCase: 'b', links: 2, bottleneck: 1, tolerance: 0.25 },
    { paperCase: 'c', links: 3, bottleneck: 3, tolerance: 0.25 },
  ] as const)(
    'case $paperCase, link $bottleneck of $links: loss and mean delay within $tolerance',
    async (row, { annotate }) => {
      const { paperCase, links, bottleneck, tolerance } = row;
      const [theirs, ours] = [delaysInNs2, delaysInOurs].map((delaysOf) =>
        summaryOf(
          SEEDS.flatMap((seed) => delaysOf(paperCase, links, bottleneck, seed)),
          links,
        ),
      );
      await annotate(JSON.stringify({ ours, theirs }));
      expect(Math.abs(ours.loss / theirs.loss - 1)).toBeLessThan(tolerance);
      expect(Math.abs(ours.delaySeconds / theirs.delaySeconds - 1)).toBeLessThan(tolerance);
    },
  );
});

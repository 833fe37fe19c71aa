import { UsageError } from '../../common/errors.js';
import { within } from '../../common/limits.js';
import type { Warning } from '../../common/warning.js';
import { meanValueGoodputBps, squareRootRates, type SquareRootRates } from './results/formulas.js';
import { MIN_ITERATIONS, type LoopOutcome } from './iteration.js';
import { MAX_SOURCES, resolveModel, saturationSources } from './model.js';
import { mostSources, type Plan } from './planning.js';
import { runLoops } from './run-loops.js';
import { refuseContradictions, resolveRun, type LocalLoopOptions, type RunSettings } from './settings.js';

/** What `lab local-loop --json` prints. */
export interface LocalLoopResult {
  schemaVersion: 1;
  settings: RunSettings;
  /** Of a reference connection while it downloads, by the chosen scheme. */
  goodputBps: number;
  outcome: LoopOutcome;
  /** The direct simulation of all flows, unless that is the chosen scheme or was turned off. */
  check: LoopOutcome | null;
  formulas: {
    squareRoot: SquareRootRates;
    meanValueBps: number | null;
    /** Null for ftp traffic. */
    saturationSources: number | null;
  };
  /** Null without a target rate. With one, the rest of the result is for this many users, or for one. */
  plan: Plan | null;
  warnings: Warning[];
}

const NOTABLE_DISAGREEMENT = 0.1;

/** Each trial is a short direct simulation, which needs no fixed point to be trusted. */
async function planFor(targetRateBps: number, options: LocalLoopOptions): Promise<Plan> {
  within('target rate', targetRateBps, { above: 0 });
  const { model, targetShare } = resolveRun(resolveModel({ ...options, sources: 1 }), {
    ...options,
    references: 1,
  });
  const rateWith = async (sources: number): Promise<number> => {
    const trial = { ...options, scheme: 'direct', references: 1, maxIterations: MIN_ITERATIONS } as const;
    const run = resolveRun({ ...model, sources }, trial);
    const [{ reference }] = await runLoops([run], `trying ${sources} sources`, options);
    const guaranteed = reference.guaranteedRates.find(({ share }) => share === targetShare);
    if (!guaranteed)
      throw new UsageError('no download was long enough to take a rate from; lower the rate packets');
    return guaranteed.rateBps;
  };
  // By formula (3), with more users than this even the mean goodput is below the target.
  const firstGuess =
    model.capacityBps / targetRateBps + (model.traffic === 'web' ? saturationSources(model) : 0);
  return {
    targetRateBps,
    targetShare,
    ...(await mostSources(rateWith, targetRateBps, firstGuess, MAX_SOURCES)),
  };
}

function warningsOf(outcome: LoopOutcome, check: LoopOutcome | null, plan: Plan | null): Warning[] {
  const disagreement = check ? Math.abs(outcome.reference.goodputBps / check.reference.goodputBps - 1) : 0;
  const candidates: [applies: boolean, code: string, message: string][] = [
    [
      !outcome.convergence.isSettled,
      'not-converged',
      'The goodput was still drifting at the last iteration; allow more iterations.',
    ],
    [
      outcome.fairness?.isFair === false,
      'unfair-fixed-point',
      'The cross flows differ from the reference connection in rate or in queue; trust the direct simulation more.',
    ],
    [
      disagreement > NOTABLE_DISAGREEMENT,
      'check-disagrees',
      "The scheme's goodput is over 10 % from that of the direct simulation.",
    ],
    [
      plan?.sources === 0,
      'target-out-of-reach',
      'Even a single user misses the target: slow start, the window or a link holds downloads back.',
    ],
    [
      plan?.sources === MAX_SOURCES,
      'search-limit',
      `The search stops at ${MAX_SOURCES} users; more may fit.`,
    ],
  ];
  return candidates.filter(([applies]) => applies).map(([, code, message]) => ({ code, message }));
}

/** What each of many TCP users gets from a shared fair-queueing router, after Baccelli, Hong and Liu. */
export async function studyLocalLoop(options: LocalLoopOptions = {}): Promise<LocalLoopResult> {
  refuseContradictions(options);
  const plan = options.targetRateBps === undefined ? null : await planFor(options.targetRateBps, options);
  const load = within('load', options.load ?? 1, { above: 0 });
  const model = resolveModel(plan ? { ...options, sources: Math.max(1, plan.sources) } : options, load);
  const settings = resolveRun(model, options);
  const isChecked = (options.check ?? true) && settings.scheme !== 'direct';
  const runs = isChecked ? [settings, { ...settings, scheme: 'direct' as const }] : [settings];
  const [outcome, check = null] = await runLoops(runs, 'iterations', options);
  return {
    schemaVersion: 1,
    settings,
    goodputBps: outcome.reference.goodputBps,
    outcome,
    check,
    formulas: {
      squareRoot: squareRootRates(outcome.reference, model.packetBytes),
      meanValueBps: meanValueGoodputBps(model),
      saturationSources: model.traffic === 'web' ? saturationSources(model) : null,
    },
    plan,
    warnings: warningsOf(outcome, check, plan),
  };
}

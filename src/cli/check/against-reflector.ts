import { analyzeFlow } from '../../estimate/analyze.js';
import type { Report } from '../../estimate/report.js';
import { readKeyFile } from '../../live/authentication.js';
import type { Hindrance } from '../../live/check/ledger.js';
import { runCheck, type CheckRun, type LegRun } from '../../live/check/run-check.js';
import type { Direction } from '../../live/check/wire.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { hindranceWarning } from '../../report/check-hindrances.js';
import { checkProgressText } from '../../report/check-text.js';
import type { Measurement } from './measurement.js';

/** The flags of a check against a reflector. */
export interface ReflectorFlags {
  direction?: Direction | 'both';
  maxRate?: number;
  maxBytes?: number;
  size?: number;
  keyFile?: string;
  hops?: boolean;
}

/** These touch the data. The others only held the load back, which is no news if it was enough. */
const ALWAYS_TOLD: Hindrance[] = ['receiver', 'silence', 'interrupt'];

/** A load that got this near its limit was held by the limit. */
const NEAR_LIMIT_SHARE = 0.9;

function isConclusive({ diagnosis: { queue }, estimate }: Report): boolean {
  if (queue === 'none' || queue === 'unknown' || estimate.capacityBps.status !== 'estimated') return false;
  return queue !== 'drop-tail' || estimate.bufferSeconds.status === 'estimated';
}

/** The hindrances that explain a result. A host that stalls and a limit on the rate come together; the nearer one counts. */
export function tellingHindrances(hindrances: Hindrance[], report: Report, maxRateBps: number): Hindrance[] {
  if (isConclusive(report)) return hindrances.filter((hindrance) => ALWAYS_TOLD.includes(hindrance));
  if (!hindrances.includes('rate') || !hindrances.includes('sender')) return hindrances;
  const isAtLimit = (report.estimate.capacityBps.value ?? 0) >= NEAR_LIMIT_SHARE * maxRateBps;
  return hindrances.filter((hindrance) => hindrance !== (isAtLimit ? 'sender' : 'rate'));
}

/** The flow with a warning for each such hindrance, so that they are saved with it. */
function explained({ flow, hindrances, direction }: LegRun, { terms }: CheckRun): ProbeFlow {
  if (hindrances.length === 0) return flow;
  const told = tellingHindrances(hindrances, analyzeFlow(flow), terms.budget.maxRateBps);
  return { ...flow, warnings: told.map((hindrance) => hindranceWarning(hindrance, direction, terms)) };
}

/** Runs the check that the flags ask for. */
export async function measureAgainstReflector(
  target: string,
  flags: ReflectorFlags,
  signal: AbortSignal,
  showProgress: (text: string) => void,
): Promise<Measurement> {
  const { direction = 'both' } = flags;
  const run = await runCheck(target, {
    directions: direction === 'both' ? undefined : [direction],
    maxRateBps: flags.maxRate,
    maxBytes: flags.maxBytes,
    payloadBytes: flags.size,
    key: flags.keyFile === undefined ? undefined : await readKeyFile(flags.keyFile),
    timesHops: flags.hops ?? 'if-cheap',
    signal,
    onProgress: (progress) => showProgress(checkProgressText(progress)),
  });
  const { seconds, terms } = run;
  const measurement: Measurement = {
    flows: {},
    check: {
      target: run.target,
      seconds,
      idleRoundTripSeconds: terms.roundTripSeconds,
      up: null,
      down: null,
    },
  };
  for (const leg of run.legs) {
    measurement.flows[leg.direction] = explained(leg, run);
    measurement.check[leg.direction] = { seconds: leg.seconds, sentBytes: leg.sentBytes, where: leg.where };
  }
  return measurement;
}

// The paper's eleven schemes: each solves two measured moments for the buffer K and the cross rate λ.
import { sizeWithWeightSum } from '../../queueing/md1k.js';
import { SCHEME_IDS, type Moments, type SchemeId, type SchemeResult, type SchemeStatus } from '../report.js';
import { MAX_BUFFER_PACKETS, type Solution } from './level-curve.js';
import { MomentEquations } from './moment-equations.js';

/** The rates that the schemes take as known, in packets a second. */
export interface SchemeRates {
  /** γ */
  probesPerSecond: number;
  /** μ: the capacity over the mean packet size; null if that is not known. */
  servedPerSecond: number | null;
}

const SCHEME_MOMENTS: Record<SchemeId, [keyof Moments, keyof Moments]> = {
  I: ['lossProbability', 'utilization'],
  II: ['lossProbability', 'responseSeconds'],
  III: ['lossProbability', 'conditionalLoss'],
  IV: ['lossProbability', 'conditionalNonLoss'],
  V: ['utilization', 'responseSeconds'],
  VI: ['utilization', 'conditionalLoss'],
  VII: ['utilization', 'conditionalNonLoss'],
  VIII: ['responseSeconds', 'conditionalLoss'],
  IX: ['responseSeconds', 'conditionalNonLoss'],
  X: ['conditionalLoss', 'conditionalNonLoss'],
  XI: ['lossProbability', 'utilization'],
};

const REASONS = {
  'no-loss': 'No probe was lost, so the buffer was never seen full.',
  'no-solution': 'No queue of this model has both of these moments.',
  'several-solutions': 'Several queues of this model have both of these moments.',
  unbounded: 'These moments fit every buffer that is deep enough.',
  'capacity-unknown': 'The capacity is unknown; give it with --capacity.',
  'no-data': 'The input does not give both of these moments.',
  'not-poisson': 'The schemes assume light Poisson probes, and these packets are the load itself.',
} satisfies Record<Exclude<SchemeStatus, 'ok'>, string>;

/** Lets a solution that lies exactly on K = 1 or λ = 0 survive rounding. */
const SLACK = 1e-9;

type Outcome = { status: SchemeStatus; load?: number; size?: number; detail?: string };

function outcomeOf(
  candidates: Solution[],
  probeLoad: number,
  otherwise: SchemeStatus = 'no-solution',
): Outcome {
  const solutions = candidates.filter(({ load, size }) => size >= 1 - SLACK && load >= probeLoad - SLACK);
  if (solutions.length === 0) return { status: otherwise };
  if (solutions.length === 1) return { status: 'ok', ...solutions[0] };
  return {
    status: 'several-solutions',
    detail: `K is ${solutions.map(({ size }) => size.toFixed(1)).join(' or ')}.`,
  };
}

/** Schemes I and XI, which need no search. */
function fromLossAndUtilization(id: SchemeId, loss: number, utilization: number, probeLoad: number): Outcome {
  const load = utilization / (1 - loss);
  if (utilization === 1) return { status: 'unbounded', load };
  if (loss === 0) return { status: 'no-loss', load };
  const idle = 1 - utilization;
  // log(P_L / idle) / log ρ, in a form that holds its precision as ρ nears 1.
  const exponentialSize =
    loss === idle ? 1 / loss - 1 : Math.log1p((loss - idle) / idle) / Math.log1p((loss - idle) / (1 - loss));
  const size = id === 'I' ? exponentialSize : sizeWithWeightSum(load, (1 - loss) / idle, MAX_BUFFER_PACKETS);
  return size === null ? { status: 'unbounded', load } : outcomeOf([{ load, size }], probeLoad);
}

function solve(id: SchemeId, moments: Moments, equations: MomentEquations): Outcome {
  const [first, second] = SCHEME_MOMENTS[id];
  const [firstValue, secondValue] = [moments[first], moments[second]];
  const isClosedForm = id === 'I' || id === 'XI';
  if (moments.lossProbability === 0 && !isClosedForm && id !== 'V') return { status: 'no-loss' };
  if (firstValue === null || secondValue === null || moments.lossProbability === 1)
    return { status: 'no-data' };
  if (isClosedForm) return fromLossAndUtilization(id, firstValue, secondValue, equations.probeLoad);
  if (first === 'utilization' && firstValue === 1) return { status: 'unbounded' };
  const { solutions, holdsWithoutEnd } = equations.solve(first, second);
  return outcomeOf(solutions, equations.probeLoad, holdsWithoutEnd ? 'unbounded' : 'no-solution');
}

/** K and λ by each of the schemes I to XI, or the reason why one has no answer. */
export function solveSchemes(
  moments: Moments,
  { probesPerSecond, servedPerSecond }: SchemeRates,
): SchemeResult[] {
  const resultOf = (id: SchemeId, { status, load, size, detail }: Outcome): SchemeResult => {
    const crossRate = (load ?? NaN) * (servedPerSecond ?? NaN) - probesPerSecond;
    return {
      id,
      status,
      bufferPackets: size ?? null,
      crossPacketsPerSecond: Number.isFinite(crossRate) ? Math.max(crossRate, 0) : null,
      reason: status === 'ok' ? null : [REASONS[status], detail].filter(Boolean).join(' '),
    };
  };
  if (!(probesPerSecond > 0)) return SCHEME_IDS.map((id) => resultOf(id, { status: 'no-data' }));
  if (!servedPerSecond) return SCHEME_IDS.map((id) => resultOf(id, { status: 'capacity-unknown' }));
  const equations = new MomentEquations(moments, probesPerSecond, servedPerSecond);
  return SCHEME_IDS.map((id) => resultOf(id, solve(id, moments, equations)));
}

/** What the schemes say of a flow that is the load itself: nothing, and why. */
export function inapplicableSchemes(): SchemeResult[] {
  const blank = { bufferPackets: null, crossPacketsPerSecond: null };
  return SCHEME_IDS.map((id) => ({ id, status: 'not-poisson', ...blank, reason: REASONS['not-poisson'] }));
}

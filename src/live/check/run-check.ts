import { UsageError } from '../../common/errors.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { nowSeconds } from '../clock.js';
import { endpointText, parseEndpoint } from '../endpoint.js';
import { budgetOf, type Budget } from './budget.js';
import { Handshake, type Terms } from './handshake.js';
import type { Hindrance } from './ledger.js';
import { Leg, type Progress } from './leg.js';
import { Line } from './line.js';
import { createPlan } from './plan/plan.js';
import type { Plan, PlanLimits } from './steps.js';
import { DIRECTIONS, LOAD_PAYLOAD_BYTES, type Direction } from './wire.js';

/** How to run a check. The budget holds for each direction. */
export interface CheckOptions extends Partial<Budget> {
  /** Both if left out. Upstream always goes first. */
  directions?: readonly Direction[];
  /** The UDP payload of a load packet; if left out, the largest that gets through. */
  payloadBytes?: number;
  key?: Uint8Array;
  /** Ends the check early, with what it has. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Decides what to send, in place of the usual plan. */
  planner?: (limits: PlanLimits) => Plan;
}

/** One direction of a check. */
export interface LegRun {
  direction: Direction;
  flow: ProbeFlow;
  seconds: number;
  /** Of load and companions, in whole frames. */
  sentBytes: number;
  hindrances: Hindrance[];
}

/** A finished check. */
export interface CheckRun {
  target: string;
  terms: Pick<Terms, 'budget' | 'offered' | 'sizes' | 'roundTripSeconds'>;
  seconds: number;
  /** The directions that were begun. */
  legs: LegRun[];
}

/** From the first packet to the last. It leaves a second of the promised 15 for starting and for the analysis. */
const MOST_SECONDS = 14;
/** Kept free at the end of each direction's share of the time, for the queue to drain. */
const DRAIN_SECONDS = 0.8;
/** A first direction with a very deep queue may drain into the second's time by this much. */
const LONG_DRAIN_SECONDS = 2;
/** A lost `bye` keeps the reflector from its next check for a few seconds. */
const BYES = 3;

/**
 * Loads the path to the reflector at `HOST:PORT`, one direction after the other, and returns each as a flow.
 * Throws `UsageError` for a wrong option, and `InputError` if the reflector takes no part.
 */
export async function runCheck(targetText: string, options: CheckOptions = {}): Promise<CheckRun> {
  const endpoint = parseEndpoint(targetText);
  if (endpoint.port === 0) throw new UsageError(`${targetText}: nothing can listen on port 0`);
  const { payloadBytes, directions = DIRECTIONS } = options;
  const { least, most } = LOAD_PAYLOAD_BYTES;
  if (
    payloadBytes !== undefined &&
    !(Number.isInteger(payloadBytes) && payloadBytes >= least && payloadBytes <= most)
  ) {
    throw new UsageError(`--size must be a whole number from ${least} to ${most} bytes, not ${payloadBytes}`);
  }
  const wanted = budgetOf(options, '--max-rate', '--max-bytes');
  const target = endpointText(endpoint);

  const line = await Line.open(endpoint, options.key);
  const startSeconds = nowSeconds();
  try {
    const terms = await new Handshake(line, target).agree(wanted, payloadBytes);
    const legs: LegRun[] = [];
    const waiting = DIRECTIONS.filter((direction) => directions.includes(direction));
    try {
      for (const [index, direction] of waiting.entries()) {
        const leftSeconds = startSeconds + MOST_SECONDS - nowSeconds();
        const leg = await runLeg(
          direction,
          { line, terms, target },
          options,
          leftSeconds,
          waiting.length - index,
        );
        legs.push(leg);
        if (leg.hindrances.includes('silence') || leg.hindrances.includes('interrupt')) break;
      }
    } finally {
      for (let i = 0; i < BYES; i++) line.send('companion', { type: 'bye', session: terms.session });
    }
    return { target, terms, seconds: nowSeconds() - startSeconds, legs };
  } finally {
    line.close();
  }
}

async function runLeg(
  direction: Direction,
  { line, terms, target }: { line: Line; terms: Terms; target: string },
  { planner = createPlan, signal, onProgress }: CheckOptions,
  leftSeconds: number,
  legsLeft: number,
): Promise<LegRun> {
  const { budget, sizes, roundTripSeconds } = terms;
  const shareSeconds = leftSeconds / legsLeft;
  const maxSeconds = Math.max(shareSeconds - DRAIN_SECONDS - roundTripSeconds, 0);
  const plan = planner({ ...budget, ...sizes, maxSeconds, roundTripSeconds });
  const leg = new Leg(direction, line, terms, plan, {
    loadUntilSeconds: nowSeconds() + maxSeconds,
    drainUntilSeconds: nowSeconds() + Math.min(shareSeconds + LONG_DRAIN_SECONDS, leftSeconds),
    signal,
    onProgress,
  });
  const seconds = await leg.run();
  const { ledger } = leg;
  const flow = ledger.flow(direction, `${direction === 'up' ? 'to' : 'from'} ${target}`);
  return { direction, flow, seconds, sentBytes: ledger.sentBytes, hindrances: [...ledger.hindrances] };
}

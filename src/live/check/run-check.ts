import { UsageError } from '../../common/errors.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { monotonicSeconds } from '../clock.js';
import { endpointText, parseEndpoint } from '../endpoint.js';
import type { QueuePlace } from '../hops/queue-place.js';
import { budgetOf, type Budget } from './budget.js';
import { Handshake, type Terms } from './handshake.js';
import { HopTiming } from './hop-timing.js';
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
  /** Whether to send ICMP echoes to the routers on the way. `if-cheap`: only where that needs no other program. */
  timesHops?: boolean | 'if-cheap';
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
  where: QueuePlace | null;
}

/** A finished check. */
export interface CheckRun {
  target: string;
  terms: Pick<Terms, 'budget' | 'offered' | 'sizes' | 'roundTripSeconds'>;
  seconds: number;
  /** The directions that were begun. */
  legs: LegRun[];
}

interface Route {
  target: string;
  line: Line;
  hops: HopTiming | null;
  endSeconds: number;
}

/** From the first packet to the last. It leaves some of the promised 15 s for starting and for the analysis. */
const MOST_SECONDS = 13.5;
/** Kept free at the end of each direction's share of the time, for the queue to drain. */
const DRAIN_SECONDS = 0.8;
/** A first direction with a very deep queue may drain into the second's time by this much. */
const LONG_DRAIN_SECONDS = 2;
/** A lost `bye` keeps the reflector from its next check for a few seconds. */
const BYES = 3;

function demandSize(payloadBytes: number | undefined): void {
  const { least, most } = LOAD_PAYLOAD_BYTES;
  if (payloadBytes === undefined) return;
  if (Number.isInteger(payloadBytes) && payloadBytes >= least && payloadBytes <= most) return;
  throw new UsageError(`--size must be a whole number from ${least} to ${most} bytes, not ${payloadBytes}`);
}

/**
 * Loads the path to the reflector at `HOST:PORT`, one direction after the other, and returns each as a flow.
 * Throws `UsageError` for a wrong option, and `InputError` if the reflector takes no part.
 */
export async function runCheck(targetText: string, options: CheckOptions = {}): Promise<CheckRun> {
  const endpoint = parseEndpoint(targetText);
  if (endpoint.port === 0) throw new UsageError(`${targetText}: nothing can listen on port 0`);
  demandSize(options.payloadBytes);
  const wanted = budgetOf(options, '--max-rate', '--max-bytes');
  const target = endpointText(endpoint);

  const line = await Line.open(endpoint, options.key);
  const startSeconds = monotonicSeconds();
  const route: Route = { target, line, hops: null, endSeconds: startSeconds + MOST_SECONDS };
  try {
    const terms = await new Handshake(line, target).agree(wanted, options.payloadBytes, async () => {
      if (options.timesHops) route.hops = await HopTiming.open(line.far.host, options.timesHops === true);
    });
    const legs = await runLegs(route, terms, options).finally(() => {
      for (let i = 0; i < BYES; i++) line.send('companion', { type: 'bye', session: terms.session });
    });
    return { target, terms, seconds: monotonicSeconds() - startSeconds, legs };
  } finally {
    route.hops?.close();
    line.close();
  }
}

/** Each direction gets an equal share of the time that is left when it starts. */
async function runLegs(
  { target, line, hops, endSeconds }: Route,
  terms: Terms,
  options: CheckOptions,
): Promise<LegRun[]> {
  const { directions = DIRECTIONS, planner = createPlan, signal, onProgress } = options;
  const { budget, sizes, roundTripSeconds } = terms;
  const waiting = DIRECTIONS.filter((direction) => directions.includes(direction));
  const legs: LegRun[] = [];
  for (const direction of waiting) {
    const startSeconds = monotonicSeconds();
    const shareSeconds = (endSeconds - startSeconds) / (waiting.length - legs.length);
    const maxSeconds = Math.max(shareSeconds - DRAIN_SECONDS - roundTripSeconds, 0);
    const plan = planner({ ...budget, ...sizes, maxSeconds, roundTripSeconds });
    const timed = hops?.beside(plan);
    const leg = new Leg(direction, line, terms, timed ?? plan, {
      loadUntilSeconds: startSeconds + maxSeconds,
      drainUntilSeconds: Math.min(startSeconds + shareSeconds + LONG_DRAIN_SECONDS, endSeconds),
      signal,
      onProgress,
    });
    const seconds = await leg.run();
    const [{ sentBytes }, { hindrances }] = [leg, leg.ledger];
    const flow = leg.ledger.flow(direction, `${direction === 'up' ? 'to' : 'from'} ${target}`);
    legs.push({
      direction,
      flow,
      seconds,
      sentBytes,
      hindrances: [...hindrances],
      where: timed?.place() ?? null,
    });
    if (hindrances.has('silence') || hindrances.has('interrupt')) break;
  }
  return legs;
}

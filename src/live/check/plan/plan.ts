import { isTimed, type ProbeBatch } from '../../../probes/batch.js';
import type { Plan, PlanLimits, Step } from '../steps.js';

const IDLE_SECONDS = 0.3;
const FIRST_RATE_BPS = 1e6;
const RUNG_SECONDS = 0.1;
/** A rung that is delivered slower than this share of its rate has found the capacity. */
const KEPT_UP_SHARE = 0.8;
const OVERLOAD = { factor: 1.3, seconds: 2.5 };
const COMPANIONS_PER_SECOND = 50;

/** The rate at which the packets from `first` on arrived, in bit/s. */
function deliveredBps({ length, receivedSeconds, bytes }: ProbeBatch, first: number): number {
  const times = receivedSeconds.subarray(first, length).filter(isTimed);
  return (8 * bytes[first] * (times.length - 1)) / (times[times.length - 1] - times[0]);
}

/** Doubles the rate until the path falls behind, and then overloads it mildly. */
export function createPlan({ loadBytes, maxRateBps, roundTripSeconds }: PlanLimits): Plan {
  let rateBps = 0;
  let isOverloading = false;
  let dueSeconds = IDLE_SECONDS;
  const stepOf = (label: string, seconds: number): Step => ({
    label,
    rateBps,
    packets: Math.ceil((rateBps * seconds) / (8 * loadBytes)),
    companionsPerSecond: COMPANIONS_PER_SECOND,
  });
  return {
    next({ elapsedSeconds, load, stepStarts, isStepSent, isHostLimited }) {
      if (stepStarts.length === 0 && elapsedSeconds < 0.005) return stepOf('timing the idle path', 0);
      if (!isStepSent || elapsedSeconds < dueSeconds) return 'continue';
      if (isOverloading || isHostLimited || rateBps >= maxRateBps) return 'done';
      const servedBps = deliveredBps(load, stepStarts.at(-1) ?? 0);
      isOverloading = servedBps < KEPT_UP_SHARE * rateBps;
      rateBps = isOverloading ? OVERLOAD.factor * servedBps : Math.max(2 * rateBps, FIRST_RATE_BPS);
      dueSeconds = elapsedSeconds + 2 * RUNG_SECONDS + roundTripSeconds;
      return isOverloading
        ? stepOf('filling the queue', OVERLOAD.seconds)
        : stepOf('finding the capacity', RUNG_SECONDS);
    },
  };
}

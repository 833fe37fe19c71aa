// Turns the phases' paces into steps, and keeps them within the budget.
import { clamp } from '../../../numerics/order.js';
import { COMPANIONS_PER_SECOND, type Feedback, type Plan, type PlanLimits, type Step } from '../steps.js';
import { Budget } from './budget.js';
import { Gauge } from './gauge.js';
import { phases, type Pace, type View } from './phases.js';

type IssuedStep = Step & { atSeconds: number };

/** Pairs show the link's own rate among other traffic, and whether a queue drops the end of a burst. */
const TRAIN_PACKETS = 2;
/** A step holds the packets for this long, so the load stops by itself if the next step is lost. */
const STEP_SECONDS = 0.5;
/** A step is renewed a little before it runs out. */
const RENEW_SECONDS = 0.4;
/** Each new step sends a train at once, so a step stands for this many trains, and a small change makes none. */
const LEAST_CHANGE = { trains: 3, seconds: 0.02, share: 0.03 };
/** Companions take places in a buffer that counts packets, so under load they are this share of the packets. */
const COMPANION_SHARE = 0.02;
const IDLE_COMPANIONS_PER_SECOND = 100;

function stepOf(
  { label, rateBps }: Pace,
  mostPackets: number,
  { loadBytes }: PlanLimits,
  isIdle: boolean,
): Step {
  const perSecond = rateBps / (8 * loadBytes);
  const companions = isIdle ? Infinity : COMPANION_SHARE * perSecond;
  return {
    label,
    rateBps,
    packets: Math.min(
      TRAIN_PACKETS * Math.ceil((perSecond * STEP_SECONDS) / TRAIN_PACKETS),
      Math.floor(mostPackets),
    ),
    trainPackets: TRAIN_PACKETS,
    companionsPerSecond: clamp(companions, COMPANIONS_PER_SECOND.least, IDLE_COMPANIONS_PER_SECOND),
  };
}

/** Whether a step no longer stands for the pace. */
function isStale(
  step: IssuedStep,
  pace: Pace,
  feedback: Feedback,
  allowedPackets: number,
  { loadBytes }: PlanLimits,
): boolean {
  const ageSeconds = feedback.elapsedSeconds - step.atSeconds;
  if (pace.label !== step.label || (pace.rateBps === 0) !== (step.rateBps === 0)) return true;
  const trainSeconds = (8 * TRAIN_PACKETS * loadBytes) / step.rateBps;
  if (ageSeconds < Math.max(LEAST_CHANGE.trains * trainSeconds, LEAST_CHANGE.seconds)) return false;
  const hasRunOut = feedback.isStepSent && allowedPackets > TRAIN_PACKETS;
  return (
    hasRunOut || ageSeconds > RENEW_SECONDS || Math.abs(pace.rateBps / step.rateBps - 1) > LEAST_CHANGE.share
  );
}

/** The controller of one direction. docs/own-load.md describes its phases. */
export function createPlan(limits: PlanLimits): Plan {
  const gauge = new Gauge();
  const budget = new Budget(limits.loadBytes);
  let view: View | undefined;
  let paces: Generator<Pace, void> | undefined;
  let last: IssuedStep | undefined;

  return {
    next(feedback) {
      view = Object.assign(view ?? { limits, gauge }, { feedback });
      gauge.update(feedback);
      const { done, value } = (paces ??= phases(view)).next();
      const allowed = budget.allowedPackets(feedback, gauge.capacityBps);
      if (done || allowed < TRAIN_PACKETS) return 'done';
      const pace = { ...value, rateBps: Math.min(value.rateBps, limits.maxRateBps) };
      if (last && !isStale(last, pace, feedback, allowed, limits)) return 'continue';
      const step = stepOf(pace, allowed, limits, feedback.sentPackets === 0);
      last = { ...step, atSeconds: feedback.elapsedSeconds };
      return step;
    },
  };
}

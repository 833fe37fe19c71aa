// Turns the phases' paces into steps, and keeps them within the budget.
import { clamp } from '../../../numerics/order.js';
import { COMPANIONS_PER_SECOND, type Feedback, type Plan, type PlanLimits, type Step } from '../steps.js';
import { lostAmong } from './delivery.js';
import { Gauge } from './gauge.js';
import { phases, type Pace, type View } from './phases.js';

/** The promise is five seconds' worth of the link. The rest is for companions, and an error in the capacity. */
const BUDGET_LINK_SECONDS = 4.5;
/** Pairs show the link's own rate among other traffic, and whether a queue drops the end of a burst. */
const TRAIN_PACKETS = 2;
/** A step holds the packets for this long, so the load stops by itself if the next step is lost. */
const STEP_SECONDS = 0.5;
const RENEW_SECONDS = 0.4;
/** Each new step sends a train at once, so a step stands for this many trains, and a small change makes none. */
const LEAST_CHANGE = { trains: 3, seconds: 0.02, share: 0.03 };
/** Before the capacity is known, what is sent stays within this of what has arrived, for the sake of slow links. */
const UNANSWERED = { packets: 12, ratio: 4 };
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

/** The controller of one direction. docs/own-load.md describes its phases. */
export function createPlan(limits: PlanLimits): Plan {
  const gauge = new Gauge();
  let view: View | undefined;
  let paces: Generator<Pace, void> | undefined;
  let last: (Step & { atSeconds: number }) | undefined;
  /** What had arrived when the path first fell behind, and when the load began and did so. */
  let ramped: { packets: number; seconds: number } | undefined;
  let loadStartSeconds = 0;

  /** How many more packets may be sent. What the ramp delivered ahead of the capacity was a bucket's. */
  function allowedPackets({ load, sentPackets, elapsedSeconds }: Feedback): number {
    if (sentPackets === 0) loadStartSeconds = elapsedSeconds;
    if (gauge.capacityBps === 0)
      return Math.max(UNANSWERED.packets + UNANSWERED.ratio * load.length - sentPackets, TRAIN_PACKETS);
    ramped ??= { packets: load.length - lostAmong(load, 0), seconds: elapsedSeconds - loadStartSeconds };
    const perSecond = gauge.capacityBps / (8 * limits.loadBytes);
    return (
      BUDGET_LINK_SECONDS * perSecond + Math.max(ramped.packets - ramped.seconds * perSecond, 0) - sentPackets
    );
  }

  function isStale(
    step: Step & { atSeconds: number },
    pace: Pace,
    feedback: Feedback,
    allowed: number,
  ): boolean {
    const ageSeconds = feedback.elapsedSeconds - step.atSeconds;
    if (pace.label !== step.label || (pace.rateBps === 0) !== (step.rateBps === 0)) return true;
    const trainSeconds = (8 * TRAIN_PACKETS * limits.loadBytes) / step.rateBps;
    if (ageSeconds < Math.max(LEAST_CHANGE.trains * trainSeconds, LEAST_CHANGE.seconds)) return false;
    const hasRunOut = feedback.isStepSent && allowed > TRAIN_PACKETS;
    return (
      hasRunOut ||
      ageSeconds > RENEW_SECONDS ||
      Math.abs(pace.rateBps / step.rateBps - 1) > LEAST_CHANGE.share
    );
  }

  return {
    next(feedback) {
      view = Object.assign(view ?? { limits, gauge }, { feedback });
      gauge.update(feedback);
      const { done, value } = (paces ??= phases(view)).next();
      const allowed = allowedPackets(feedback);
      if (done || allowed < TRAIN_PACKETS) return 'done';
      const pace = { ...value, rateBps: Math.min(value.rateBps, limits.maxRateBps) };
      if (last && !isStale(last, pace, feedback, allowed)) return 'continue';
      const step = stepOf(pace, allowed, limits, feedback.sentPackets === 0);
      last = { ...step, atSeconds: feedback.elapsedSeconds };
      return step;
    },
  };
}

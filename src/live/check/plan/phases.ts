// The phases of one direction, in order. Each is a generator that yields a pace until it has seen what it needs.
import { clamp } from '../../../numerics/order.js';
import type { Feedback, PlanLimits } from '../steps.js';
import { lostAmong } from './delivery.js';
import { STEADY_SECONDS, type Gauge } from './gauge.js';

/** How fast to send for now. */
export interface Pace {
  /** For the progress line. */
  label: string;
  /** In bit/s; 0 is a pause. */
  rateBps: number;
}

/** What a phase may look at. `feedback` is replaced before each turn. */
export interface View {
  limits: PlanLimits;
  gauge: Gauge;
  feedback: Feedback;
}

type Phase<Result = void> = Generator<Pace, Result>;

/** Some thirty companion packets time the idle path. */
const IDLE_SECONDS = 0.3;
/** Gentle on slow links, and a dozen strides from a gigabit. */
const FIRST_RATE_BPS = 1e6;
/** The ramp sends this many times what arrives. It grows once a round trip, so a long path needs larger strides. */
const GROWTH = { near: 1.75, far: 3, farSeconds: 0.15 };
/** The ramp makes up for a sender that runs as little as a third of the time. */
const MOST_SHORTFALL = 3;
/** A ramp that has not gained a tenth for this long is held by a host or a limit, and has spent an ordinary bucket. */
const PLATEAU = { gain: 1.1, seconds: 1 };
/** A pause lets the last of the ramp arrive. The slow spell after it shows what the path loses without a queue. */
const SETTLE = { pauseSeconds: 0.1, share: 0.7, leastSeconds: 0.5, mostSeconds: 1.2 };
/** A queue stands once waits stay above CoDel's target. */
const STANDING_WAIT_SECONDS = 0.005;
/** RED, PIE and CoDel can shed a tenth of the load, and need about a second to get there. */
const PRESS = { factor: 1.1, leastSeconds: 1, seconds: 1.5, mostSeconds: 3, fallShare: 0.75 };
/** Half of Linux's hard limit on CoDel and PIE. A mild overload stays under it, or it would see only that limit. */
const HOVER_PACKETS = 500;
/** Two thirds of this load go into the queue, so a second and a half of the link finds a buffer of one second. */
const FLOOD_FACTOR = 3;
/** A flood that loses this share has filled the buffer. */
const OVERFLOW_SHARE = 0.25;
/** Enough losses to show where they fall. */
const ENOUGH_LOSSES = 40;
/** Losses are the load's doing if they are this many times as frequent as in the slow spell. */
const LOSS_CONTRAST = 4;

/** The time since this was called, in seconds. */
function stopwatch(view: View): () => number {
  const startSeconds = view.feedback.elapsedSeconds;
  return () => view.feedback.elapsedSeconds - startSeconds;
}

function* hold(view: View, pace: Pace, seconds: number): Phase {
  for (const age = stopwatch(view); age() < seconds;) yield pace;
}

/** Speeds up until the path falls behind. Returns whether it did. */
function* ramp(view: View): Phase<boolean> {
  const { gauge, limits } = view;
  const growth = limits.roundTripSeconds > GROWTH.farSeconds ? GROWTH.far : GROWTH.near;
  let [rateBps, bestBps, sinceGain] = [FIRST_RATE_BPS, 0, stopwatch(view)];
  const asked: { start: number; rateBps: number }[] = [];
  for (; gauge.capacityBps === 0; gauge.noteShortfall()) {
    const { prompt } = gauge;
    const deliveredBps = prompt?.deliveredBps ?? 0;
    if (deliveredBps >= PLATEAU.gain * bestBps) [bestBps, sinceGain] = [deliveredBps, stopwatch(view)];
    if (sinceGain() > PLATEAU.seconds + limits.roundTripSeconds) return false;
    // A busy host sends in fits, so less arrives than was asked for though the path keeps up.
    const askedBps = asked.findLast(({ start }) => prompt && start <= prompt.start)?.rateBps ?? 0;
    const shortfall = prompt ? clamp(askedBps / prompt.sentBps, 1, MOST_SHORTFALL) : 1;
    rateBps = Math.max(
      rateBps,
      (view.feedback.isHostLimited ? PLATEAU.gain : growth * shortfall) * deliveredBps,
    );
    if (rateBps !== asked.at(-1)?.rateBps) asked.push({ start: view.feedback.sentPackets, rateBps });
    yield { label: 'finding the capacity', rateBps };
  }
  return true;
}

/** Sends under the capacity until the queue has drained. Returns the place of its first packet. */
function* settle(view: View): Phase<number> {
  const { gauge } = view;
  const label = 'letting the queue drain';
  const age = stopwatch(view);
  let start = Infinity;
  while (
    age() < SETTLE.leastSeconds ||
    (gauge.standingSeconds > STANDING_WAIT_SECONDS && age() < SETTLE.mostSeconds)
  ) {
    if (age() >= SETTLE.pauseSeconds) start = Math.min(start, view.feedback.sentPackets);
    // The ramp's last packets show the capacity best, since a bucket's head start is over by then.
    if (view.feedback.load.length <= start) gauge.noteShortfall();
    yield { label, rateBps: start < Infinity ? SETTLE.share * gauge.capacityBps : 0 };
  }
  return start;
}

/** Overloads the link mildly. Returns whether it lost enough to tell why. The slow spell began at packet `calmStart`. */
function* press(view: View, calmStart: number): Phase<boolean> {
  const { gauge, limits } = view;
  const start = view.feedback.sentPackets;
  const age = stopwatch(view);
  let sinceFull: (() => number) | undefined;
  let fullBps = 0;
  while (age() < PRESS.mostSeconds && (sinceFull?.() ?? 0) < PRESS.seconds) {
    const { load } = view.feedback;
    const steadyBps = gauge.steady?.deliveredBps ?? 0;
    const isFull =
      load.length > start && (gauge.standingSeconds > STANDING_WAIT_SECONDS || gauge.prompt!.lostShare > 0);
    // A rate that falls is a bucket running out, and what follows needs as long again.
    if (isFull && (!sinceFull || steadyBps < PRESS.fallShare * fullBps))
      [sinceFull, fullBps] = [stopwatch(view), steadyBps];
    fullBps = Math.max(fullBps, steadyBps);
    const isSteady = sinceFull && age() > STEADY_SECONDS + limits.roundTripSeconds && isFull;
    gauge.capacityBps = isSteady ? steadyBps : Math.max(gauge.capacityBps, steadyBps);
    if ((sinceFull?.() ?? 0) > PRESS.leastSeconds) {
      const lost = lostAmong(load, start);
      const calmShare = (lostAmong(load, calmStart, start) + 1) / (start - calmStart);
      if (lost >= ENOUGH_LOSSES && lost / (load.length - start) > LOSS_CONTRAST * calmShare) return true;
    }
    const queuedPackets = (gauge.standingSeconds * gauge.capacityBps) / (8 * limits.loadBytes);
    const factor = queuedPackets > HOVER_PACKETS ? 1 : PRESS.factor;
    yield { label: 'overloading the link mildly', rateBps: factor * gauge.capacityBps };
  }
  return false;
}

/** Floods the link until its buffer overflows. */
function* flood(view: View): Phase {
  const { gauge } = view;
  const start = view.feedback.sentPackets;
  while (
    gauge.prompt!.lostShare < OVERFLOW_SHARE ||
    lostAmong(view.feedback.load, start) < ENOUGH_LOSSES / 2
  ) {
    gauge.capacityBps = Math.max(gauge.capacityBps, gauge.steady?.deliveredBps ?? 0);
    yield { label: 'filling the buffer', rateBps: FLOOD_FACTOR * gauge.capacityBps };
  }
}

/** One direction from start to end. */
export function* phases(view: View): Phase {
  yield* hold(view, { label: 'timing the idle path', rateBps: 0 }, IDLE_SECONDS);
  if (!(yield* ramp(view))) return;
  const calmStart = yield* settle(view);
  if (!(yield* press(view, calmStart))) yield* flood(view);
}

// A second changes a sixtieth of a window. While the new probes are like the old, the link, the buffer and the
// diagnosis stand, and only the counts and the waits need bringing up to date, at a small part of the cost.
import { quickselect } from 'simple-statistics';
import { atLeast, estimated } from '../../estimate/figure.js';
import type { BaseDelay, Figure, Period, Report } from '../../estimate/report.js';
import { isLost, isTimed, type ProbeBatch } from '../../probes/batch.js';
import { firstSentFrom, SAME_INSTANT_SECONDS, sentAt } from './probe-lookup.js';

const QUANTILES = [
  ['waitP50Seconds', 0.5],
  ['waitP90Seconds', 0.9],
  ['waitP99Seconds', 0.99],
] as const;

/** A smaller window is quick to analyze, and each probe can change what it shows. */
const MIN_PROBES = 1000;
/** The share of a window that may be new since its analysis. */
export const MAX_NEW_SHARE = 0.3;
/** A wait that moves by less than this matters to nobody, whatever its interval. */
const SLACK_SECONDS = 1e-4;
/** A lower bound has no interval, so it may move by this share. */
const BOUND_SLACK_SHARE = 0.1;
/** Losses come in bursts, so their count may grow by half, and by a few. */
const LOSS_SLACK = { factor: 1.5, probes: 2 };
/** Timestamp noise stays within this of the base delay, but for a few stamps. */
const FLOOR_SLACK_SECONDS = 1e-3;
const MAX_EARLY_STAMPS = 12;

let scratch = new Float64Array(0);

/** The waits above the base delay, in memory that the next call reuses. */
function waitsAbove(probes: ProbeBatch, base: BaseDelay): Float64Array {
  const { length, sentSeconds, receivedSeconds } = probes;
  if (scratch.length < length) scratch = new Float64Array(2 * length);
  const drift = base.driftPpm / 1e6;
  const floorSeconds =
    base.delaySeconds - probes.receiverOffsetSeconds + drift * (probes.originSeconds - base.atSeconds);
  let count = 0;
  for (let i = 0; i < length; i++) {
    if (isTimed(receivedSeconds[i]))
      scratch[count++] = receivedSeconds[i] - sentSeconds[i] - floorSeconds - drift * sentSeconds[i];
  }
  return scratch.subarray(0, count);
}

/** The figure at its new value; undefined if that lies outside what the analysis allowed for. */
function moved(figure: Figure, seconds: number): Figure | undefined {
  if (figure.status === 'at-least') {
    // It is the low end of an interval, so the waits themselves lie a little above it.
    const isNear = Math.abs(seconds - figure.value) <= BOUND_SLACK_SHARE * figure.value + SLACK_SECONDS;
    return isNear ? atLeast(Math.min(seconds, figure.value), figure.reason) : undefined;
  }
  if (figure.status !== 'estimated') return undefined;
  if (seconds < figure.low - SLACK_SECONDS || seconds > figure.high + SLACK_SECONDS) return undefined;
  // The analysis calls a wait 0 that is only the timestamps' noise.
  return figure.value === 0 && seconds < SLACK_SECONDS ? figure : estimated(seconds, figure.low, figure.high);
}

/** A shorter route moves the base delay, and with it every wait. One early stamp does not. */
function isBelowFloor(waits: Float64Array, { input }: Report): boolean {
  const limitSeconds = -FLOOR_SLACK_SECONDS - input.resolutionSeconds;
  let below = 0;
  for (let i = 0; i < waits.length; i++) if (waits[i] < limitSeconds) below++;
  return below > MAX_EARLY_STAMPS;
}

function lostIn({ receivedSeconds }: ProbeBatch, start: number, end: number): number {
  let lost = 0;
  for (let i = start; i < end; i++) if (isLost(receivedSeconds[i])) lost++;
  return lost;
}

/** The periods as they lie in the window now. The last one takes in the new probes. */
function periodsIn(probes: ProbeBatch, periods: Period[], slidSeconds: number): Period[] {
  const startSeconds = sentAt(probes, 0);
  const durationSeconds = probes.sentSeconds[probes.length - 1] - probes.sentSeconds[0];
  let start = 0;
  return periods.flatMap((period) => {
    const isLast = period === periods.at(-1);
    const endSeconds = isLast ? durationSeconds : period.endSeconds - slidSeconds;
    const end = isLast
      ? probes.length
      : firstSentFrom(probes, startSeconds + endSeconds - SAME_INSTANT_SECONDS);
    const counts = { sent: end - start, lost: lostIn(probes, start, end) };
    start = end;
    const times = { startSeconds: Math.max(period.startSeconds - slidSeconds, 0), endSeconds };
    return counts.sent > 0 ? [{ ...period, ...times, ...counts }] : [];
  });
}

/**
 * An earlier report, with the counts, the loss ratio and the wait quantiles of the window as it stands.
 * Undefined if any of these has left the range that the report gave it: the window then needs a new analysis.
 */
export function refreshed(report: Report, probes: ProbeBatch): Report | undefined {
  const { flow, input, baseDelay, moments } = report;
  const { length } = probes;
  if (!baseDelay || input.startSeconds === null || input.load || Math.min(length, flow.sent) < MIN_PROBES)
    return undefined;
  const startSeconds = sentAt(probes, 0);
  const slidSeconds = startSeconds - input.startSeconds;
  const oldProbes = firstSentFrom(probes, input.startSeconds + input.durationSeconds + SAME_INSTANT_SECONDS);
  if (slidSeconds < -SAME_INSTANT_SECONDS || oldProbes < (1 - MAX_NEW_SHARE) * Math.max(length, flow.sent))
    return undefined;
  const lost = lostIn(probes, 0, length);
  if (lost > LOSS_SLACK.factor * flow.lost + LOSS_SLACK.probes || (lost === 0) !== (flow.lost === 0))
    return undefined;

  const estimate = { ...report.estimate };
  const waits = waitsAbove(probes, baseDelay);
  if (isBelowFloor(waits, report)) return undefined;
  let from = 0;
  for (const [name, share] of QUANTILES) {
    const rank = Math.max(Math.ceil(share * waits.length) - 1, 0);
    quickselect(waits as unknown as number[], rank, from, waits.length - 1);
    from = rank;
    const figure = waits.length > 0 && moved(estimate[name], waits[rank]);
    if (!figure) return undefined;
    estimate[name] = figure;
  }
  const durationSeconds = probes.sentSeconds[length - 1] - probes.sentSeconds[0];
  // The analysis may leave some probes out of its rates, so these are scaled and not counted anew.
  const lossScale = flow.lost > 0 ? lost / length / (flow.lost / flow.sent) : 1;
  return {
    ...report,
    flow: { ...flow, sent: length, received: length - lost, lost },
    input: { ...input, startSeconds, durationSeconds },
    moments: { ...moments, lossProbability: moments.lossProbability && moments.lossProbability * lossScale },
    estimate,
    periods: periodsIn(probes, report.periods, slidSeconds),
  };
}

// An outage is a silence at the receiver that neither chance nor a full queue explains. Some links keep what
// was sent meanwhile and deliver it all at the end; those delays are the outage's, and no wait in a queue.
import { isLost, isTimed, UNTIMED, type ProbeBatch } from '../../probes/batch.js';
import { SURE } from '../significance.js';

/** The probes from `start` up to `end`, by their places in the batch. */
export interface Span {
  start: number;
  end: number;
}

/** Shorter pauses are a radio's scans and retries. */
const MIN_SILENCE_SECONDS = 0.25;
/** Fewer probes than this can be lost together on any path. */
const MIN_PROBES = 3;
/** The loss rate and the lowest delay near a silence are taken over so many probes on each side. */
const NEARBY_PROBES = 200;
/** A full queue lets a probe in again before it has drained; twice that leaves room for a rate that dips. */
const MIN_DRAIN_TIMES = 2;

function surroundingsOf(
  probes: ProbeBatch,
  { start, end }: Span,
): { lossRate: number; lowestSeconds: number } {
  let [count, lost, lowestSeconds] = [0, 0, Infinity];
  for (let i = Math.max(start - NEARBY_PROBES, 0); i < Math.min(end + NEARBY_PROBES, probes.length); i++) {
    if (i >= start && i < end) continue;
    count++;
    const delay = probes.receivedSeconds[i] - probes.sentSeconds[i];
    if (isLost(delay)) lost++;
    else lowestSeconds = Math.min(lowestSeconds, delay);
  }
  // Laplace's rule, since a few probes without a loss do not show a rate of 0.
  return { lossRate: (lost + 1) / (count + 2), lowestSeconds };
}

/** The outage between the probes `before` and `after`, which arrived in turn; −1 and the length stand for the ends. */
function outageBetween(probes: ProbeBatch, before: number, after: number): Span | null {
  const { length, sentSeconds, receivedSeconds } = probes;
  const delayOf = (i: number): number => receivedSeconds[i] - sentSeconds[i];
  const span = { start: before + 1, end: after };
  if (before >= 0 && after < length) {
    const reopenedSeconds = receivedSeconds[after] - delayOf(before);
    const isHeld = (i: number): boolean => reopenedSeconds - sentSeconds[i] > MIN_SILENCE_SECONDS / 2;
    while (span.end < length && isHeld(span.end)) span.end++;
    // Delays that never come down again are a step of the clock.
    if (span.end === length) return null;
  }
  if (span.end - span.start < MIN_PROBES) return null;
  const silenceSeconds = sentSeconds[Math.min(span.end, length - 1)] - sentSeconds[Math.max(before, 0)];
  let next = span.end;
  while (next < length && !isTimed(receivedSeconds[next])) next++;
  const { lossRate, lowestSeconds } = surroundingsOf(probes, span);
  const waits = [before, next].filter((i) => i >= 0 && i < length).map((i) => delayOf(i) - lowestSeconds);
  // Any of the probes might have begun a run of losses this long.
  const evidence = -(span.end - span.start) * Math.log(lossRate) - Math.log(length);
  const isTooLong = silenceSeconds > Math.max(MIN_SILENCE_SECONDS, MIN_DRAIN_TIMES * Math.max(...waits));
  return isTooLong && evidence > SURE ? span : null;
}

/** The outages among probes that are in sending order. */
export function outagesOf(probes: ProbeBatch): Span[] {
  const { length, sentSeconds, receivedSeconds } = probes;
  const outages: Span[] = [];
  let before = -1;
  for (let after = 0; after <= length; after++) {
    if (after < length && isLost(receivedSeconds[after])) continue;
    const isInside = before >= 0 && after < length;
    const silenceSeconds = isInside
      ? receivedSeconds[after] - receivedSeconds[before]
      : sentSeconds[Math.min(after, length - 1)] - sentSeconds[Math.max(before, 0)];
    const isSilence = silenceSeconds > MIN_SILENCE_SECONDS && silenceSeconds < Infinity;
    const isWhole = before < 0 && after === length;
    const outage = isSilence && (isWhole ? { start: 0, end: length } : outageBetween(probes, before, after));
    if (outage) {
      // A probe or two may get through in mid-outage.
      const last = outages.at(-1);
      if (last && outage.start - last.end < MIN_PROBES) last.end = outage.end;
      else outages.push(outage);
      after = outage.end;
      while (after < length && isLost(receivedSeconds[after])) outages[outages.length - 1].end = ++after;
    }
    before = after;
  }
  return outages;
}

/** The probes with those of the outages set aside: they count as neither lost nor timed. */
export function withoutOutages(probes: ProbeBatch, outages: readonly Span[]): ProbeBatch {
  if (outages.length === 0) return probes;
  const receivedSeconds = probes.receivedSeconds.slice();
  for (const { start, end } of outages) receivedSeconds.fill(UNTIMED, start, end);
  return { ...probes, receivedSeconds };
}

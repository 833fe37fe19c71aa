// The two simple ways to read a buffer off delays, which the recommended estimate has to beat.
import { median } from 'simple-statistics';
import { isLost, isTimed, type ProbeBatch } from '../probes/batch.js';

function delayRange({ length, sentSeconds, receivedSeconds }: ProbeBatch): {
  smallest: number;
  largest: number;
} {
  let [smallest, largest] = [Infinity, -Infinity];
  for (let i = 0; i < length; i++) {
    if (!isTimed(receivedSeconds[i])) continue;
    smallest = Math.min(smallest, receivedSeconds[i] - sentSeconds[i]);
    largest = Math.max(largest, receivedSeconds[i] - sentSeconds[i]);
  }
  return { smallest, largest };
}

/** The largest delay minus the smallest. */
export function delayRangeBufferSeconds(probes: ProbeBatch): number | null {
  const { smallest, largest } = delayRange(probes);
  return largest > smallest ? largest - smallest : null;
}

/** The median wait of the probes that got through next to one that did not, after Liu and Crovella. */
export function lossPairBufferSeconds(probes: ProbeBatch): number | null {
  const { length, sentSeconds, receivedSeconds } = probes;
  const delays: number[] = [];
  for (let i = 0; i < length; i++) {
    const isNextToLoss =
      (i > 0 && isLost(receivedSeconds[i - 1])) || (i + 1 < length && isLost(receivedSeconds[i + 1]));
    if (isNextToLoss && isTimed(receivedSeconds[i])) delays.push(receivedSeconds[i] - sentSeconds[i]);
  }
  return delays.length > 0 ? median(delays) - delayRange(probes).smallest : null;
}

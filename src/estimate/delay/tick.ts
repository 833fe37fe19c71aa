// A receiver that stamps on a tick, or a radio that sends on one, gives all arrivals one phase whatever the
// queue does. A link's own lattice does not: each probe shifts it, and it starts afresh with each busy period.
import { countUpTo, sampleWhere, sortedCopy } from '../../numerics/order.js';
import type { TimedProbes } from './timed-probes.js';

/** The beat that the arrivals keep. */
export interface Tick {
  seconds: number;
  /** The send times keep it too, so it belongs to the hosts and not to the path. */
  isSendersToo: boolean;
}

/** Timers and radio frames, longest first: Windows' 64 Hz, kernels' HZ, LTE's and 5G's slots, USB's microframes. */
const TICKS_SECONDS = [20, 15.625, 10, 8, 5, 4, 2.5, 2, 1, 0.5, 0.25, 0.125, 0.1].map((ms) => ms / 1e3);
const PAIRS_SAMPLED = 300;
const GAPS_SAMPLED = 1000;
/** Over this many probes, their own service times carry a lattice's phase right round. */
const LONGEST_LAG = 31;
/** With so many pairs, chance gives a mean cosine of 0 ± 0.13. */
const MIN_PAIRS = 30;
/** The mean cosine of phases that scatter by a tenth of the tick. */
const MIN_ALIGNMENT = 0.8;

/** The shortest gaps are one peak if they are this share of all, and this many times as common as those a tick longer. */
const ONE_PEAK = { share: 0.02, ratio: 10 };

/**
 * A link of round numbers keeps a phase too, for as long as it stays busy. But it sends probes side by side always
 * the same time apart, whereas a tick rounds that time now up and now down.
 */
function isLinksOwn({ length, sentSeconds, delaySeconds }: TimedProbes, seconds: number): boolean {
  const hasMoved = (i: number): boolean => Math.abs(delaySeconds[i] - delaySeconds[i - 1]) >= seconds / 4;
  const ticks = sortedCopy(
    sampleWhere(1, length, hasMoved, GAPS_SAMPLED).map((i) =>
      Math.round((sentSeconds[i] + delaySeconds[i] - sentSeconds[i - 1] - delaySeconds[i - 1]) / seconds),
    ),
  );
  const countOf = (gap: number): number => countUpTo(ticks, gap) - countUpTo(ticks, gap - 1);
  const [shortest] = ticks;
  return (
    shortest > 0 &&
    countOf(shortest) > Math.max(ONE_PEAK.share * ticks.length, ONE_PEAK.ratio * countOf(shortest + 1))
  );
}

/** The tick of the arrivals; null if they keep none. */
export function tickOf(timed: TimedProbes): Tick | null {
  const { length, sentSeconds, delaySeconds } = timed;
  const pairs = Array.from({ length: Math.min(length - LONGEST_LAG, PAIRS_SAMPLED) }, (_, k) => {
    const first = Math.floor(k * Math.max((length - LONGEST_LAG) / PAIRS_SAMPLED, 1));
    const second = first + 1 + (k % LONGEST_LAG);
    const sendGap = sentSeconds[second] - sentSeconds[first];
    return { sendGap, change: delaySeconds[second] - delaySeconds[first] };
  });
  for (const seconds of TICKS_SECONDS) {
    let [count, arriving, sending] = [0, 0, 0];
    for (const { sendGap, change } of pairs) {
      // Where the delay stays the same, arrivals only repeat the sender's rhythm.
      if (Math.abs(change) < seconds / 4) continue;
      count++;
      arriving += Math.cos((2 * Math.PI * (sendGap + change)) / seconds);
      sending += Math.cos((2 * Math.PI * sendGap) / seconds);
    }
    if (count >= MIN_PAIRS && arriving > MIN_ALIGNMENT * count)
      return isLinksOwn(timed, seconds) ? null : { seconds, isSendersToo: sending > MIN_ALIGNMENT * count };
  }
  return null;
}

import { fullPacketSecondsAt } from '../packet-sizes.js';

/** The shortest gaps hold the fewest packets, and so bear the most error in the step. */
const MOST_GAPS = 200;
/** The packets that fill a link are from a tunnel's or QUIC's size up to a full one, and the rate is known to 3 %. */
const STEP_SHARES = { least: 0.8, most: 1.03, stride: 0.001 };
/** Of the mean phase's length, which is 1 for exact multiples and about 1/√n for n gaps of any length. */
const LEAST_COHERENCE = 0.6;
/** A radio's slot may be a multiple of some step too, but then only every so many multiples occur. */
const LEAST_FILLED_SHARE = 0.5;

function fitsStep(gaps: Float64Array, stepSeconds: number): boolean {
  let [cosines, sines] = [0, 0];
  for (const gap of gaps) {
    cosines += Math.cos((2 * Math.PI * gap) / stepSeconds);
    sines += Math.sin((2 * Math.PI * gap) / stepSeconds);
  }
  if (Math.hypot(cosines, sines) < LEAST_COHERENCE * gaps.length) return false;
  const counts = [...new Set(gaps.map((gap) => Math.round(gap / stepSeconds)))];
  const withNeighbour = counts.filter((count, k) => counts[k + 1] === count + 1);
  return withNeighbour.length > LEAST_FILLED_SHARE * counts.length;
}

/**
 * Whether these gaps between departures, in order of size, are whole packets at this rate: bursts of traffic on a
 * steady link, and not the link's own pauses. At 100 Mbit/s, gaps of 490, 611, 732 and 853 µs are.
 */
export function areWholePackets(sortedGaps: Float64Array, capacityBps: number): boolean {
  const gaps = sortedGaps.subarray(0, MOST_GAPS);
  for (let share = STEP_SHARES.least; share <= STEP_SHARES.most; share += STEP_SHARES.stride) {
    if (fitsStep(gaps, share * fullPacketSecondsAt(capacityBps))) return true;
  }
  return false;
}

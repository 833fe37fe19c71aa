// The second stage: when the link was idle, loaded or out.
import { excessEvidence } from '../../numerics/evidence.js';
import { countUpTo, medianOf } from '../../numerics/order.js';
import { isLost, type ProbeBatch } from '../../probes/batch.js';
import { hasMemory } from '../delay/memory.js';
import { quietBandOf } from '../delay/quiet-band.js';
import { isBaseKnown, meanGapOf, type Waits } from '../delay/waits.js';
import type { PeriodState } from '../report.js';
import { SURE } from '../significance.js';
import type { Span } from './outages.js';
import { waitsWithin } from './within.js';

/** A span of the probes in one state. */
export interface Spell extends Span {
  state: PeriodState;
}

/** A link that is busy for more than this share of the time is loaded: its waits are growing steeply. */
export const LOADED_BUSY_SHARE = 0.75;
/** The trace is cut where it crosses a share a little lower, so that a load right at the line is not cut to bits. */
const CUT_BUSY_SHARE = 0.65;
/** A load lasts at least this long, and for so many probes; less is a burst. */
const MIN_LOAD = { seconds: 1, probes: 8 };
/** Between two loads, a shorter lull is TCP backing off. */
const MIN_LULL_SECONDS = 2;
/** No radio's schedule holds every second packet for this long. */
const LONGER_THAN_ANY_SLOT_SECONDS = 0.1;
/** Above a known base delay, this is more than the jitter of any link that works. */
const LONGER_THAN_JITTER_SECONDS = 0.02;

/** A spell stands clear of the noise if so many probes usually wait so many times longer, and elsewhere this share waits at all. */
const CLEAR = { probes: 50, factor: 4, strayShare: 0.2 };
/** A queue's memory lasts some tens of waits at most, which this leaves room under. */
const MAX_MEMORY_WAITS = 5;

/** A loss behind a wait goes this part of the way to a change of state, so a load's first overshoot joins the load. */
const LOSS_WEIGHT = 0.25;

const precedesLoss = ({ receivedSeconds }: ProbeBatch, { index }: Waits, i: number): boolean =>
  isLost(receivedSeconds[index[i] + 1]);

/** The timed probes at which the best two-state path changes state, by Viterbi's method. */
function cutsOf(probes: ProbeBatch, waits: Waits, topSeconds: number): number[] {
  const { length, waitSeconds } = waits;
  const minLoadProbes = Math.max(MIN_LOAD.seconds / meanGapOf(waits), MIN_LOAD.probes);
  const switchCost = ((1 - CUT_BUSY_SHARE) * minLoadProbes) / 2;
  // How much better the best path that ends busy is than the best that ends idle.
  const leads = new Float32Array(length);
  for (let i = 0, lead = 0; i < length; i++) {
    const hasWaited = waitSeconds[i] > topSeconds;
    const gain = !hasWaited ? 0 : precedesLoss(probes, waits, i) ? 1 + LOSS_WEIGHT * switchCost : 1;
    lead = Math.min(Math.max(lead, -switchCost), switchCost) + gain - CUT_BUSY_SHARE;
    leads[i] = lead;
  }
  const cuts: number[] = [];
  for (let i = length - 2, endsBusy = leads[length - 1] > 0; i >= 0; i--) {
    if (endsBusy ? leads[i] >= -switchCost : leads[i] <= switchCost) continue;
    endsBusy = !endsBusy;
    cuts.push(i + 1);
  }
  return cuts.reverse();
}

/** Waits show a queue by their length or by their memory. */
export function isQueue(waits: Waits): boolean {
  const medianSeconds = medianOf(waits.sortedSeconds);
  if (medianSeconds > (isBaseKnown(waits) ? LONGER_THAN_JITTER_SECONDS : LONGER_THAN_ANY_SLOT_SECONDS))
    return true;
  // Memory between probes much farther apart than their waits may be a route's or a satellite's, not a queue's.
  return (
    meanGapOf(waits) <= MAX_MEMORY_WAITS * medianSeconds &&
    hasMemory(waits.sentSeconds, waits.waitSeconds, medianSeconds)
  );
}

/** The probes between two cuts. */
interface Stretch extends Span {
  waits: Waits;
  /** Of the probes, how many waited; of the runs of losses, how many followed such a probe. */
  busy: number;
  runs: number;
  busyRuns: number;
}

function stretchOf(probes: ProbeBatch, all: Waits, span: Span, topSeconds: number): Stretch {
  const waits = waitsWithin(all, [span]);
  let [busy, runs, busyRuns] = [0, 0, 0];
  for (let i = 0; i < waits.length; i++) {
    const hasWaited = Number(waits.waitSeconds[i] > topSeconds);
    busy += hasWaited;
    if (!precedesLoss(probes, waits, i)) continue;
    runs++;
    busyRuns += hasWaited;
  }
  return { ...span, waits, busy, runs, busyRuns };
}

const isBusy = ({ busy, waits }: Stretch): boolean => busy > LOADED_BUSY_SHARE * waits.length;

/** Whether the stretches that are not busy are nearly free of waits, as they are not on a noisy link. */
function restsQuietly(stretches: Stretch[]): boolean {
  const resting = stretches.filter((stretch) => !isBusy(stretch));
  return resting.reduce((excess, { busy, waits }) => excess + busy - CLEAR.strayShare * waits.length, 0) < 0;
}

/** Loaded: busy most of the time, or losing probes just when it is busy. Waits with no memory must exceed `clearSeconds`. */
function isLoaded(stretch: Stretch, clearSeconds: number): boolean {
  const { waits, busy, runs, busyRuns } = stretch;
  const standsClear = waits.length >= CLEAR.probes && medianOf(waits.sortedSeconds) > clearSeconds;
  if (isBusy(stretch) && (standsClear || isQueue(waits))) return true;
  return excessEvidence(busyRuns, runs, busy / waits.length) > SURE;
}

function joined(spells: Spell[]): Spell[] {
  const result: Spell[] = [];
  for (const spell of spells.filter(({ start, end }) => end > start)) {
    const last = result.at(-1);
    if (last?.state === spell.state) last.end = spell.end;
    else result.push({ ...spell });
  }
  return result;
}

function loadSpellsOf(probes: ProbeBatch, waits: Waits | null): Spell[] {
  if (!waits?.empty)
    return [{ start: 0, end: probes.length, state: waits && isQueue(waits) ? 'loaded' : 'idle' }];
  const quietSeconds = quietBandOf(waits.sentSeconds, waits.waitSeconds, waits.resolutionSeconds);
  const topSeconds = quietSeconds ?? waits.empty.topSeconds;
  const cuts = cutsOf(probes, waits, topSeconds);
  const edges = [0, ...cuts.map((cut) => waits.index[cut]), probes.length];
  const stretches = edges
    .slice(1)
    .map((end, k) => stretchOf(probes, waits, { start: edges[k], end }, topSeconds));
  const clearSeconds =
    quietSeconds !== null && restsQuietly(stretches) ? CLEAR.factor * topSeconds : Infinity;
  const spells = joined(
    stretches.map((stretch) => ({
      start: stretch.start,
      end: stretch.end,
      state: isLoaded(stretch, clearSeconds) ? 'loaded' : 'idle',
    })),
  );
  const isLull = ({ start, end }: Spell): boolean =>
    start > 0 &&
    end < probes.length &&
    probes.sentSeconds[end] - probes.sentSeconds[start] < MIN_LULL_SECONDS;
  return joined(spells.map((spell) => (isLull(spell) ? { ...spell, state: 'loaded' } : spell)));
}

/** Spells that cover all the probes, with the outages cut into them. */
export function withOutages(spells: readonly Spell[], outages: readonly Span[]): Spell[] {
  const edges = [...spells, ...outages].flatMap(({ start, end }) => [start, end]).sort((a, b) => a - b);
  const [spellStarts, outageStarts] = [spells, outages].map((spans) => spans.map(({ start }) => start));
  return joined(
    edges.slice(0, -1).map((start, k) => {
      const isOut = start < outages[countUpTo(outageStarts, start) - 1]?.end;
      return {
        start,
        end: edges[k + 1],
        state: isOut ? 'outage' : spells[countUpTo(spellStarts, start) - 1].state,
      };
    }),
  );
}

/** The spells of probes whose outages have been set aside. They cover all the probes, in order. */
export function spellsOf(probes: ProbeBatch, waits: Waits | null, outages: readonly Span[]): Spell[] {
  return withOutages(loadSpellsOf(probes, waits), outages);
}

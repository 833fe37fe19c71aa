// The last stage: the figures, of the whole trace and of each period.
import type { Warning } from '../common/warning.js';
import type { ProbeBatch } from '../probes/batch.js';
import { bufferBoundsOf } from './buffer/bounds.js';
import { capacityWarnings, lossWarnings } from './conditions.js';
import type { Waits } from './delay/waits.js';
import { atLeast, given, product, unknown } from './figure.js';
import type { Findings } from './findings.js';
import type { Sight } from './kinds/kind.js';
import { bufferOf, type Verdict } from './kinds/verdict.js';
import { carriedOf, meanCarriedOf, NEEDS_CAPACITY, type Carried } from './load/carried.js';
import { offeredOverCarried } from './load/cross-drops.js';
import { crossTrafficOf } from './load/cross-traffic.js';
import { lossAccountOf } from './losses/account.js';
import { lostIn, periodOf, secondsOf } from './periods/periods.js';
import { isQueue, LOADED_BUSY_SHARE, type Spell } from './periods/spells.js';
import { waitsWithin } from './periods/within.js';
import type { AnalyzeOptions, Estimate, Figure, Period } from './report.js';
import { waitQuantile } from './wait-quantiles.js';

/** A trace as the first two stages leave it. */
export interface Course {
  /** With the losses of the outages still in. */
  probes: ProbeBatch;
  waits: Waits | null;
  spells: Spell[];
  /** What else the prober sent, in bit/s. */
  extraBps: number;
}

/** All that the report says of the bottleneck in numbers. */
export interface Figures {
  estimate: Estimate;
  periods: Period[];
  warnings: Warning[];
}

const NOT_LOADED = unknown('The link was never seen loaded.');
const NO_RATE = unknown("Only a queue shows a link's rate and its other traffic, and the probes met none.");
const NO_BUCKET = unknown('Light probes do not show a token bucket. A TCP capture or queuescope check does.');

/** The waits within some spells; null if there are none. */
function waitsIn({ waits }: Course, spells: readonly Spell[]): Waits | null {
  const within = waits && waitsWithin(waits, spells);
  return within?.length ? within : null;
}

/** The figures that need only the waits; all others are `blank`. */
export function plainFiguresOf(
  course: Course,
  blank: Figure,
  { capacityBps, packetBytes }: AnalyzeOptions,
): Figures {
  const { probes, waits, spells } = course;
  const quantile = (share: number): Figure => (waits ? waitQuantile(waits, share) : blank);
  const estimate: Estimate = {
    capacityBps: capacityBps ? given(capacityBps) : blank,
    bufferSeconds: blank,
    bufferBytes: blank,
    bufferPackets: blank,
    queueLimit: 'unknown',
    crossOfferedBps: blank,
    crossCarriedBps: blank,
    availableBps: blank,
    meanPacketBytes: packetBytes ? given(packetBytes) : blank,
    waitP50Seconds: quantile(0.5),
    waitP90Seconds: quantile(0.9),
    waitP99Seconds: quantile(0.99),
    nonOverflowLossShare: blank,
    burstBytes: blank,
    loadedWaitSeconds: blank,
  };
  const periods = spells.map((spell) => periodOf(probes, spell, waitsIn(course, [spell]), blank));
  return { estimate, periods, warnings: [] };
}

/** The figures of a flow that is itself the load. */
export function ownLoadFiguresOf(
  course: Course,
  findings: Findings,
  verdict: Verdict,
  options: AnalyzeOptions,
): Figures {
  const { link, heldSeconds, figures, periods, warnings } = findings;
  const plain = plainFiguresOf(
    periods ? { ...course, spells: [] } : course,
    figures.crossCarriedBps,
    options,
  );
  const buffer = bufferOf(verdict, () => {
    const reason = 'The buffer was not seen to overflow.';
    const bufferSeconds = atLeast(heldSeconds, reason);
    const bufferBytes = product(bufferSeconds, link.capacityBps, 1 / 8);
    return { bufferSeconds, bufferBytes, bufferPackets: unknown(reason), queueLimit: 'unknown' };
  });
  const estimate = {
    ...plain.estimate,
    capacityBps: link.capacityBps,
    burstBytes: link.burstBytes,
    ...buffer,
    ...figures,
  };
  return { estimate, periods: periods ?? plain.periods, warnings };
}

/** The figures of light probes. */
export function probeFiguresOf(
  course: Course,
  sight: Sight,
  verdict: Verdict,
  options: AnalyzeOptions,
): Figures {
  const { probes, spells, extraBps } = course;
  const { link, spacing, isLoaded } = sight;
  const account = lossAccountOf(sight, verdict.drops, lostIn(probes, { start: 0, end: probes.length }));
  const buffer = bufferOf(verdict, () => bufferBoundsOf(sight, account.cause));
  // A named queue was loaded, even where the waits alone did not show it.
  const isNamed = verdict.queue !== 'none' && verdict.queue !== 'unknown';
  const showsQueue = isNamed || link.showsBusyLink || (isLoaded && isQueue(sight.waits));

  const carriedIn = (some: Spell[], waits = waitsIn(course, some)): Carried | null => {
    const seconds = some.reduce((sum, spell) => sum + secondsOf(probes, spell), 0);
    if (!waits || !(seconds > 0)) return null;
    const isJudged = some[0].state === 'loaded' || !isLoaded;
    const isQueueing = isJudged && showsQueue;
    const circumstances = { link, spacing, isQueueing, queueDropRate: isJudged ? account.queueDropRate : 0 };
    return carriedOf(waits, seconds, circumstances, extraBps);
  };
  const inState = (state: Spell['state']): Spell[] => spells.filter((spell) => spell.state === state);
  const idle = isLoaded ? carriedIn(inState('idle')) : carriedIn(inState('idle'), sight.waits);
  const loaded = isLoaded ? carriedIn(inState('loaded'), sight.waits) : null;
  const carried =
    link.capacity.value && (idle ?? loaded)
      ? meanCarriedOf(idle, loaded, link.capacity.value)
      : showsQueue
        ? NEEDS_CAPACITY
        : NO_RATE;
  const fullSeconds = verdict.drops === 'overflow' ? buffer.bufferSeconds.value : null;
  const traffic = crossTrafficOf(sight, carried, offeredOverCarried(sight, account, fullSeconds));

  const isFull = !isLoaded && (isNamed || (idle?.busyShare.value ?? 0) > LOADED_BUSY_SHARE);
  const periods = spells.map((spell) => {
    const isAlone = inState(spell.state).length === 1;
    const isJudged = isAlone && spell.state === (isLoaded ? 'loaded' : 'idle');
    const waits = isJudged ? sight.waits : waitsIn(course, [spell]);
    const crossBps = (isAlone ? (spell.state === 'idle' ? idle : loaded) : carriedIn([spell], waits))
      ?.crossBps;
    const state = isFull && spell.state === 'idle' ? 'loaded' : spell.state;
    return periodOf(probes, { ...spell, state }, waits, crossBps ?? carried);
  });
  const plain = plainFiguresOf({ ...course, spells: [] }, NOT_LOADED, options).estimate;
  const estimate: Estimate = {
    ...plain,
    capacityBps: link.capacity.value === null && !showsQueue ? NO_RATE : link.capacity,
    ...buffer,
    ...traffic,
    ...(options.packetBytes && { meanPacketBytes: plain.meanPacketBytes }),
    nonOverflowLossShare: account.nonOverflowShare,
    burstBytes: NO_BUCKET,
    loadedWaitSeconds: isLoaded || isFull ? waitQuantile(sight.waits, 0.5) : NOT_LOADED,
  };
  const warnings = [
    ...link.warnings,
    ...capacityWarnings(sight, verdict),
    ...lossWarnings(sight, account, verdict),
  ];
  return { estimate, periods, warnings };
}

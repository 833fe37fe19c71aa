// The third stage: what the departure gaps say of the bottleneck link.
import { formatRate } from '../../common/units.js';
import type { Warning } from '../../common/warning.js';
import { medianOf } from '../../numerics/order.js';
import type { ProbeTraits } from '../../probes/flow.js';
import { meanGapOf, noiseOf, type Waits } from '../delay/waits.js';
import { given, unknown, widened, type Estimated } from '../figure.js';
import { fullPacketSecondsAt, isPossibleSize } from '../packet-sizes.js';
import type { AnalyzeOptions, Figure, LinkName } from '../report.js';
import type { Spacing } from '../spacing.js';
import { backToBackOf } from './back-to-back.js';
import { busyGapsOf, type BusyGaps } from './busy-gaps.js';
import { inferCapacity, isExact } from './capacity.js';
import { crossSizesFromMean, crossSizesOf, type CrossSizes } from './cross-sizes.js';
import { latticeOf, type Lattice } from './lattice.js';
import { burstsOf, MIN_PAUSE_SECONDS } from './slots.js';
import { varyingRateOf, type RateCurve } from './varying-rate.js';

/** The bottleneck link. */
export interface Link {
  kind: LinkName;
  capacity: Figure;
  /** The probes left the queue as a busy link would send them; the capacity is then no mere assumption. */
  showsBusyLink: boolean;
  /** Null unless the link is `varying`. */
  curve: RateCurve | null;
  /** As the gaps show them, or else from the user's mean size. */
  crossSizes: CrossSizes | null;
  /** The service time of the usual cross packet, where the gaps show one. It needs no capacity. */
  latticeStepSeconds: number | null;
  /** Another link on the path makes probes wait too. */
  hasBusyNeighbour: boolean;
  warnings: Warning[];
}

/** What the probes alone show. */
interface Service {
  kind: LinkName;
  capacity: Figure;
  curve?: RateCurve;
  gaps?: BusyGaps;
  lattice?: Lattice | null;
  hasRival?: boolean;
}

/** Framing and rounded settings put a right --capacity within this share of what the probes show. */
const MISMATCH_SHARE = 0.15;
/** Within a burst, a probe pays for its own framing but not for the pauses; the two cancel only within this share. */
const BURST_RATE_SHARE = 0.2;

/** A radio's schedule makes a lattice too, but the waits for it span only a step or two. */
const MIN_LATTICE_STEPS = 4;

const isPacketsTime = ({ stepSeconds }: Lattice, waits: Waits): boolean =>
  medianOf(waits.sortedSeconds) > MIN_LATTICE_STEPS * stepSeconds;

function serviceOf(waits: Waits, { traits, spacing, pairCapacity }: LinkContext): Service {
  if (traits.sendTimes === 'nominal') {
    const reason =
      'The input has no send times, which inferring the capacity needs. Give it with --capacity.';
    return { kind: 'unknown', capacity: unknown(reason) };
  }
  const { tick, typicalBytes } = waits;
  const gaps = busyGapsOf(waits);
  const backToBack = backToBackOf(gaps);
  const lattice = latticeOf(gaps, backToBack?.centre);
  const capacity = inferCapacity(gaps, backToBack, lattice, typicalBytes);
  const constant: Service = { kind: 'constant', capacity, gaps, lattice, hasRival: backToBack?.hasRival };
  if (lattice && isPossibleSize((lattice.stepSeconds * (capacity.value ?? Infinity)) / 8)) return constant;

  const bursts = tick?.isSendersToo
    ? null
    : burstsOf(gaps, typicalBytes, tick?.seconds ?? null, pairCapacity?.value ?? null);
  // One clock that stamps the sends finely does not stamp the replies on a tick.
  const isScheduled =
    tick && tick.seconds >= MIN_PAUSE_SECONDS && !tick.isSendersToo && traits.clocks === 'shared';
  if (bursts === 'bunched' || isScheduled) {
    const reason =
      'The link delivers in bursts, which hides its rate from small probes. Give it with --capacity, or run queuescope check.';
    return { kind: 'slotted', capacity: unknown(reason) };
  }
  const isMostlyBusy = medianOf(waits.sortedSeconds) > 2 * noiseOf(waits);
  const curve = spacing === 'poisson' && isMostlyBusy ? varyingRateOf(waits) : null;
  if (curve) return { kind: 'varying', capacity: curve.meanBps, curve };
  const inBurst = pairCapacity?.status === 'estimated' ? pairCapacity : capacity;
  if (bursts) return { kind: 'slotted', capacity: widened(inBurst, BURST_RATE_SHARE * (inBurst.value ?? 0)) };
  // A blurred gap may be one of many rates.
  const isSteady =
    capacity.value === null ? lattice && isPacketsTime(lattice, waits) : lattice || isExact(gaps, backToBack);
  return isSteady ? constant : { ...constant, kind: 'unknown' };
}

/** Whether these probes leave the queue in a way that an earlier window's capacity rules out. */
function contradicts({ kind, lattice }: Service, shown: Figure, memory: Estimated): boolean {
  if (shown.value !== null) return differs(shown, memory.value);
  // Only the lattice of a link that is surely busy counts: light traffic can make one by chance.
  return kind === 'constant' && !!lattice && !isPossibleSize((lattice.stepSeconds * memory.low) / 8);
}

function differs({ value, low, high }: Figure, capacityBps: number): boolean {
  const isInside = low! <= capacityBps && capacityBps <= high!;
  return value !== null && Math.abs(value / capacityBps - 1) > MISMATCH_SHARE && !isInside;
}

/** The user's word comes first, then these probes, then an earlier window's. */
function chooseCapacity(
  service: Service,
  shown: Figure,
  options: AnalyzeOptions,
): Pick<Link, 'capacity' | 'warnings'> {
  const { capacityBps, rememberedCapacity: memory } = options;
  const chosen = (capacity: Figure, code?: string, message = ''): Pick<Link, 'capacity' | 'warnings'> => ({
    capacity,
    warnings: code ? [{ code, message }] : [],
  });
  if (capacityBps) {
    if (!differs(shown, capacityBps)) return chosen(given(capacityBps));
    const message = `The probes show a link of about ${formatRate(shown.value!)}, not the capacity given. Check --capacity: every rate and size here rests on it.`;
    return chosen(given(capacityBps), 'capacity-mismatch', message);
  }
  if (memory?.status !== 'estimated') return chosen(shown);
  if (contradicts(service, shown, memory))
    return chosen(
      shown,
      'capacity-changed',
      `The link no longer runs at the ${formatRate(memory.value)} seen earlier.`,
    );
  if (shown.value !== null) return chosen(shown);
  return chosen(
    memory,
    'capacity-remembered',
    'These probes do not show the capacity, so the one seen earlier is used.',
  );
}

/** What else is known of the probes whose waits these are. */
export interface LinkContext {
  traits: ProbeTraits;
  spacing: Spacing;
  /** What pairs of large probes show, if any were sent. */
  pairCapacity?: Figure;
}

/** The link, from the waits while it was loaded. */
export function linkOf(waits: Waits, context: LinkContext, options: AnalyzeOptions): Link {
  const { pairCapacity } = context;
  const service = serviceOf(waits, context);
  const { gaps, lattice = null, curve = null } = service;
  const usesPairs =
    pairCapacity?.status === 'estimated' && service.kind !== 'varying' && service.kind !== 'slotted';
  const shown = usesPairs ? pairCapacity : service.capacity;
  const kind = usesPairs ? 'constant' : service.kind;
  const { capacity, warnings } = chooseCapacity(service, shown, options);
  const hasBusyNeighbour = service.hasRival === true && service.capacity.value !== null;
  if (hasBusyNeighbour) {
    const message =
      'Another link on the path is busy too. Its waits are counted with those at the bottleneck, so the buffer and the load read a little high.';
    warnings.push({ code: 'other-busy-links', message });
  }
  const bps = capacity.value;
  const seenSizes = gaps && bps ? crossSizesOf(gaps, lattice, waits.typicalBytes, bps / 8) : null;
  const givenSizes =
    bps && options.packetBytes
      ? crossSizesFromMean(options.packetBytes, bps, 1 / meanGapOf(waits), waits.typicalBytes)
      : null;
  return {
    kind,
    capacity,
    showsBusyLink: kind === 'constant' || seenSizes !== null || shown.value !== null,
    curve,
    crossSizes: seenSizes ?? givenSizes,
    latticeStepSeconds: lattice?.stepSeconds ?? null,
    hasBusyNeighbour,
    warnings,
  };
}

/** The time to serve a full packet; null if the capacity is unknown. */
export function fullPacketSeconds({ capacity }: Link): number | null {
  return capacity.value === null ? null : fullPacketSecondsAt(capacity.value);
}

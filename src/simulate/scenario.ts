/** What to simulate. docs/simulate.md gives each field's default. Links count from 1. */
export interface Scenario {
  /** The probes cross them all, in this order. */
  links: LinkSpec[];
  /** The link whose truth is measured, and where cross traffic joins unless it says otherwise. Default: the slowest. */
  bottleneck?: number;
  probes: ProbeSpec;
  cross: CrossSpec[];
  clock?: ClockSpec;
}

/** One link. With no `red` or `queue`, it drops only what finds its buffer full. */
export interface LinkSpec {
  /** The rate that the link keeps up: the mean if it varies, and the rate of the tokens if there is a bucket. */
  capacityBps: number;
  /** Propagation. */
  delaySeconds: number;
  /** The packet in service included. */
  bufferPackets?: number;
  /** Bytes waiting, without the packet in service, as in Linux and ns-2. */
  bufferBytes?: number;
  red?: RedSpec;
  queue?: QueueSpec;
  /** A token bucket lets bursts through faster than `capacityBps`, and the rest waits. */
  shaper?: BucketSpec;
  varying?: VaryingSpec;
  slots?: SlotsSpec;
  /** The chance that a packet which the link has served never arrives. */
  randomLoss?: number;
  /** `exponential`: a packet's service time is random, and its size gives only the mean. */
  service?: 'constant' | 'exponential';
}

/** Random Early Detection. The thresholds apply to the average number of packets waiting. */
export interface RedSpec {
  minPackets: number;
  maxPackets: number;
  maxProbability?: number;
  weight?: number;
}

/** CoDel (RFC 8289) drops once every wait for `intervalSeconds` has been above `targetSeconds`. */
export interface CodelSpec {
  targetSeconds?: number;
  intervalSeconds?: number;
}

/** fq_codel (RFC 8290) runs CoDel on each flow, and lets each send `quantumBytes` in its turn. */
export interface FqCodelSpec extends CodelSpec {
  quantumBytes?: number;
}

/** PIE (RFC 8033) sets its chance of a drop every `updateSeconds`, to hold the wait at `targetSeconds`. */
export interface PieSpec {
  targetSeconds?: number;
  updateSeconds?: number;
}

/** A token bucket that fills at the link's capacity. */
export interface BucketSpec {
  burstBytes: number;
  /** The rate of the line, at which packets leave while there are tokens. */
  peakBps?: number;
}

/** A queue discipline other than drop-tail and RED. */
export type QueueSpec =
  | ({ kind: 'codel' } & CodelSpec)
  | ({ kind: 'fq-codel' } & FqCodelSpec)
  | ({ kind: 'pie' } & PieSpec)
  | ({ kind: 'policer' } & BucketSpec);

/** A rate that wanders about its mean, as a radio's does. */
export interface VaryingSpec {
  /** The standard deviation of the rate's natural logarithm: 0.2 is about ±20 %. */
  spread: number;
  /** How long each rate lasts. */
  stepSeconds?: number;
  /** The time in which a departure from the mean fades to 1/e. */
  memorySeconds?: number;
}

/** The link sends only at slots, in bursts. The time between two is drawn evenly from this range. */
export interface SlotsSpec {
  minSeconds: number;
  maxSeconds: number;
}

/** The measured flow. */
export interface ProbeSpec {
  perSecond: number;
  bytes: number;
  count: number;
  timing?: 'poisson' | 'periodic';
  /** The time before this lets the cross traffic settle. */
  startSeconds?: number;
}

/** The faults of the receiver's clock. */
export interface ClockSpec {
  offsetSeconds?: number;
  driftPpm?: number;
  /** Each timestamp is late by an exponential time of this mean. */
  noiseSeconds?: number;
  /** Timestamps are rounded down to this step. */
  resolutionSeconds?: number;
  /** The receiver looks for packets only this often, and stamps them then. */
  tickSeconds?: number;
  step?: { atSeconds: number; bySeconds: number };
}

/** One size, or a mix in which each size has a weight by number of packets. */
export type PacketSizes = number | { bytes: number; weight: number }[];

interface SourceSpec {
  /** The one link that the traffic crosses. */
  link?: number;
  startSeconds?: number;
  stopSeconds?: number;
  /** Starts and stops again this much later, for ever. */
  repeatSeconds?: number;
}

/** Traffic at one mean rate: at Poisson times, or evenly spaced. */
export interface SteadySpec extends SourceSpec {
  kind: 'poisson' | 'cbr';
  rateBps: number;
  bytes: PacketSizes;
}

/** Flows that send and rest by turns, for Pareto times of that `shape`. */
export interface OnOffSpec extends SourceSpec {
  kind: 'on-off';
  flows?: number;
  /** Of each flow, while it is on. */
  peakBps: number;
  bytes: PacketSizes;
  meanOnSeconds: number;
  meanOffSeconds: number;
  shape?: number;
}

/** What all TCP traffic has. */
export interface TcpSpec extends SourceSpec {
  /** Default: `reno`. */
  congestion?: 'reno' | 'cubic';
  /** Of a segment, headers included. */
  bytes: number;
  maxWindowPackets?: number;
  /** Without the segment's wait and service at the link. */
  roundTripSeconds?: number;
  /** Each flow's round trip is drawn evenly from within this share of `roundTripSeconds`. */
  roundTripSpread?: number;
}

/** Downloads without end. */
export interface LongTcpSpec extends TcpSpec {
  kind: 'tcp';
  flows?: number;
}

/** TCP transfers that begin at Poisson times, with Pareto sizes of that `shape`. */
export interface TransfersSpec extends TcpSpec {
  kind: 'transfers';
  perSecond: number;
  meanPackets: number;
  shape?: number;
}

/** A source of cross traffic. */
export type CrossSpec = SteadySpec | OnOffSpec | LongTcpSpec | TransfersSpec;

/** The "simple IMIX" of router tests. */
export const IMIX: PacketSizes = [
  { bytes: 64, weight: 7 },
  { bytes: 576, weight: 4 },
  { bytes: 1500, weight: 1 },
];

/** A probe in a capture starts with a time to live of 64. */
export const MOST_LINKS = 64;
/** Long enough for TCP to leave slow start. */
export const DEFAULT_PROBE_START_SECONDS = 5;
/** A finite mean and an infinite variance, as in ns-2's Pareto source. */
export const DEFAULT_PARETO_SHAPE = 1.5;
const NEIGHBOUR_SPEED_UP = 4;
/** As for a plan of 100 Mbit/s on a gigabit port. */
const DEFAULT_PEAK_OVER_CAPACITY = 10;

/** The link's token bucket, whether it shapes or polices, with its default filled in. */
export function bucketOf({ shaper, queue, capacityBps }: LinkSpec): Required<BucketSpec> | undefined {
  const bucket = queue?.kind === 'policer' ? queue : shaper;
  return (
    bucket && {
      burstBytes: bucket.burstBytes,
      peakBps: bucket.peakBps ?? DEFAULT_PEAK_OVER_CAPACITY * capacityBps,
    }
  );
}

/** The bottleneck's place in `links`, from 0. */
export function bottleneckIndex({ links, bottleneck }: Scenario): number {
  if (bottleneck !== undefined) return bottleneck - 1;
  const capacities = links.map((link) => link.capacityBps);
  return capacities.indexOf(Math.min(...capacities));
}

/** The place in `links`, from 0, of the link that the source crosses. */
export function linkIndexOf(scenario: Scenario, source: CrossSpec): number {
  return source.link === undefined ? bottleneckIndex(scenario) : source.link - 1;
}

/** The scenario's bottleneck as link `position` of `linkCount`. The others are four times as fast, and deep. */
export function onTandem(scenario: Scenario, linkCount: number, position: number): Scenario {
  const narrow = scenario.links[bottleneckIndex(scenario)];
  const wide = { capacityBps: NEIGHBOUR_SPEED_UP * narrow.capacityBps, delaySeconds: narrow.delaySeconds };
  const links = Array.from({ length: linkCount }, (_, index) => (index + 1 === position ? narrow : wide));
  return { ...scenario, links, bottleneck: position };
}

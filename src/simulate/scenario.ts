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

export interface LinkSpec {
  capacityBps: number;
  delaySeconds: number;
  /** The packet in service included. */
  bufferPackets?: number;
  /** Bytes waiting, without the packet in service, as in Linux and ns-2. */
  bufferBytes?: number;
  red?: RedSpec;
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
  resolutionSeconds?: number;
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

export interface SteadySpec extends SourceSpec {
  kind: 'poisson' | 'cbr';
  rateBps: number;
  bytes: PacketSizes;
}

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

export interface TcpSpec extends SourceSpec {
  /** Of a segment, headers included. */
  bytes: number;
  maxWindowPackets?: number;
  /** Without the segment's wait and service at the link. */
  roundTripSeconds?: number;
  /** Each flow's round trip is drawn evenly from within this share of `roundTripSeconds`. */
  roundTripSpread?: number;
}

export interface LongTcpSpec extends TcpSpec {
  kind: 'tcp';
  flows?: number;
}

export interface TransfersSpec extends TcpSpec {
  kind: 'transfers';
  perSecond: number;
  meanPackets: number;
  shape?: number;
}

export type CrossSpec = SteadySpec | OnOffSpec | LongTcpSpec | TransfersSpec;

/** The "simple IMIX" of router tests. */
export const IMIX: PacketSizes = [
  { bytes: 64, weight: 7 },
  { bytes: 576, weight: 4 },
  { bytes: 1500, weight: 1 },
];

export const MOST_LINKS = 64;
export const DEFAULT_PROBE_START_SECONDS = 5;
export const DEFAULT_PARETO_SHAPE = 1.5;
const NEIGHBOUR_SPEED_UP = 4;

export function bottleneckIndex({ links, bottleneck }: Scenario): number {
  if (bottleneck !== undefined) return bottleneck - 1;
  const capacities = links.map((link) => link.capacityBps);
  return capacities.indexOf(Math.min(...capacities));
}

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

import { onTandem, type CrossSpec, type LinkSpec, type PacketSizes, type Scenario } from './scenario.js';

/** The "simple IMIX" of router tests. */
export const IMIX: PacketSizes = [
  { bytes: 64, weight: 7 },
  { bytes: 576, weight: 4 },
  { bytes: 1500, weight: 1 },
];

/** The paper states no link rate or delay; 1 Mbit/s and 10 ms are our choice. */
function paperCase(probeBytes: number, cross: CrossSpec[], service?: LinkSpec['service']): Scenario {
  return {
    links: [{ capacityBps: 1e6, delaySeconds: 0.01, bufferPackets: 6, ...(service && { service }) }],
    probes: { perSecond: 250, bytes: probeBytes, count: 5000 },
    cross,
  };
}

/** A minute of light probes over three links, of which the second is the bottleneck. */
export function fieldPath(narrow: Omit<LinkSpec, 'delaySeconds'>, cross: CrossSpec[]): Scenario {
  const probes = { perSecond: 200, bytes: 128, count: 12_000 };
  return onTandem({ links: [{ ...narrow, delaySeconds: 0.01 }], probes, cross }, 3, 2);
}

const CASE_A_TRAFFIC: CrossSpec[] = [{ kind: 'poisson', rateBps: 950 * 100 * 8, bytes: 100 }];
const paperTcp = (bytes: number): CrossSpec => ({ kind: 'tcp', bytes, maxWindowPackets: 20 });
export const downloads = (flows: number, roundTripSeconds: number): CrossSpec => ({
  kind: 'tcp',
  flows,
  bytes: 1500,
  roundTripSeconds,
  roundTripSpread: 0.3,
});
export const browsing = (perSecond: number): CrossSpec => ({
  kind: 'transfers',
  perSecond,
  meanPackets: 35,
  bytes: 1500,
  roundTripSeconds: 0.03,
  roundTripSpread: 0.5,
});

export const PRESETS = {
  'paper-a': paperCase(100, CASE_A_TRAFFIC),
  'paper-b': paperCase(100, [paperTcp(500)]),
  'paper-c': paperCase(50, [
    paperTcp(450),
    paperTcp(500),
    { kind: 'cbr', rateBps: 30 * 800 * 8, bytes: 800 },
  ]),
  mm1k: paperCase(100, CASE_A_TRAFFIC, 'exponential'),
  'home-uplink': fieldPath({ capacityBps: 10e6, bufferPackets: 150 }, [
    browsing(8),
    { ...downloads(12, 0.03), startSeconds: 15, stopSeconds: 55, repeatSeconds: 60 },
  ]),
  office: fieldPath({ capacityBps: 50e6, bufferPackets: 100 }, [browsing(100)]),
  'shaped-link': fieldPath({ capacityBps: 20e6, bufferBytes: 96_000 }, [
    { kind: 'poisson', rateBps: 4e6, bytes: IMIX },
    { kind: 'on-off', flows: 20, peakBps: 4e6, bytes: 1200, meanOnSeconds: 0.1, meanOffSeconds: 0.4 },
  ]),
  'red-router': fieldPath(
    { capacityBps: 10e6, bufferPackets: 200, red: { minPackets: 20, maxPackets: 60 } },
    [downloads(20, 0.03)],
  ),
} satisfies Record<string, Scenario>;

export type PresetName = keyof typeof PRESETS;
export const PRESET_NAMES = Object.keys(PRESETS) as PresetName[];

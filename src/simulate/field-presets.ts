import {
  IMIX,
  onTandem,
  type CrossSpec,
  type LinkSpec,
  type PacketSizes,
  type Scenario,
} from './scenario.js';

type Narrow = Omit<LinkSpec, 'delaySeconds'>;

/** A minute of light probes over three links, of which the second is the bottleneck. */
function path(narrow: Narrow, cross: CrossSpec[], changes: Partial<Scenario> = {}): Scenario {
  const probes = { perSecond: 200, bytes: 128, count: 12_000 };
  return onTandem({ links: [{ ...narrow, delaySeconds: 0.01 }], probes, cross, ...changes }, 3, 2);
}

function link(megabitsPerSecond: number, bufferPackets: number): Narrow {
  return { capacityBps: megabitsPerSecond * 1e6, bufferPackets };
}

function poisson(megabitsPerSecond: number, bytes: PacketSizes): CrossSpec {
  return { kind: 'poisson', rateBps: megabitsPerSecond * 1e6, bytes };
}

/** Each flow is on for a fifth of the time. */
function bursts(flows: number, peakBps: number, bytes: number): CrossSpec {
  return { kind: 'on-off', flows, peakBps, bytes, meanOnSeconds: 0.1, meanOffSeconds: 0.4 };
}

function downloads(flows: number, roundTripSeconds: number, bytes = 1500): CrossSpec {
  return { kind: 'tcp', flows, bytes, roundTripSeconds, roundTripSpread: 0.3 };
}

function browsing(perSecond: number): CrossSpec {
  return {
    kind: 'transfers',
    perSecond,
    meanPackets: 35,
    bytes: 1500,
    roundTripSeconds: 0.03,
    roundTripSpread: 0.5,
  };
}

/** Links of constant rate. `validate` scores the estimate on all of them, so they differ in as many ways as they can. */
export const FIELD_PRESETS = {
  // Traffic that does not react to loss
  'slow-link': path(link(4, 24), [poisson(3.85, 1000)]),
  'fast-link': path(link(100, 250), [poisson(101, 1500)]),
  'jumbo-frames': path(link(1000, 120), [bursts(30, 150e6, 9000)]),
  overload: path(link(15, 120), [poisson(18, 1400)]),
  'mixed-sizes': path(link(30, 64), [poisson(30, IMIX)]),
  bursty: path(link(16, 55), [bursts(24, 2.8e6, 1280)]),
  iptv: path(link(25, 80), [{ kind: 'cbr', rateBps: 14e6, bytes: 1358 }, bursts(10, 5e6, 1500)]),
  'busy-neighbours': path(link(12, 36), [
    poisson(11.8, 1500),
    { ...poisson(20, 1500), link: 1 },
    { ...poisson(20, 1500), link: 3 },
  ]),

  // TCP
  'one-download': path(link(8, 20), [downloads(1, 0.03, 1492)]),
  'many-downloads': path(link(40, 160), [downloads(30, 0.05)]),
  bufferbloat: path(link(6, 300), [downloads(25, 0.03)]),
  office: path(link(50, 100), [browsing(100)]),
  'home-uplink': path(link(10, 150), [
    browsing(8),
    { ...downloads(12, 0.03), startSeconds: 15, stopSeconds: 55, repeatSeconds: 60 },
  ]),
  'voice-call': path(link(12, 70), [downloads(16, 0.04)], {
    probes: { perSecond: 50, bytes: 214, count: 12_000, timing: 'periodic' },
  }),

  // Queues that count bytes
  'shaped-link': path({ capacityBps: 20e6, bufferBytes: 96_000 }, [poisson(4, IMIX), bursts(20, 4e6, 1200)]),
  'shaped-downloads': path({ capacityBps: 14e6, bufferBytes: 48_000 }, [
    downloads(15, 0.03),
    poisson(2.5, 220),
  ]),

  // Overflow, seen through a faulty path or clock
  'lossy-link': path({ ...link(18, 48), randomLoss: 0.02 }, [bursts(20, 3.8e6, 1500)]),
  'drifting-clock': path(link(24, 90), [browsing(48)], { clock: { offsetSeconds: 3.7, driftPpm: -150 } }),
  'noisy-clock': path(link(10, 45), [bursts(16, 2.6e6, 1500)], {
    clock: { driftPpm: 25, noiseSeconds: 40e-6 },
  }),
  'coarse-clock': path(link(8, 60), [bursts(16, 2.2e6, 1500)], { clock: { resolutionSeconds: 1e-3 } }),
  'clock-step': path(link(20, 75), [bursts(20, 4.4e6, 1500)], {
    clock: { step: { atSeconds: 40, bySeconds: 0.025 } },
  }),

  // No buffer to be found
  'light-load': path(link(35, 300), [poisson(15, 1500)]),
  'lossy-light-load': path({ ...link(22, 180), randomLoss: 0.015 }, [poisson(13, 1200)]),
  'red-router': path({ ...link(10, 200), red: { minPackets: 20, maxPackets: 60 } }, [downloads(20, 0.03)]),
} satisfies Record<string, Scenario>;

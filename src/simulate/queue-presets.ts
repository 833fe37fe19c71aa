import type { CrossSpec, LinkSpec, Scenario } from './scenario.js';

const LOAD_STARTS_SECONDS = 5;

/** Half a minute of light probes over one link, which is idle for the first seconds and then loaded. */
function idleThenLoaded(
  megabitsPerSecond: number,
  link: Partial<LinkSpec>,
  load: CrossSpec[],
  changes: Partial<Scenario> = {},
): Scenario {
  return {
    links: [{ capacityBps: megabitsPerSecond * 1e6, delaySeconds: 0.01, ...link }],
    probes: { perSecond: 200, bytes: 128, count: 6000, startSeconds: 0 },
    cross: load.map((source) => ({ ...source, startSeconds: LOAD_STARTS_SECONDS })),
    ...changes,
  };
}

function cubic(flows: number, roundTripSeconds: number): CrossSpec {
  return { kind: 'tcp', congestion: 'cubic', flows, bytes: 1500, roundTripSeconds, roundTripSpread: 0.1 };
}

function udp(megabitsPerSecond: number): CrossSpec {
  return { kind: 'poisson', rateBps: megabitsPerSecond * 1e6, bytes: 1400 };
}

const WIFI_SLOTS = { minSeconds: 0.002, maxSeconds: 0.007 };

/** Each kind of queue and of link that `analyze` can name, measured as the manual says: probes first, then load. */
export const QUEUE_PRESETS = {
  'fifo-cubic': idleThenLoaded(9, { bufferPackets: 90 }, [cubic(3, 0.03)]),
  'fifo-bytes': idleThenLoaded(15, { bufferBytes: 180_000 }, [cubic(2, 0.025)]),
  'load-stops': idleThenLoaded(7, { bufferPackets: 60 }, [{ ...cubic(4, 0.02), stopSeconds: 22 }]),
  'ticking-clock': idleThenLoaded(10, { bufferPackets: 70 }, [cubic(4, 0.03)], {
    clock: { tickSeconds: 0.00025, noiseSeconds: 5e-6 },
  }),
  shaper: idleThenLoaded(12, { bufferPackets: 110, shaper: { burstBytes: 1_500_000 } }, [cubic(4, 0.02)]),

  red: idleThenLoaded(9, { bufferPackets: 200, red: { minPackets: 8, maxPackets: 24 } }, [cubic(4, 0.03)]),
  codel: idleThenLoaded(14, { queue: { kind: 'codel' } }, [cubic(4, 0.02)]),
  'codel-udp': idleThenLoaded(8, { queue: { kind: 'codel' } }, [cubic(1, 0.02), udp(5)]),
  pie: idleThenLoaded(10, { queue: { kind: 'pie' } }, [cubic(4, 0.025)]),
  'pie-udp': idleThenLoaded(7, { queue: { kind: 'pie' } }, [udp(7.7)]),
  'fq-codel': idleThenLoaded(10, { queue: { kind: 'fq-codel' } }, [cubic(4, 0.03)]),
  policer: idleThenLoaded(8, { queue: { kind: 'policer', burstBytes: 100_000 } }, [cubic(3, 0.03)]),

  'varying-mild': idleThenLoaded(11, { bufferPackets: 80, varying: { spread: 0.2 } }, [cubic(4, 0.02)]),
  'varying-wild': idleThenLoaded(9, { bufferBytes: 150_000, varying: { spread: 0.5 } }, [cubic(3, 0.04)]),
  wifi: idleThenLoaded(16, { bufferPackets: 150, slots: WIFI_SLOTS }, [cubic(5, 0.02)]),
  cable: idleThenLoaded(12, { queue: { kind: 'pie' }, slots: { minSeconds: 0.002, maxSeconds: 0.002 } }, [
    cubic(3, 0.025),
  ]),

  'idle-link': idleThenLoaded(20, { bufferPackets: 200 }, [udp(1)]),
  'idle-wifi': idleThenLoaded(16, { bufferPackets: 150, slots: WIFI_SLOTS }, [udp(0.5)]),
} satisfies Record<string, Scenario>;

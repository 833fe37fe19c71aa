import { FIELD_PRESETS } from './field-presets.js';
import { QUEUE_PRESETS } from './queue-presets.js';
import type { CrossSpec, LinkSpec, Scenario } from './scenario.js';

/** The paper states no link rate or delay; 1 Mbit/s and 10 ms are our choice. */
function paperCase(probeBytes: number, cross: CrossSpec[], service?: LinkSpec['service']): Scenario {
  return {
    links: [{ capacityBps: 1e6, delaySeconds: 0.01, bufferPackets: 6, ...(service && { service }) }],
    probes: { perSecond: 250, bytes: probeBytes, count: 5000 },
    cross,
  };
}

const CASE_A_TRAFFIC: CrossSpec[] = [{ kind: 'poisson', rateBps: 950 * 100 * 8, bytes: 100 }];
const paperTcp = (bytes: number): CrossSpec => ({ kind: 'tcp', bytes, maxWindowPackets: 20 });

/** The named scenarios. A released one keeps its trace for each seed. */
export const PRESETS = {
  'paper-a': paperCase(100, CASE_A_TRAFFIC),
  'paper-b': paperCase(100, [paperTcp(500)]),
  'paper-c': paperCase(50, [
    paperTcp(450),
    paperTcp(500),
    { kind: 'cbr', rateBps: 30 * 800 * 8, bytes: 800 },
  ]),
  mm1k: paperCase(100, CASE_A_TRAFFIC, 'exponential'),
  ...FIELD_PRESETS,
  ...QUEUE_PRESETS,
} satisfies Record<string, Scenario>;

/** What `--preset` takes. */
export type PresetName = keyof typeof PRESETS;
/** In the order of `PRESETS`. */
export const PRESET_NAMES = Object.keys(PRESETS) as PresetName[];

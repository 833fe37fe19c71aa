import { TABLE_HEADER } from '../../src/probes/table-text.js';
import { PRESETS, type PresetName } from '../../src/simulate/presets.js';
import { simulate } from '../../src/simulate/simulation.js';
import { EPOCH_SECONDS } from '../daemon/sample-probes.js';

/** The first probes of a preset, on a clock that counts from 1970. Those of today's queues come 200 a second. */
export function presetProbes(name: PresetName, count: number) {
  const scenario = PRESETS[name];
  const { probes } = simulate({ ...scenario, probes: { ...scenario.probes, count } }, 1);
  return { ...probes, originSeconds: EPOCH_SECONDS };
}

/** Five seconds of lost probes, from `startSeconds` on the same clock. */
export function lostTable(startSeconds: number) {
  const rowOf = (_, at) => `${100_000 + at},${EPOCH_SECONDS + startSeconds + at / 100},,128\n`;
  return TABLE_HEADER + Array.from({ length: 500 }, rowOf).join('');
}

import { PLAIN_TRAITS } from '../../probes/flow.js';
import { PRESETS } from '../../simulate/presets.js';
import type { Scenario } from '../../simulate/scenario.js';
import { Simulation } from '../../simulate/simulation.js';
import { wallClockSeconds } from '../clock.js';
import type { Input } from './inlet.js';

const HOME: Scenario = PRESETS['home-uplink'];
/** Longer than the default window, so that the estimates move. */
const DOWNLOAD_CYCLE = { startSeconds: 25, stopSeconds: 70, repeatSeconds: 120 };
const withDownloads = (scenario: Scenario): Scenario => ({
  ...scenario,
  cross: scenario.cross.map((source) => ({ ...source, ...DOWNLOAD_CYCLE })),
});
const SCENARIOS: Record<string, Scenario> = {
  home: {
    ...HOME,
    cross: HOME.cross.map((source) => (source.repeatSeconds ? { ...source, ...DOWNLOAD_CYCLE } : source)),
  },
  office: PRESETS.office,
  'RED router': PRESETS['red-router'],
  'shaped link': PRESETS['shaped-link'],
  fq_codel: withDownloads(PRESETS['fq-codel']),
  'Wi-Fi': withDownloads(PRESETS.wifi),
};
/** So much is simulated at once at the start, so that the first estimate has probes to go on. */
const HEAD_START_SECONDS = 30;
const STEP_SECONDS = 0.25;

function simulatedPath(name: string, scenario: Scenario, seed: number): Input {
  return async (inlet) => {
    const simulation = new Simulation({ ...scenario, probes: { ...scenario.probes, count: Infinity } }, seed);
    // Real dates, so that a second run's probes do not pass for the first's.
    const originSeconds = Math.floor(wallClockSeconds()) - HEAD_START_SECONDS;
    const startMs = performance.now();
    for (let seconds = STEP_SECONDS; !inlet.signal.aborted; seconds += STEP_SECONDS) {
      const aheadMs = 1000 * (seconds - HEAD_START_SECONDS) - (performance.now() - startMs);
      if (aheadMs > 0) await inlet.pause(aheadMs);
      const probes = { ...simulation.advanceTo(seconds), originSeconds };
      await inlet.put(`demo ${name}`, { probes, traits: PLAIN_TRAITS });
    }
  };
}

/** Simulated paths that run in real time. */
export const demoInputs = (): Input[] =>
  Object.entries(SCENARIOS).map(([name, scenario], index) => simulatedPath(name, scenario, index + 1));

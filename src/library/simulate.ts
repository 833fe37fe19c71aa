import { checkedSeed, oneOf } from '../common/limits.js';
import type { ProbeBatch } from '../probes/batch.js';
import { PRESET_NAMES, PRESETS, type PresetName } from '../simulate/presets.js';
import { parseScenario } from '../simulate/scenario-schema.js';
import type { Scenario } from '../simulate/scenario.js';
import { simulate as runScenario } from '../simulate/simulation.js';
import type { Truth } from '../simulate/truth.js';

/** Runs a scenario or a preset to its end, in memory. */
export function simulate(scenario: Scenario | PresetName, seed = 1): { probes: ProbeBatch; truth: Truth } {
  const spec =
    typeof scenario === 'string' ? PRESETS[oneOf('preset', scenario, PRESET_NAMES)] : parseScenario(scenario);
  return runScenario(spec, checkedSeed(seed));
}

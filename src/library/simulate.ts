import { UsageError } from '../common/errors.js';
import type { ProbeBatch } from '../probes/batch.js';
import { PRESET_NAMES, PRESETS, type PresetName } from '../simulate/presets.js';
import { parseScenario } from '../simulate/scenario-schema.js';
import type { Scenario } from '../simulate/scenario.js';
import { simulate as runScenario } from '../simulate/simulation.js';
import type { Truth } from '../simulate/truth.js';

/** Runs a scenario or a preset to its end, in memory. */
export function simulate(scenario: Scenario | PresetName, seed = 1): { probes: ProbeBatch; truth: Truth } {
  if (!Number.isSafeInteger(seed) || seed < 0)
    throw new UsageError('seed: must be a whole number, 0 or more');
  if (typeof scenario !== 'string') return runScenario(parseScenario(scenario), seed);
  if (!PRESET_NAMES.includes(scenario))
    throw new UsageError(`"${scenario}" is not a preset: ${PRESET_NAMES.join(', ')}`);
  return runScenario(PRESETS[scenario], seed);
}

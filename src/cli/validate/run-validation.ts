import { basename } from 'node:path';
import { UsageError } from '../../common/errors.js';
import { formatCount } from '../../common/units.js';
import { renderPage } from '../../report/html/render-page.js';
import { validationPage } from '../../report/validation-page.js';
import { validationText } from '../../report/validation-text.js';
import { PRESETS, type PresetName } from '../../simulate/presets.js';
import { parseScenario } from '../../simulate/scenario-schema.js';
import { SUITE_NAMES, SUITES, type Study, type SuiteName } from '../../validate/suites.js';
import { validate } from '../../validate/validate.js';
import { readJsonFile } from '../shared/json-file.js';
import { print, printJson, ProgressLine, saveFile } from '../shared/output.js';
import { applyScenarioFlags } from '../shared/scenario-flags.js';

// Each run's probes are in memory while it lasts, and every run's result until the end.
const MOST_PROBES = 10_000_000;
const MOST_RUNS = 20_000;
const MOST_WORKERS = 256;

interface ValidateFlags {
  suite?: SuiteName[];
  preset?: PresetName[];
  scenario?: string[];
  replications: number;
  probes?: number;
  seed: number;
  workers?: number;
  convergence?: boolean;
  json?: boolean;
  html?: string;
}

async function studiesOf({
  suite = [],
  preset = [],
  scenario = [],
  probes,
}: ValidateFlags): Promise<Study[]> {
  const suites = suite.length + preset.length + scenario.length > 0 ? suite : SUITE_NAMES;
  const studies: Study[] = suites.flatMap((name): Study[] => SUITES[name]);
  for (const name of preset) studies.push({ name, group: name, scenario: PRESETS[name] });
  for (const path of scenario) {
    const name = basename(path);
    studies.push({ name, group: name, scenario: await readJsonFile(path, parseScenario) });
  }
  return studies.map((study) => ({ ...study, scenario: applyScenarioFlags(study.scenario, { probes }) }));
}

function refuseUnworkable(studies: Study[], { replications, workers = 1 }: ValidateFlags): void {
  const clash = studies.find(({ name }, index) =>
    studies.some((other, place) => place !== index && (other.name === name || other.group === name)),
  );
  if (clash) throw new UsageError(`${clash.name} is asked for twice; a suite holds its presets already`);
  if (studies.some(({ scenario }) => scenario.probes.count > MOST_PROBES))
    throw new UsageError(`a run may have ${formatCount(MOST_PROBES)} probes at most`);
  if (studies.length * replications > MOST_RUNS)
    throw new UsageError(
      `--replications: scenarios times replications may be ${formatCount(MOST_RUNS)} at most`,
    );
  if (workers > MOST_WORKERS) throw new UsageError(`--workers: ${MOST_WORKERS} at most`);
}

/** The `validate` command. */
export async function runValidation(flags: ValidateFlags): Promise<void> {
  const studies = await studiesOf(flags);
  refuseUnworkable(studies, flags);
  const progress = new ProgressLine();
  const onProgress = (done: number, total: number): void =>
    progress.show(`${formatCount(done)} of ${formatCount(total)} runs`);
  const { replications, seed, workers } = flags;
  const report = await validate(studies, { replications, seed, workers, onProgress }).finally(() =>
    progress.clear(),
  );

  // First, so that a page that cannot be saved does not cost the result.
  await (flags.json ? printJson(report) : print(validationText(report, flags.convergence ?? false)));
  if (flags.html !== undefined) await saveFile(flags.html, renderPage(validationPage(report)));
}

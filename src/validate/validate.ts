import { createHash } from 'node:crypto';
import { builtFile } from '../runtime/built-file.js';
import { runTasks, type PoolOptions } from '../runtime/worker-pool.js';
import { accuracyOver, misleadingFiguresOf } from './accuracy.js';
import { compareEstimators, rankSchemes } from './comparison.js';
import { diagnosisOver } from './confusion.js';
import { shareOf } from './error-statistics.js';
import { overflowed } from './judge.js';
import type { GroupResult, Quantity, ScenarioResult, ValidationReport } from './report.js';
import type { Run, RunTask } from './run.js';
import type { Study } from './suites.js';

const QUANTITIES: Quantity[] = ['bufferPackets', 'bufferSeconds', 'crossOfferedBps'];

interface ValidateOptions extends PoolOptions {
  replications: number;
  seed: number;
}

interface StudyRuns extends Study {
  runs: Run[];
}

/** From the study's name, so that its runs are the same whichever other studies run beside it. */
function seedOf(seed: number, { name }: Study, replication: number): number {
  return createHash('sha256').update(`${seed} ${name} ${replication}`).digest().readUInt32BE();
}

function scenarioResult({ name, group, scenario, runs }: StudyRuns): ScenarioResult {
  return {
    name,
    group,
    scenario,
    runs: runs.length,
    overflowedRuns: runs.filter(({ truth }) => overflowed(truth)).length,
    bestSchemes: {
      bufferPackets: rankSchemes(runs, 'bufferPackets'),
      crossOfferedBps: rankSchemes(runs, 'crossOfferedBps'),
    },
    diagnosis: diagnosisOver(runs),
    accuracy: accuracyOver(runs),
    misleading: runs.flatMap(misleadingFiguresOf),
  };
}

function groupResult(name: string, members: StudyRuns[], seed: number): GroupResult {
  const runs = members.flatMap((member) => member.runs);
  return {
    name,
    scenarios: members.map((member) => member.name),
    comparisons: QUANTITIES.map((quantity) => compareEstimators(runs, quantity, seed)),
    diagnosis: diagnosisOver(runs),
    accuracy: accuracyOver(runs),
    misleadingRunShare: shareOf(runs, (run) => misleadingFiguresOf(run).length > 0),
  };
}

/** Runs each study many times on worker threads, and scores every estimator against the truth. */
export async function validate(studies: Study[], options: ValidateOptions): Promise<ValidationReport> {
  const { replications, seed } = options;
  const tasks = studies.flatMap((study) =>
    Array.from({ length: replications }, (_, index) => ({
      scenario: study.scenario,
      seed: seedOf(seed, study, index),
    })),
  );
  const runs = await runTasks<RunTask, Run>(builtFile('validate.worker.js'), tasks, options);
  const results = studies.map((study, index) => ({
    ...study,
    runs: runs.slice(index * replications, (index + 1) * replications),
  }));
  const membersOf = (name: string): StudyRuns[] => results.filter(({ group }) => group === name);
  const groups = [...new Set(studies.map(({ group }) => group))].map((name) =>
    groupResult(name, membersOf(name), seed),
  );
  return { schemaVersion: 1, seed, replications, groups, scenarios: results.map(scenarioResult) };
}

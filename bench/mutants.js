// How many of a random sample of the estimator's mutants its tests kill.
//   npm install --no-save @stryker-mutator/core@9 @stryker-mutator/vitest-runner@9
//   node bench/mutants.js [LINES] [SEED]
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { Stryker } from '@stryker-mutator/core';

const [lineCount = 200, seed = 1] = process.argv.slice(2).map(Number);
const FOLDER = 'src/estimate';

const lines = readdirSync(FOLDER, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) =>
    readFileSync(`${FOLDER}/${file}`, 'utf8')
      .split('\n')
      .map((_, k) => `${FOLDER}/${file}:${k + 1}-${k + 1}`),
  );
const drawOf = (line) => createHash('sha256').update(`${seed} ${line}`).digest().readUInt32BE();
const sample = lines.sort((a, b) => drawOf(a) - drawOf(b)).slice(0, lineCount);

async function mutantsIn(places, tests) {
  process.env.MUTATED_FOLDER = tests;
  const mutants = await new Stryker({
    mutate: places,
    testRunner: 'vitest',
    vitest: { configFile: 'bench/mutants.vitest.js', related: false },
    ignorePatterns: ['dist', 'docs', '.compiled'],
    reporters: [],
    concurrency: 2,
    timeoutMS: 15_000,
    logLevel: 'error',
  }).runMutationTest();
  console.log(`${tests || 'top'}: ${mutants.map(({ status }) => status[0]).join('')}`);
  return mutants.filter(({ status }) => !['CompileError', 'RuntimeError'].includes(status));
}

const isDead = ({ status }) => ['Killed', 'Timeout'].includes(status);
const placeOf = ({ fileName, location: { start, end } }) =>
  `${fileName.slice(fileName.indexOf(FOLDER))}:${start.line}:${start.column - 1}-${end.line}:${end.column - 1}`;
const nameOf = (mutant) => `${placeOf(mutant)} ${mutant.replacement}`;

// Each mutant meets the direct tests of its own folder, and the survivors then meet those of whole estimates.
const folderOf = (line) => line.split('/').slice(2, -1)[0] ?? '';
const mutants = [];
for (const folder of new Set(sample.map(folderOf)))
  mutants.push(
    ...(await mutantsIn(
      sample.filter((line) => folderOf(line) === folder),
      folder,
    )),
  );
const survivors = mutants.filter((mutant) => !isDead(mutant));
console.log(
  `${mutants.length - survivors.length} of ${mutants.length} mutants died of their own folder's tests`,
);

const diedLater = (await mutantsIn([...new Set(survivors.map(placeOf))], 'whole')).filter(isDead).map(nameOf);
const alive = survivors.map(nameOf).filter((name) => !diedLater.includes(name));
for (const name of alive) console.log(`alive: ${name}`);
console.log(`${mutants.length - alive.length} of ${mutants.length} mutants died in all`);

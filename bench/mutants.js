// How many of a random sample of the estimator's mutants its direct tests kill.
//   npm install --no-save @stryker-mutator/core@9 @stryker-mutator/vitest-runner@9
//   node bench/mutants.js [LINES] [SEED]
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { Stryker } from '@stryker-mutator/core';

const [lineCount = 180, seed = 1] = process.argv.slice(2).map(Number);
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

// Each mutant meets only the direct tests of its own folder.
const folderOf = (line) => line.split('/').slice(2, -1)[0] ?? '';
const results = [];
for (const folder of new Set(sample.map(folderOf))) {
  process.env.MUTATED_FOLDER = folder;
  const stryker = new Stryker({
    mutate: sample.filter((line) => folderOf(line) === folder),
    testRunner: 'vitest',
    vitest: { configFile: 'bench/mutants.vitest.js', related: false },
    ignorePatterns: ['dist', 'docs', '.compiled'],
    reporters: [],
    concurrency: 1,
    timeoutMS: 15_000,
    logLevel: 'error',
  });
  const ofFolder = await stryker.runMutationTest();
  console.log(`${folder || 'top'}: ${ofFolder.map(({ status }) => status[0]).join('')}`);
  results.push(...ofFolder);
}

const mutants = results.filter(({ status }) => !['CompileError', 'RuntimeError'].includes(status));
const alive = mutants.filter(({ status }) => !['Killed', 'Timeout'].includes(status));
const timeouts = mutants.filter(({ status }) => status === 'Timeout').length;
for (const { fileName, location, replacement, status } of alive)
  console.log(`${status}: ${fileName.slice(fileName.indexOf(FOLDER))}:${location.start.line} ${replacement}`);
console.log(
  `${mutants.length - alive.length} of ${mutants.length} mutants died, ${timeouts} of them by running too long`,
);

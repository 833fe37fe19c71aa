#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { causeOf, UsageError } from '../common/errors.js';
import { packageFile } from '../runtime/built-file.js';
import { runCommand } from './parser.js';
import { tell } from './shared/output.js';

const EXIT_UNREADABLE = 1;
const EXIT_WRONG_CALL = 2;

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` that has seen enough is no failure.
  if (error.code === 'EPIPE') process.exit(0);
  tell(`standard output: ${causeOf(error)}`);
  process.exit(EXIT_UNREADABLE);
});

// With nobody left to read the warnings, the work goes on.
process.stderr.on('error', () => undefined);

const { version } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as { version: string };

try {
  await runCommand(process.argv.slice(2), {
    version,
    columns: process.stdout.columns,
    show: (text) => process.stdout.write(text),
  });
} catch (error) {
  if (process.env.QUEUESCOPE_DEBUG) console.error(error);
  tell(causeOf(error));
  process.exitCode = error instanceof UsageError ? EXIT_WRONG_CALL : EXIT_UNREADABLE;
}

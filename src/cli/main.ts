#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import yargs from 'yargs';
import { causeOf, UsageError } from '../common/errors.js';
import { packageFile } from '../runtime/built-file.js';
import { COMMANDS } from './commands.js';
import { USAGE, withExamples } from './help.js';
import { withCommands } from './shared/command.js';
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

/** yargs turns a repeated flag into a list, which only the flags declared as lists expect. */
function refuseRepeatedFlags(flags: Record<string, unknown>, declared: Record<string, unknown>): true {
  const { string: texts, array: lists } = declared as Record<'string' | 'array', string[]>;
  const repeated = texts.find((name) => Array.isArray(flags[name]) && !lists.includes(name));
  if (repeated) throw new UsageError(`--${repeated} was given more than once`);
  return true;
}

const { version } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as { version: string };
const parser = yargs()
  .scriptName('queuescope')
  .usage(USAGE)
  .detectLocale(false)
  .version(version)
  .alias('help', 'h')
  .demandCommand(1, 'name a command')
  .recommendCommands()
  .strict()
  .check(refuseRepeatedFlags)
  .wrap(Math.min(110, process.stdout.columns || 110))
  .fail((message: string | null, error: Error | undefined) => {
    if (error && !message) throw error;
    throw new UsageError(`${(message ?? '').replace(/\s*\n\s*/g, ' ')} (see --help)`);
  });

try {
  await withCommands(parser, COMMANDS).parseAsync(process.argv.slice(2), {}, (_error, flags, output) => {
    if (output)
      process.stdout.write(`${output === version ? output : withExamples(output, COMMANDS, flags._)}\n`);
  });
} catch (error) {
  if (process.env.QUEUESCOPE_DEBUG) console.error(error);
  tell(causeOf(error));
  process.exitCode = error instanceof UsageError ? EXIT_WRONG_CALL : EXIT_UNREADABLE;
}

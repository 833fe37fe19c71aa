import yargs from 'yargs';
import { UsageError } from '../common/errors.js';
import { COMMANDS } from './commands.js';
import { USAGE, withExamples } from './help.js';
import { withCommands } from './shared/command.js';

const WIDEST_HELP_COLUMNS = 110;

interface Surroundings {
  version: string;
  /** The terminal's width, if there is one. */
  columns?: number;
  /** Gets the help or the version, if that is what was asked for. */
  show: (text: string) => void;
}

/** yargs turns a repeated flag into a list, which only the flags declared as lists expect. */
function refuseRepeatedFlags(flags: Record<string, unknown>, declared: Record<string, unknown>): true {
  const { string: texts, array: lists } = declared as Record<'string' | 'array', string[]>;
  const repeated = texts.find((name) => Array.isArray(flags[name]) && !lists.includes(name));
  if (repeated) throw new UsageError(`--${repeated} was given more than once`);
  return true;
}

/** Runs the command that the arguments call. Throws `UsageError` for a wrong call. */
export async function runCommand(args: string[], { version, columns, show }: Surroundings): Promise<void> {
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
    .wrap(Math.min(WIDEST_HELP_COLUMNS, columns || Infinity))
    .fail((message: string | null, error: Error | undefined) => {
      if (error && !message) throw error;
      throw new UsageError(`${(message ?? '').replace(/\s*\n\s*/g, ' ')} (see --help)`);
    });
  await withCommands(parser, COMMANDS).parseAsync(args, {}, (_error, flags, output) => {
    if (output) show(`${output === version ? output : withExamples(output, COMMANDS, flags._)}\n`);
  });
}

import type { ArgumentsCamelCase, Argv } from 'yargs';

/** One command: what the parser, the help and the shells' completion know of it. */
export interface Command<Flags = unknown> {
  /** Its name and its positionals, such as `probe <target>`. */
  command: string;
  describe: string;
  subcommands?: Command[];
  builder: (parser: Argv) => Argv<Flags>;
  examples: [line: string, purpose: string][];
  /** Imports what it needs when it runs, so that other commands start fast. */
  handler: (flags: ArgumentsCamelCase<Flags>) => void | Promise<void>;
}

/** Checks that the handler takes the flags that the builder declares. */
export const defineCommand = <Flags>(command: Command<Flags>): Command => command as Command;

/** The word that calls it: `probe`, of `probe <target>`. */
export const nameOf = ({ command }: Command): string => command.split(' ')[0];

/** Adds the commands, and theirs, to the parser. Only the builder of the one that is called runs. */
export function withCommands(parser: Argv, commands: Command[]): Argv {
  for (const { command, describe, subcommands = [], builder, handler } of commands)
    parser.command(command, describe, (own) => builder(withCommands(own, subcommands)), handler);
  return parser;
}

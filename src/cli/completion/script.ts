// The script holds every word itself, so that Tab never waits for Node to start.
import yargs from 'yargs';
import { nameOf, type Command } from '../shared/command.js';

interface Declared {
  key: Record<string, boolean>;
  choices: Record<string, string[]>;
}

// Where there is no word to offer, both shells offer file names.
const HOOKS = {
  bash: `_queuescope() {
  COMPREPLY=($(compgen -W "$(_queuescope_words "\${COMP_WORDS[*]:1:COMP_CWORD-1}" "$2")" -- "$2"))
}
complete -o default -F _queuescope queuescope`,
  zsh: `_queuescope() {
  local -a found=($(_queuescope_words "\${words[2,CURRENT-1]}" "$PREFIX"))
  if (( $#found )); then compadd -a found; else _files; fi
}
compdef _queuescope queuescope`,
};

const offer = (pattern: string, words: string[]): string =>
  `    ${pattern}) printf '%s ' ${words.join(' ')} ;;`;

/** The branches of a `case` on "the words so far|the word being typed", the most particular first. */
function branchesOf(command: Command, parents: string[]): string[] {
  const path = [...parents, nameOf(command)];
  const called = `'${path.join(' ')}'`;
  const { subcommands = [] } = command;
  const parser = command.builder(yargs([])) as unknown as { getOptions(): Declared };
  const { key, choices } = parser.getOptions();
  const positionals: string[] = command.command.match(/(?<=[<[])[\w-]+/g) ?? [];
  const flags = Object.keys(key).filter((name) => name.length > 1 && !positionals.includes(name));
  const next = [...subcommands.map(nameOf), ...(choices[positionals[0]] ?? [])];
  return [
    ...subcommands.flatMap((subcommand) => branchesOf(subcommand, path)),
    ...flags
      .filter((flag) => flag in choices)
      .map((flag) => offer(`${called}*' --${flag}|'*`, choices[flag])),
    offer(
      `${called}*'|-'*`,
      flags.map((flag) => `--${flag}`),
    ),
    ...(next.length > 0 ? [offer(`${called}'|'*`, next)] : []),
  ];
}

/** Completes the commands, their flags, the flags' choices and otherwise files. */
export function completionScript(shell: keyof typeof HOOKS, commands: Command[]): string {
  const branches = [
    ...commands.flatMap((command) => branchesOf(command, [])),
    offer("'|-'*", ['--help', '--version']),
    offer("'|'*", commands.map(nameOf)),
  ];
  return `_queuescope_words() {\n  case "$1|$2" in\n${branches.join('\n')}\n  esac\n}\n${HOOKS[shell]}\n`;
}

import { nameOf, type Command } from './shared/command.js';

const UNITS = 'A rate, a size or a time may carry its unit: 10M (bit/s), 64k (bytes), 20ms.';
const FIRST_STEPS: Command['examples'] = [
  ['queuescope check far.example:8620', 'A link: load it for a few seconds'],
  ['queuescope analyze capture.pcap', 'A capture or a log that you already have'],
  ['queuescope serve --demo', 'Many paths, on a dashboard'],
  ['queuescope analyze --help', "A command's flags"],
];

/** The help's opening lines. */
export const USAGE =
  "$0 <command>\n\nNames the queue at a network path's bottleneck, and measures its buffer, its capacity and its cross " +
  'traffic: from a capture, a log, light probes or a few seconds of load.';

function commandAt(commands: Command[], [word, ...rest]: unknown[]): Command | undefined {
  const command = commands.find((one) => nameOf(one) === word);
  return command && (commandAt(command.subcommands ?? [], rest) ?? command);
}

/** Ends yargs's help for the command that `words` call. Its own examples would be wrapped, and could not be pasted. */
export function withExamples(help: string, commands: Command[], words: unknown[]): string {
  const examples = commandAt(commands, words)?.examples ?? FIRST_STEPS;
  const lines = examples.map(([line, purpose]) => `  # ${purpose}\n  ${line}`);
  const units = help.includes('[number]') ? [UNITS] : [];
  return [help, ...units, `Examples:\n${lines.join('\n')}`].join('\n\n');
}

import { defineCommand, type Command } from '../shared/command.js';
import { print } from '../shared/output.js';

/** `completion`: a script that completes the given commands, of which it is one itself. */
export const completionCommand = (commands: () => Command[]): Command =>
  defineCommand({
    command: 'completion <shell>',
    describe: 'Print a script that completes commands and flags with Tab',
    builder: (parser) =>
      parser.positional('shell', {
        choices: ['bash', 'zsh'] as const,
        demandOption: true,
        describe: 'The shell to write it for',
      }),
    examples: [
      ['source <(queuescope completion bash)', 'In ~/.bashrc'],
      ['source <(queuescope completion zsh)', 'In ~/.zshrc, after compinit'],
    ],
    handler: async ({ shell }) => print((await import('./script.js')).completionScript(shell, commands())),
  });

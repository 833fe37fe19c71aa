import { expect, it } from 'vitest';
import { COMMANDS } from '../../src/cli/commands.js';
import { nameOf } from '../../src/cli/shared/command.js';
import { queuescope } from '../support/cli.js';
import { helpOf } from '../support/help.js';

const CALLS = COMMANDS.flatMap((command) => [
  [nameOf(command), command],
  ...(command.subcommands ?? []).map((study) => [`${nameOf(command)} ${nameOf(study)}`, study]),
]);

it.each(CALLS)('keeps each example of %s on one line of a narrow terminal', async (call, { examples }) => {
  const lines = (await helpOf(call.split(' '), 50)).split('\n');
  expect(examples).not.toHaveLength(0);
  for (const [example] of examples) expect(lines).toContain(`  ${example}`);
});

it('calls a number a number, and says that it may have a unit', async () => {
  const help = await helpOf(['analyze']);
  expect(help).toMatch(/^ +--capacity .*\[number\]$/m);
  expect(help).toMatch(/^ +--html .*\[string\]$/m);
  expect(help).toContain('may carry its unit');
});

it('prints the help and the version on standard output, and nothing else with the version', () => {
  expect(queuescope(['--help'])).toEqual({
    status: 0,
    stdout: expect.stringMatching(/Commands:[^]*Examples:/),
    stderr: '',
  });
  expect(queuescope(['--version']).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});

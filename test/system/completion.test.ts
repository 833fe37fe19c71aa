// Presses Tab in real interactive shells, on the terminal that util-linux's `script` gives them.
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { queuescope, scratchFolder } from '../support/cli.js';
import { lacksTools } from '../support/tools.js';

const SHELLS = [
  ['bash', 'bash --norc -i', ''],
  ['zsh', 'zsh -f -i', 'autoload compinit; compinit -D -u;'],
];

const COMPLETIONS = [
  ['ana', 'analyze'],
  ['--ver', '--version'],
  ['analyze only-', 'analyze only-trace.pcap'],
  ['analyze only-trace.pcap --cap', 'analyze only-trace.pcap --capacity'],
  ['analyze x --html ', 'analyze x --html only-trace.pcap'],
  ['simulate --seed 2 --format pc', 'simulate --seed 2 --format pcap'],
  ['lab sn', 'lab snapshot'],
  ['lab snapshot --disc', 'lab snapshot --discipline'],
  ['completion z', 'completion zsh'],
];

describe.skipIf(lacksTools('bash', 'zsh', 'script'))('Tab', () => {
  it.each(SHELLS)('completes commands, flags, choices and files in %s', async (name, start, setUp) => {
    const [folder, script] = [scratchFolder(), join(scratchFolder(), 'completion')];
    writeFileSync(join(folder, 'only-trace.pcap'), '');
    writeFileSync(script, queuescope(['completion', name]).stdout);
    const env = { ...process.env, HOME: scratchFolder(), TERM: 'vt100' };
    const shell = spawn('script', ['-qec', start, '/dev/null'], { cwd: folder, env });
    onTestFinished(() => void shell.kill('SIGKILL'));
    let screen = '';
    shell.stdout.on('data', (text) => (screen += text));
    async function type(keys) {
      screen = '';
      shell.stdin.write(`${keys}\n`);
      return vi.waitUntil(() => /called (.*)\.\r\n[^]*ready>/.exec(screen)?.[1], { timeout: 20_000 });
    }

    await type(
      `${setUp} source ${script}; PS1='ready> '; queuescope() { echo "called $*."; }; queuescope up`,
    );
    for (const [typed, completed] of COMPLETIONS) expect(await type(`queuescope ${typed}\t`)).toBe(completed);
  });
});

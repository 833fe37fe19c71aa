import { runCommand } from '../../src/cli/parser.js';

/** What `queuescope WORDS --help` prints, without the cost of a process. */
export async function helpOf(words: string[], columns = 110) {
  let help = '';
  await runCommand([...words, '--help'], { version: '0.0.0', columns, show: (text) => (help = text) });
  return help;
}

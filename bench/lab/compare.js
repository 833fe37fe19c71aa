import { execFileSync } from 'node:child_process';
import { QUEUESCOPE } from '../support/measure.js';

/** The JSON of `queuescope lab CALL`. */
export function lab(call) {
  const [node, ...start] = QUEUESCOPE;
  const args = [...start, 'lab', ...call.split(' '), '--json'];
  return JSON.parse(execFileSync(node, args, { stdio: ['ignore', 'pipe', 'ignore'], maxBuffer: 1 << 26 }));
}

export function show(label, ...values) {
  const cells = values.map((value) => (typeof value === 'number' ? Number(value.toPrecision(5)) : value));
  console.log(label.padEnd(48), cells.join('  '));
}

/** Prints the figure, and makes the script fail if it is out of range. */
export function checkRange(label, value, low, high) {
  const isMet = value >= low && value <= high;
  show(label, value, 'wanted', low, 'to', high, isMet ? 'ok' : 'MISSED');
  if (!isMet) process.exitCode = 1;
}

export function checkNear(label, value, expected, share) {
  checkRange(label, value, expected * (1 - share), expected * (1 + share));
}

/** Runs the parts that the command line names, or all of them. */
export function runParts(parts) {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
  for (const name of names) {
    if (!Object.hasOwn(parts, name)) throw new Error(`The parts are ${Object.keys(parts).join(', ')}`);
    console.log(`\n== ${name}`);
    parts[name]();
  }
}

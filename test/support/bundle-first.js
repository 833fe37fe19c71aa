import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { compileSource } from './compiled-source.js';

// Tests of the command, the workers and the pages run what is in dist/; the rest run .compiled/.
export async function setup() {
  const [{ stderr }] = await Promise.all([
    promisify(execFile)(process.execPath, ['scripts/bundle.js']),
    compileSource(),
  ]);
  process.stderr.write(stderr);
}

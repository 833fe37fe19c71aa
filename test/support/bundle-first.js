import { execFileSync } from 'node:child_process';

// Tests of the command, the workers and the pages run what is in dist/.
export function setup() {
  execFileSync(process.execPath, ['scripts/bundle.js'], { stdio: 'inherit' });
}

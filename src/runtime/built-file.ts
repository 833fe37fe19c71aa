import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** Found through the package's own name, so it is the same from src/, from dist/ and once installed. */
export function packageFile(...parts: string[]): string {
  return join(dirname(createRequire(import.meta.url).resolve('queuescope/package.json')), ...parts);
}

/** The path of a worker or a browser script in dist/: `x.worker.ts` is built to `x.worker.js`. */
export function builtFile(name: string): string {
  return packageFile('dist', name);
}

// Vitest would reach every import through a getter, which makes the estimator's and the simulator's loops several
// times slower. So src/ is compiled file by file beforehand, and Node runs it as it is.
import { readdirSync, rmSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { build } from 'esbuild';

const SOURCE = resolve('src');
const COMPILED = resolve('.compiled');

/** Compiles src/ into .compiled/, with maps that lead a failure back to the source. */
export async function compileSource() {
  rmSync(COMPILED, { recursive: true, force: true });
  const files = readdirSync(SOURCE, { recursive: true }).filter((file) => /(?<!\.d)\.ts$/.test(file));
  const entryPoints = files.map((file) => join(SOURCE, file));
  await build({ entryPoints, outdir: COMPILED, target: 'node20.19', sourcemap: true, logLevel: 'warning' });
}

/** A Vite plugin that sends a test's imports of src/ to .compiled/. */
export const compiledSource = {
  name: 'compiled source',
  enforce: 'pre',
  config: () => ({ test: { server: { deps: { external: [/\/(\.compiled|dist)\//] } } } }),
  resolveId(path, importer) {
    if (!importer || !path.startsWith('.')) return undefined;
    const inSource = relative(SOURCE, resolve(dirname(importer), path));
    return inSource.startsWith('..') ? undefined : join(COMPILED, inSource);
  },
};

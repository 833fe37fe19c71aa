// Builds dist/: the command, the library, every *.worker.ts, and every *.browser.ts with its styles.
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';

const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

function entriesEndingIn(suffix) {
  const files = readdirSync('src', { recursive: true }).filter((file) => file.endsWith(suffix));
  return Object.fromEntries(files.map((file) => [basename(file, '.ts'), join('src', file)]));
}

function licencesOf(builds) {
  const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(inputs.map((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0]));
  return [...folders].filter(Boolean).map((folder) => {
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    return `== ${basename(folder)} ==\n\n${licence ? readFileSync(join(folder, licence), 'utf8') : ''}`;
  });
}

for (const file of existsSync('dist') ? readdirSync('dist') : []) {
  if (file !== 'types') rmSync(join('dist', file), { recursive: true });
}

const shared = { bundle: true, outdir: 'dist', metafile: true, logLevel: 'warning' };
const builds = await Promise.all([
  build({
    ...shared,
    entryPoints: { cli: 'src/cli/main.ts', index: 'src/index.ts', ...entriesEndingIn('.worker.ts') },
    platform: 'node',
    target: 'node20.19',
    format: 'esm',
    splitting: true,
    // Every call pays for loading yargs's many small files, so it alone is bundled.
    external: Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => name !== 'yargs'),
    alias: { 'string-width': './scripts/plain-text-width.js' },
  }),
  build({ ...shared, entryPoints: entriesEndingIn('.browser.ts'), target: 'es2022', minify: true }),
]);
writeFileSync('dist/THIRD-PARTY-LICENCES.txt', licencesOf(builds).join('\n'));
chmodSync('dist/cli.js', 0o755);

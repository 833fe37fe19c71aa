// Builds dist/: the command, the library, every *.worker.ts, and every *.browser.ts with its styles.
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { build } from 'esbuild';
import { linkCommand } from './link-command.js';

/** Many calls load these, and would pay for finding and compiling them each time. */
const IN_THE_COMMAND = ['yargs', 'simple-statistics', 'zod'];

const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Its own bundle fills in tables as it loads. From its source, only the functions in use are taken. */
const statisticsFromSource = {
  name: 'simple-statistics from source',
  setup(bundler) {
    const folder = dirname(createRequire(import.meta.url).resolve('simple-statistics/package.json'));
    bundler.onResolve({ filter: /^(simple-statistics$|\.\/src\/)/ }, ({ path, resolveDir }) => {
      if (path === 'simple-statistics') return { path: join(folder, 'index.js'), sideEffects: false };
      return resolveDir === folder ? { path: join(folder, path), sideEffects: false } : undefined;
    });
  },
};

/** Its messages in other languages are half of its size. */
const zodInEnglish = {
  name: 'zod in English',
  setup(bundler) {
    const contents = "export { default as en } from './en.js';";
    bundler.onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({ contents }));
  },
};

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
const forNode = { ...shared, platform: 'node', target: 'node20.19', format: 'esm', splitting: true };
const packages = Object.keys({ ...dependencies, ...optionalDependencies });
const builds = await Promise.all([
  build({
    ...forNode,
    entryPoints: { main: 'src/cli/main.ts' },
    write: false,
    external: packages.filter((name) => !IN_THE_COMMAND.includes(name)),
    alias: { 'string-width': './scripts/plain-text-width.js' },
    plugins: [statisticsFromSource, zodInEnglish],
    define: { 'import.meta': 'importMeta' },
  }),
  build({ ...forNode, entryPoints: { cli: 'scripts/launcher.js' } }),
  build({
    ...forNode,
    entryPoints: { index: 'src/index.ts', ...entriesEndingIn('.worker.ts') },
    external: packages,
  }),
  build({ ...shared, entryPoints: entriesEndingIn('.browser.ts'), target: 'es2022', minify: true }),
]);
writeFileSync('dist/command.cjs', await linkCommand(builds[0].outputFiles));
writeFileSync('dist/THIRD-PARTY-LICENCES.txt', licencesOf(builds).join('\n'));
chmodSync('dist/cli.js', 0o755);

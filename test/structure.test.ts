// Rules for the whole of src/ that ESLint, which sees one file at a time, does not keep.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, it } from 'vitest';

const SOURCES = new Map(
  readdirSync('src', { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => [file.replaceAll('\\', '/'), readFileSync(`src/${file}`, 'utf8')]),
);

/** Those made on demand count too. Those of types alone do not, since the build removes them. */
function importsOf(file) {
  const found = [
    ...SOURCES.get(file)
      .replace(/^(import|export) type [^;=]*;/gm, '')
      .matchAll(/(?:from |import\(?\s*)'(\.[^']*)\.js'/g),
  ];
  return found.map(([, path]) => posix.join(posix.dirname(file), `${path}.ts`));
}

it('has no import circle', () => {
  const [circles, done] = [[], new Set()];
  function visit(file, trail) {
    if (trail.includes(file))
      return void circles.push([...trail.slice(trail.indexOf(file)), file].join(' → '));
    if (done.has(file)) return;
    for (const imported of new Set(importsOf(file))) visit(imported, [...trail, file]);
    done.add(file);
  }
  for (const file of SOURCES.keys()) visit(file, []);
  expect(circles).toEqual([]);
});

it('lets a command import only its own folder and cli/shared/', () => {
  const folderOf = (file) => /^cli\/([^/]+)\//.exec(file)?.[1];
  const strays = [...SOURCES.keys()].filter(folderOf).flatMap((file) =>
    importsOf(file)
      .filter((other) => other.startsWith('cli/') && ![folderOf(file), 'shared'].includes(folderOf(other)))
      .map((other) => `${file} → ${other}`),
  );
  expect(strays).toEqual([]);
});

it('has a doc comment on every export', () => {
  const bare = [...SOURCES].flatMap(([file, text]) =>
    [...text.matchAll(/(?<!\*\/\n)^export (?:async |abstract )?\w+\*? (\w+)/gm)].map(
      ([, name]) => `${file}: ${name}`,
    ),
  );
  expect(bare).toEqual([]);
});

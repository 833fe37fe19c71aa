// Joins the command's ES module chunks into one classic script, since V8's code cache is open only to those.
// Each chunk becomes an async function that runs when it is first imported, so a command still sets up only
// what it uses. scripts/launcher.js supplies `load` and `importMeta`.
import { basename } from 'node:path';
import { transform } from 'esbuild';

// esbuild starts a line with these only at a chunk's top level, and always lays them out alike.
const IMPORT = /^import (?:([^;"]+) from )?"([^"]+)";$/gm;
const EXPORT = /^export \{([^}]*)\};$/m;
const VARIABLE = /^var ([\w$]+|\[[^\]]*\]|\{[^}]*\}) = /gm;
const DYNAMIC_IMPORT = /\bimport\((?=")/g;

/** `a, { b as c }` becomes `{ default: a, b: c }`, and `* as a` becomes `a`. */
function patternOf(clause) {
  const [, whole] = /^\* as ([\w$]+)$/.exec(clause) ?? [];
  const [, byDefault, named = ''] = /^([\w$]+)?(?:, )?(?:\{([^}]*)\})?$/.exec(clause) ?? [];
  return whole ?? `{ ${byDefault ? `default: ${byDefault}, ` : ''}${named.replaceAll(' as ', ': ')} }`;
}

/**
 * esbuild turns every top-level `const` and class into a `var`, which V8 must read again at each use. As
 * constants they are folded into the hot loops. Returns the code, and the names that do change.
 */
async function withConstants(code) {
  const { warnings } = await transform(code.replace(VARIABLE, 'const $1 = '), { logLimit: 0 });
  const assignments = warnings.filter(({ id }) => id === 'assign-to-constant');
  const changing = new Set(assignments.map(({ text }) => /"(.+)"/.exec(text)[1]));
  const declare = (line, names) =>
    names.match(/[\w$]+/g).some((name) => changing.has(name)) ? line : `const ${names} = `;
  return { code: code.replace(VARIABLE, declare), changing };
}

async function functionOf({ path, text }) {
  const { code, changing } = await withConstants(text.replace(/^#!.*/, ''));
  const exported = (EXPORT.exec(code)?.[1].match(/[^,\s][^,\n]*/g) ?? []).map((one) => one.split(' as '));
  const [shared] = exported.find(([name]) => changing.has(name)) ?? [];
  if (shared) throw new Error(`${shared} is exported and later assigned to; export a function that reads it`);
  const body = code
    .replace(
      IMPORT,
      (_, clause, from) => `${clause ? `const ${patternOf(clause)} = ` : ''}await load("${from}");`,
    )
    .replace(DYNAMIC_IMPORT, 'load(')
    .replace(EXPORT, '');
  const exports = exported.map(([name, alias = name]) => `${alias}: ${name}`).join(', ');
  return `"./${basename(path)}": async () => {\n${body}\nreturn { ${exports} };\n}`;
}

/** The script for esbuild's output files. Its value is a function that returns the chunks by name. */
export async function linkCommand(chunks) {
  const functions = await Promise.all(chunks.map(functionOf));
  const script = `(function (load, importMeta) { "use strict"; return {\n${functions.join(',\n')}\n}; })`;
  const { code } = await transform(script, { minifyWhitespace: true, lineLimit: 200, legalComments: 'none' });
  // Regular expressions keep their own characters, and one beyond ASCII would double the text in memory.
  // An escape means the same to them, also when they are written with String.raw.
  return code.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

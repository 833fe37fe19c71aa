#!/usr/bin/env node
// Becomes dist/cli.js. It runs dist/command.cjs from the code that V8 compiled for an earlier call.
import { openCodeCache } from './code-cache.js';

// An import of one of Node's modules would also load all that the module leaves until it is needed.
const { readFileSync } = process.getBuiltinModule('node:fs');
const { join } = process.getBuiltinModule('node:path');
const { Script } = process.getBuiltinModule('node:vm');

const filename = join(import.meta.dirname, 'command.cjs');
const source = readFileSync(filename);
const cache = openCodeCache(import.meta.dirname, process.argv[2], source);
const script = new Script(source.toString('latin1'), { filename, cachedData: cache.code });
const chunks = script.runInThisContext()(load, import.meta);
const loaded = new Map();

function evaluate(name) {
  if (name in chunks) return chunks[name]();
  const builtin = process.getBuiltinModule(name);
  return builtin ? Object.create(builtin, { default: { value: builtin } }) : import(name);
}

function load(name) {
  if (!loaded.has(name)) loaded.set(name, Promise.resolve(evaluate(name)));
  return loaded.get(name);
}

// V8 compiles a function when it first runs, so the code is fullest at the end.
process.on('exit', (status) => {
  const covered = script.cachedDataRejected ? [] : cache.chunks;
  const added = [...loaded.keys()].filter((name) => !covered.includes(name));
  if (status === 0 && added.length > 0) cache.save([...covered, ...added], () => script.createCachedData());
});

await load('./main.js');

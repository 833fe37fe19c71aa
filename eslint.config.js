import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// What each folder of src/ may import, besides common/. docs/architecture.md draws the same picture.
const CORE = {
  common: [],
  runtime: [],
  probes: [],
  numerics: [],
  queueing: ['numerics'],
  ingest: ['probes'],
  live: ['probes', 'numerics', 'runtime', 'ingest/stamp-codec'],
  simulate: ['probes', 'numerics'],
  estimate: ['probes', 'queueing', 'numerics'],
  validate: ['simulate', 'estimate', 'probes', 'numerics', 'runtime'],
  lab: ['numerics', 'simulate', 'runtime'],
  report: ['runtime', 'probes'],
};
const LAYERS = {
  ...CORE,
  daemon: Object.keys(CORE),
  library: ['probes', 'estimate', 'simulate', 'daemon'],
  dashboard: ['report'],
  cli: [...Object.keys(CORE), 'daemon'],
};
const SHOWS_TYPES_OF_OTHERS = ['report', 'dashboard'];
const WITHOUT_IO = ['common', 'probes', 'numerics', 'queueing', 'estimate'];

function importRule([folder, allowed]) {
  const others = Object.keys(LAYERS).filter((name) => name !== folder && name !== 'common');
  const exceptions = allowed.map((name) => `(?!${name}[/.])`).join('');
  const patterns = [
    {
      regex: `^(\\.\\./)+${exceptions}(${others.join('|')})/`,
      allowTypeImports: SHOWS_TYPES_OF_OTHERS.includes(folder),
      message: `${folder}/ may import only ${['common', ...allowed].join(', ')}.`,
    },
  ];
  if (WITHOUT_IO.includes(folder)) patterns.push({ regex: '^node:', message: `${folder}/ does no I/O.` });
  return {
    files: [`src/${folder}/**/*.ts`],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['dist', '.compiled', 'coverage'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  Object.entries(LAYERS).map(importRule),
);

import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const textOf = (page) => readFileSync(page, 'utf8');

/** The lines of a page's shell blocks, with continued lines joined and comments left out. */
export const commandsOf = (page) =>
  [...textOf(page).matchAll(/```sh\n([^]*?)```/g)]
    .flatMap(([, block]) =>
      block
        .replace(/\\\n\s*/g, '')
        .replace(/\|\n\s*/g, '| ')
        .split('\n'),
    )
    .map((line) => line.replace(/\s+#.*/, ''))
    .filter(Boolean);

import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { lacksTools } from '../support/tools.js';

const USER_PROGRAM = `
import { analyze, chooseFlow, readTrace, studySnapshots, type Report } from 'queuescope';
const report: Report = analyze(chooseFlow(await readTrace('node_modules/queuescope/traces/paper-a.tr.gz')));
console.log(report.estimate.bufferPackets.value, typeof studySnapshots);
`;

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** The tracked files as they are now, with nothing built. */
function copyOfSource(folder) {
  const source = join(folder, 'source');
  for (const file of run('.', 'git', 'ls-files', '-z').split('\0').filter(Boolean))
    cpSync(file, join(source, file));
  return source;
}

const ORIGINS = {
  'npm pack'(source) {
    symlinkSync(resolve('node_modules'), join(source, 'node_modules'));
    return join(source, run(source, 'npm', 'pack', '--silent').trim().split('\n').at(-1));
  },
  'a git URL'(source) {
    run(source, 'git', 'init', '-q');
    run(source, 'git', 'add', '.');
    run(
      source,
      'git',
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.invalid',
      'commit',
      '-qm',
      'Copy',
    );
    return `git+${pathToFileURL(source)}`;
  },
};

describe.skipIf(lacksTools('git', 'npm'))('installed outside the checkout', () => {
  it.each(Object.keys(ORIGINS))(
    'from %s, the command, its workers, its pages and the typed library work',
    (origin) => {
      const folder = scratchFolder();
      const app = join(folder, 'app');
      mkdirSync(app);
      writeFileSync(join(app, 'package.json'), '{ "type": "module", "private": true }');
      run(app, 'npm', 'install', '--prefer-offline', ORIGINS[origin](copyOfSource(folder)));

      const installed = (...args) => JSON.parse(run(app, 'node_modules/.bin/queuescope', ...args, '--json'));
      const report = installed(
        'analyze',
        'node_modules/queuescope/traces/paper-a.tr.gz',
        '--html',
        'report.html',
      );
      expect(report.estimate.bufferPackets.value).toBe(6);
      expect(
        installed('validate', '--preset', 'paper-a', '--replications', '2', '--workers', '2').scenarios,
      ).toHaveLength(1);

      writeFileSync(join(app, 'main.ts'), USER_PROGRAM);
      const types = ['--types', 'node', '--typeRoots', resolve('node_modules/@types')];
      run(
        app,
        resolve('node_modules/.bin/tsc'),
        '--strict',
        '--module',
        'nodenext',
        '--target',
        'es2023',
        ...types,
        'main.ts',
      );
      expect(run(app, process.execPath, 'main.js')).toBe('6 function\n');
    },
  );
});

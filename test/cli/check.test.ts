import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { queuescopeJson, scratchFolder } from '../support/cli.js';
import { reflect, run } from './running.js';

it('says that its limit, and not the path, ended the check; and analyze reads the same from the saved run', async () => {
  const [saved, page] = ['run.json', 'run.html'].map((name) => join(scratchFolder(), name));
  const reflector = await reflect('--allow-check', '--check-max-rate', '4M');
  const { status, stdout, stderr } = await run(
    'check',
    reflector.target,
    '--max-bytes=400k',
    '--json',
    '--save',
    saved,
    '--html',
    page,
  );
  expect(status, stderr).toBe(0);
  const result = JSON.parse(stdout);
  expect(result).toMatchObject({ schemaVersion: 1, verdict: { grade: 'unknown' } });
  for (const direction of ['up', 'down']) {
    const report = result[direction];
    expect(report.estimate.capacityBps.status).toBe('at-least');
    expect(report.warnings.map(({ code }) => code)).toContain('check-limit');
    expect(result.check[direction].sentBytes).toBeLessThanOrEqual(400 * 1024);
    expect(queuescopeJson(['analyze', saved, '--flow', direction])).toEqual(report);
  }
  expect(readFileSync(page, 'utf8')).toContain(`<h1>${result.verdict.headline}</h1>`);
  expect(reflector.output.stderr).toMatch(/check by 127\.0\.0\.1:\d+: received .*, sent /);
});

it('leaves a file alone when the reflector takes no checks, which it says at both ends', async () => {
  const saved = join(scratchFolder(), 'run.json');
  writeFileSync(saved, 'an older run');
  const reflector = await reflect();
  expect(await run('check', reflector.target, '--save', saved)).toEqual({
    status: 1,
    stdout: '',
    stderr: `queuescope: the reflector at ${reflector.target} takes no checks; start it with --allow-check\n`,
  });
  expect(readFileSync(saved, 'utf8')).toBe('an older run');
  expect(reflector.output.stderr).toContain('needs --allow-check');
});

it('refuses a wrong call, or a file that it cannot write, before it sends', async () => {
  const { target, output } = await reflect();
  const calls = [
    [2, '--max-rate is in bit/s', '--max-rate', '50'],
    [1, 'cannot be written: no such file or folder', '--html', join(scratchFolder(), 'absent/run.html')],
  ];
  for (const [status, message, ...flags] of calls) {
    expect(await run('check', target, ...flags)).toMatchObject({
      status,
      stderr: expect.stringContaining(message),
    });
  }
  expect(output.stderr).toBe('');
});

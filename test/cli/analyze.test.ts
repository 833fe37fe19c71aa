import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { queuescope, queuescopeJson, scratchFolder } from '../support/cli.js';

const CASE_A = 'fixtures/cases/paper-A-link1of1/probes.csv.gz';
const TABLE = gunzipSync(readFileSync(CASE_A)).toString();

it('agrees with an independent implementation of the paper on its case A', () => {
  const { flow, moments, schemes } = queuescopeJson(['analyze', CASE_A, '--capacity', '1M']);
  expect(flow).toMatchObject({ sent: 5074, received: 4712, lost: 362, inFlight: 0 });
  expect(moments).toEqual({
    lossProbability: expect.closeTo(0.07134, 5),
    utilization: expect.closeTo(0.8885, 4),
    responseSeconds: expect.closeTo(0.002494, 6),
    conditionalLoss: expect.closeTo(0.2044, 4),
    conditionalNonLoss: expect.closeTo(0.9389, 4),
  });
  const sizes = { I: 10.1, II: 6.39, III: 2.53, IV: 2.53, V: 4.62, VII: 9.49, IX: 6.26, X: 2.53, XI: 6 };
  for (const { id, status, bufferPackets } of schemes) {
    expect(status, id).toBe(id in sizes ? 'ok' : 'no-solution');
    if (id in sizes) expect(Math.abs(bufferPackets - sizes[id]), id).toBeLessThan(0.01);
  }
  expect(schemes[0].crossPacketsPerSecond).toBeCloseTo(942.1, 1);
  expect(schemes[10].crossPacketsPerSecond).toBeCloseTo(942.1, 1);
});

it('leads with the estimate, and reads standard input', () => {
  const { status, stdout } = queuescope(['analyze', '-', '--convergence'], TABLE);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /Capacity +1(\.00)? Mbit\/s[^]*overflow, packets +6 packets[^]*Moments[^]*XI [^]*by number of probes/,
  );
});

it('leads with the diagnosis, says each thing once, and takes a range', () => {
  const table = queuescope(['simulate', '--preset', 'pie']).stdout;
  const { stdout, stderr } = queuescope(['analyze', '-'], table);
  expect(stdout).toMatch(
    /^Active queue management, on a link of constant rate\n {2}Effect [^]*idle +0\.0 s +5\.\d s/,
  );
  expect(stdout).not.toContain('Backlog at overflow');
  expect(stderr).toBe('');
  const idle = JSON.parse(
    queuescope(['analyze', '-', '--start', '1s', '--end', '4s', '--json'], table).stdout,
  );
  expect([idle.diagnosis.queue, Math.round(idle.input.durationSeconds)]).toEqual(['none', 3]);
  expect(queuescope(['analyze', '-', '--start', '1h'], table)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('runs from 0 to'),
  });
});

it('exits 0 with "unknown" and a warning when the probes are too few', () => {
  const { status, stdout, stderr } = queuescope(
    ['analyze', '-'],
    TABLE.split('\n').slice(0, 30).join('\n') + '\n',
  );
  expect(status).toBe(0);
  expect(stdout).toMatch(/overflow, packets +unknown/);
  expect(stdout + stderr).toMatch(/Probe for longer/);
});

it('gives the result so far for a file that is cut off', () => {
  const cut = join(scratchFolder(), 'cut.csv.gz');
  writeFileSync(cut, readFileSync(CASE_A).subarray(0, 30_000));
  const { flow, warnings } = queuescopeJson(['analyze', cut]);
  expect(flow.sent).toBeGreaterThan(2500);
  expect(warnings.map(({ code }) => code)).toContain('cut-off');
});

it('writes a page that loads nothing from elsewhere', () => {
  const page = join(scratchFolder(), 'report.html');
  expect(queuescope(['analyze', CASE_A, '--html', page]).status).toBe(0);
  const html = readFileSync(page, 'utf8');
  expect(html).toContain('6 packets');
  expect(html).not.toMatch(/<(script|link|img)[^>]+(src|href)="(?!data:)/);
});

it.each([
  [1, ['analyze', 'absent.pcap'], /absent\.pcap.*no such file/],
  [1, ['analyze', 'package.json'], /package\.json/],
  [1, ['analyze', CASE_A, '--html', 'absent/report.html'], /absent\/report\.html: cannot be written/],
  [2, ['analyze', CASE_A, '--capacity', 'fast'], /--capacity: "fast" is not a rate/],
  [2, ['analyze', CASE_A, '--capacity', '0'], /--capacity: must be above 0/],
  [2, ['analyze', CASE_A, '--capacity', '1M', '--capacity', '2M'], /--capacity.* more than once/],
  [2, ['analyze', CASE_A, '--html', 'a', '--html', 'b'], /--html was given more than once/],
  [2, ['analyze', CASE_A, '--capacty', '1M'], /Unknown argument: capacty/],
  [2, ['analyze'], /arguments/],
  [2, ['analyse'], /Did you mean analyze/],
  [2, [], /name a command/],
])('exits %d with one line for %j', (status, args, message) => {
  const result = queuescope(args);
  expect(result.status).toBe(status);
  expect(result.stderr).toMatch(message);
  expect(result.stderr.trim().split('\n')).toHaveLength(1);
});

import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { validationText } from '../../src/report/validation-text.js';
import type { ValidationReport } from '../../src/validate/report.js';
import { SUITES } from '../../src/validate/suites.js';
import { queuescope, queuescopeJson } from '../support/cli.js';

const CASE_A = ['validate', '--preset', 'paper-a', '--replications', '3'];
let report: ValidationReport;
let alone: ValidationReport;
let page: string;
beforeAll(() => {
  const folder = mkdtempSync(join(tmpdir(), 'queuescope-'));
  alone = queuescopeJson([
    ...CASE_A,
    '--probes',
    '4000',
    '--workers',
    '1',
    '--html',
    join(folder, 'page.html'),
  ]);
  page = readFileSync(join(folder, 'page.html'), 'utf8');
  rmSync(folder, { recursive: true });
  report = queuescopeJson([...CASE_A, '--preset', 'light-load', '--probes', '4000', '--workers', '2']);
});

test('a result depends neither on the number of workers nor on the other scenarios', () => {
  expect(alone.groups[0]).toEqual(report.groups[0]);
  expect(alone.scenarios[0]).toEqual(report.scenarios[0]);
});

test('--html writes a page with the confusion tables, and three plots for each quantity', () => {
  expect(page.match(/<figure>/g)).toHaveLength(9);
  expect(page).toContain('Runs by the true queue');
});

test('in case A, whose model it is, scheme XI is best, as the paper found', () => {
  const { bufferPackets, crossOfferedBps } = report.scenarios[0].bestSchemes;
  expect(bufferPackets[0].scheme).toBe('XI');
  expect(
    crossOfferedBps
      .slice(0, 3)
      .map(({ scheme }) => scheme)
      .sort(),
  ).toEqual(['I', 'VII', 'XI']);
});

test('the estimate stands beside two baselines and eleven schemes, each at five numbers of probes', () => {
  const { scores } = report.groups[0].comparisons[0];
  expect(scores.map(({ estimator }) => estimator).join(' ')).toBe(
    'recommended-told recommended-blind loss-pairs delay-range I II III IV V VI VII VIII IX X XI',
  );
  expect(scores[0].convergence.map(({ probes }) => probes)).toEqual([250, 500, 1000, 2000, 4000]);
});

test('a buffer that never overflowed is not scored', () => {
  expect(report.groups[1].comparisons.map(({ runs }) => runs)).toEqual([0, 0, 3]);
});

test('the diagnosis is scored against the true queue and link', () => {
  const truths = report.groups.map(({ diagnosis }) =>
    [diagnosis.queue, diagnosis.link].flatMap(({ counts }) => Object.keys(counts)),
  );
  expect(truths).toEqual([
    ['drop-tail', 'constant'],
    ['none', 'constant'],
  ]);
  expect(validationText(report, false)).toMatch(/True queue +drop-tail +aqm +fair +policer +none +unknown\n/);
});

test('the text has a number or a dash in every cell', () => {
  const text = validationText(report, true);
  expect(text).toMatch(/paper-a +XI \(/);
  expect(text).toContain('share answered, by number of probes');
  expect(text).not.toMatch(/NaN|undefined|null|Infinity/);
});

test("the paper's suite is its three cases on six topologies", () => {
  const topologies = SUITES.paper.map(({ scenario }) => `${scenario.bottleneck}/${scenario.links.length}`);
  expect(topologies.join(' ')).toBe(Array(3).fill('1/1 1/2 2/2 1/3 2/3 3/3').join(' '));
});

test.each([
  [['--suite', 'field', '--preset', 'office'], 'office is asked for twice'],
  [['--replications', '1M'], '20,000 at most'],
])('%j is refused at once', (args, message) => {
  expect(queuescope(['validate', ...args])).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { queuescope, queuescopeJson, scratchFolder } from '../support/cli.js';

const SHORT = {
  'pareto-wait': '--customers 1k --replications 1 --quantiles 0.1,0.9',
  sharing: '--runs 2 --flows 1k --tcp-runs 2 --tcp-flows 100 --window 8 --resamples 100',
  snapshot: '--snapshots 100 --conventional-flows 1k',
  'local-loop': '--iteration-packets 5k --iterations 9',
};
const lab = (study, ...flags) => ['lab', study, ...SHORT[study].split(' '), '--workers', '1', ...flags];

describe('each study', () => {
  test.each([
    ['pareto-wait', [], /0\.9 +43\.07 /],
    ['sharing', [], /Spread of runs \(quantile\)[^]*Window 8, buffer 64/],
    ['snapshot', ['--discipline', 'sjf'], /Theory, SJF +1\.323/],
    ['local-loop', ['--traffic', 'ftp'], /Goodput( +33\.\d\d kbit\/s){3}/],
  ])('%s prints a table and writes a page with a chart', (study, flags, expected) => {
    const page = join(scratchFolder(), 'page.html');
    const { status, stdout } = queuescope(lab(study, ...flags, '--html', page));
    expect(status).toBe(0);
    expect(stdout).toMatch(expected);
    expect(stdout).not.toMatch(/NaN|undefined|null/);
    expect(readFileSync(page, 'utf8')).toContain('<div class="chart">');
  });

  test('pareto-wait keys its quantiles by probability', () => {
    const { quantiles } = queuescopeJson(
      'lab pareto-wait --alpha 3.5 --load 0.8 --method transform'.split(' '),
    );
    expect(Object.keys(quantiles)).toEqual(['0.5', '0.8', '0.9', '0.99']);
    expect(quantiles['0.5']).toBeCloseTo(1.2435, 3);
  });

  test.each([
    ['lab', /name a study/],
    ['lab snapshot --load 1.2', /load must be above 0 and below 1, not 1.2/],
    ['lab sharing --buffer 12,x', /--buffer: "x" is not a number/],
  ])('"%s" is a wrong call', (call, message) => {
    const { status, stdout, stderr } = queuescope(call.split(' '));
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(message);
  });
});

describe('--from', () => {
  const known = (value) => ({ status: 'estimated', value, reason: null });
  const unknown = { status: 'unknown', value: null, reason: 'The probes saw no queue.' };

  function report(changes = {}) {
    const estimate = {
      capacityBps: known(2e6),
      bufferPackets: known(30),
      bufferBytes: known(15_000),
      crossCarriedBps: known(1e6),
      crossOfferedBps: known(1.1e6),
    };
    return JSON.stringify({ schemaVersion: 1, estimate: { ...estimate, ...changes } });
  }

  test('takes what analyze measured on a simulated path', () => {
    const trace = queuescope(
      'simulate --capacity 10M --buffer 12 --cross poisson:rateBps=8M,bytes=1000 --probes 5000 --probe-rate 50'.split(
        ' ',
      ),
    );
    const analysis = queuescope(['analyze', '-', '--capacity', '10M', '--json'], trace.stdout);
    const { settings } = queuescopeJson(lab('sharing', '--from', '-'), analysis.stdout);
    expect(settings.capacityBps).toBe(10e6);
    expect(settings.load).toBeCloseTo(0.8, 1);
    expect(Math.abs(settings.buffersPackets[0] - 12)).toBeLessThanOrEqual(1);
  });

  test('turns a load into users, and a buffer that counts bytes into packets', () => {
    const { model } = queuescopeJson(
      lab('local-loop', '--from', '-', '--no-check'),
      report({ bufferPackets: unknown }),
    ).settings;
    // Each user offers 50 × 12 kbit every 30 s.
    expect(model).toMatchObject({ capacityBps: 2e6, sources: 50, bufferPackets: 10 });
  });

  test('puts the same traffic on another capacity, and reads UTF-16', () => {
    const path = join(scratchFolder(), 'report.json');
    writeFileSync(path, `\ufeff${report({ capacityBps: unknown })}`, 'utf16le');
    expect(queuescopeJson(lab('snapshot', '--from', path, '--capacity', '4M')).settings.load).toBe(0.25);
  });

  test('warns of a bound and of a saturated link', () => {
    const changes = { bufferPackets: { ...known(11), status: 'at-least' }, crossOfferedBps: known(3e6) };
    const { stdout, stderr } = queuescope(lab('sharing', '--from', '-', '--json'), report(changes));
    expect(stderr).toMatch(/at least 11 packets.*--buffer/);
    const codes = JSON.parse(stdout).warnings.map(({ code }) => code);
    expect(codes.slice(0, 2)).toEqual(['measured-link-saturated', 'measured-lower-bound']);
  });

  test.each([
    [
      report({ capacityBps: unknown }),
      2,
      /"Capacity" is unknown, so give --capacity \(The probes saw no queue/,
    ],
    [report({ crossCarriedBps: known(2e6) }), 2, /fills the link.*--load/],
    ['{"schemaVersion":1,"flows":[]}', 1, /standard input: not a report of "analyze --json": estimate/],
  ])('refuses a report that it cannot use (%#)', (input, status, message) => {
    expect(queuescope(lab('snapshot', '--from', '-'), input)).toMatchObject({
      status,
      stderr: expect.stringMatching(message),
    });
  });
});

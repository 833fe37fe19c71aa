import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { queuescope, queuescopeJson } from '../support/cli.js';

const NS2 = 'fixtures/ns2/wired.tr.gz';
const PING = 'fixtures/logs/ping-linux.txt';

describe('flows', () => {
  test('marks the flow that would be used', () => {
    expect(queuescope(['flows', NS2]).stdout).toMatch(/^\* +0\.0-2\.0 +cbr +39 +30 +5 +14\.3 % +0 +4$/m);
  });

  test('reads gzipped standard input, and prints JSON', () => {
    const { flows, ...rest } = queuescopeJson(['flows', '-'], readFileSync(NS2));
    expect(rest).toEqual({ schemaVersion: 1, format: 'ns2', packets: 362, warnings: [] });
    expect(flows[0]).toEqual({
      id: '0.0-2.0',
      kind: 'cbr',
      sent: 39,
      received: 30,
      lost: 5,
      duplicates: 0,
      inFlight: 4,
    });
  });

  test('of a file with no probes succeeds, and says what it holds', () => {
    const { status, stderr } = queuescope(['flows', '-'], 'seq,sent,received,bytes\n');
    expect([status, stderr]).toEqual([
      0,
      expect.stringContaining("it holds a probe table's header and no rows"),
    ]);
  });
});

describe('extract', () => {
  test('prints a plain table, and says on stderr what that leaves out', () => {
    const { stdout, stderr } = queuescope(['extract', PING]);
    expect(stdout).toMatch(/^seq,sent,received,bytes\n1,1797747294.200558000,1797747294.255658000,142\n/);
    expect(stderr).toMatch(/round trips.*--annotate/);
  });

  test('with --annotate, the table reads back with nothing lost', () => {
    const { stdout, stderr } = queuescope(['extract', PING, '--annotate']);
    expect([stdout, stderr]).toEqual([expect.stringMatching(/^# queuescope-probes 1 delay=round-trip /), '']);
    expect(queuescope(['extract', '-', '--annotate'], stdout).stdout).toBe(stdout);
  });

  test('takes the flow that is named', () => {
    expect(queuescope(['extract', NS2, '--flow', '3.0-2.1']).stdout.trim().split('\n')).toHaveLength(1 + 24);
  });

  test.each([
    [2, 'no flow has the id "9"', [NS2, '--flow', '9']],
    [2, 'only one of the two', ['-', '-']],
    [1, 'package.json: it is JSON', ['package.json']],
  ])('exits %i with one line: %s', (code, cause, args) => {
    const { status, stdout, stderr } = queuescope(['extract', ...args]);
    expect([status, stdout]).toEqual([code, '']);
    expect(stderr).toMatch(new RegExp(`^queuescope: .*${cause}.*\n$`));
  });
});

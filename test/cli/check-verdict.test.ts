import { expect, it } from 'vitest';
import { tellingHindrances } from '../../src/cli/check/against-reflector.js';
import { verdictOf } from '../../src/cli/check/verdict.js';

const reportOf = (queue, waitSeconds, { advice = null, warnings = [], status = 'estimated' } = {}) => ({
  diagnosis: { queue, link: 'constant', summary: `About ${queue}.`, advice },
  estimate: {
    capacityBps: { status: 'estimated', value: 10e6 },
    loadedWaitSeconds: { status: waitSeconds === null ? 'unknown' : status, value: waitSeconds },
  },
  input: { load: 'check' },
  warnings,
});
const HOST = { code: 'host-limit', message: 'This host is slow.' };

it('leads with the worse direction', () => {
  const up = reportOf('aqm', 0.03, { advice: 'Use fq_codel.' });
  const down = reportOf('drop-tail', 0.25, { advice: 'Shape it.' });
  expect(verdictOf({ up, down })).toEqual({
    grade: 'poor',
    headline: 'Bufferbloat: downstream, load adds 250 ms of delay; upstream, load adds 30 ms of delay.',
    summary: 'About drop-tail.',
    advice: ['Downstream: Shape it.', 'Upstream: Use fq_codel.'],
  });
});

it.each([
  ['good', reportOf('fair', 0.001), reportOf('drop-tail', 0.005, { advice: 'It is short.' })],
  ['moderate', reportOf('aqm', 0.03), null],
  ['poor', reportOf('fair', 0.001), reportOf('policer', 0)],
  ['poor', reportOf('none', null), reportOf('unknown', 0.9, { status: 'at-least' })],
  ['unknown', reportOf('fair', 0.001), reportOf('none', null)],
  ['unknown', reportOf('drop-tail', 0.005, { status: 'at-least' }), null],
])('is %s (%#)', (grade, up, down) => {
  expect(verdictOf({ up, down }).grade).toBe(grade);
});

it('advises a shaper for a queue that was too deep to overflow', () => {
  const up = reportOf('unknown', 2, { status: 'at-least', advice: 'Load it more.' });
  expect(verdictOf({ up, down: null }).advice).toEqual([expect.stringMatching(/shaper.*9\.3\d? Mbit/)]);
});

it('does not say that echoes beside a transfer found the link unfilled', () => {
  const down = { ...reportOf('none', null), input: {} };
  expect(verdictOf({ up: null, down }).headline).toBe(
    'No verdict: downstream, the transfer did not delay the echoes.',
  );
});

it('says once that the host was the limit, and does not advise a check', () => {
  const report = reportOf('none', null, { advice: 'Run a check.', warnings: [HOST] });
  expect(verdictOf({ up: report, down: report })).toMatchObject({
    headline: 'No verdict: both ways, a host, and not the path, was the limit.',
    advice: ['Both ways: This host is slow.'],
  });
});

it.each([
  [['rate'], 'none', 'at-least', 95e6],
  [['sender'], 'none', 'at-least', 40e6],
  [[], 'aqm', 'estimated', 40e6],
])('of a slow sender and a limit of 100 Mbit/s, tells of %j', (told, queue, status, value) => {
  const report = { diagnosis: { queue }, estimate: { capacityBps: { status, value } } };
  expect(tellingHindrances(['sender', 'rate', 'silence'], report, 100e6)).toEqual([...told, 'silence']);
});

import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readTrace } from '../../../src/ingest/read-trace.js';
import { summarizeFlow } from '../../../src/probes/flow.js';
import {
  codesOf,
  countsOf,
  delaysMs,
  fixtureText,
  lines,
  onlyFlow,
  readText,
  rowsOf,
} from '../../support/traces.js';

const WIRED = fixtureText('ns2/wired.tr.gz');
const event = (what: string, seconds: number, from: number, to: number, uid: number, agents = '0.0 2.0') =>
  `${what} ${seconds} ${from} ${to} cbr 100 ------- 1 ${agents} ${uid} ${uid}`;
const delivered = (seconds: number, uid: number, agents?: string) => [
  event('+', seconds, 0, 2, uid, agents),
  event('r', seconds + 0.01, 0, 2, uid, agents),
];

// Received: the counts of ns-2's own sinks (fixtures/ns2/README.md). Lost: the trace's d lines.
describe('traces from ns-2', () => {
  test('flows with one number are told apart, and packets on their way are not lost', async () => {
    expect(countsOf(await readText(WIRED))).toEqual({ '0.0-2.0': [39, 30, 5, 4], '3.0-2.1': [24, 18, 6, 0] });
  });

  test('a delay runs end to end', async () => {
    const flow = await onlyFlow(WIRED, { flowId: '0.0-2.0' });
    // The first cross packet holds the slow link from 105 to 125 ms; then 4 ms to send and 10 ms to travel.
    expect(rowsOf(flow)[0]).toBe('0,0.100000000,0.139000000,100');
    expect(flow.traits.clocks).toBe('shared');
  });

  test('nam gives the same as the trace', async () => {
    const rows = async (text: string) => (await readText(text)).flows.map(rowsOf);
    expect(await rows(fixtureText('ns2/wired.nam.gz'))).toEqual(await rows(WIRED));
  });

  test.each(['old', 'new'])('the %s wireless format, mixed with wired lines', async (style) => {
    const trace = await readText(fixtureText(`ns2/wireless-${style}.tr.gz`));
    expect(countsOf(trace)).toEqual({ '0.0.0.0-1.0.1.0': [24, 14, 10, 0], '4194305.1-0.1': [6, 6, 0, 0] });
    expect(trace.flows.map(({ duplicates }) => duplicates)).toEqual([0, 0]);
  });

  test('the example holds probes and cross traffic', async () => {
    // zcat traces/paper-a.tr.gz | awk '$9 == "0.0" && ($1 == "d" || $1 $3 == "+0" || $1 $4 == "r1") { n[$1]++ } …'
    expect(countsOf(await readTrace('traces/paper-a.tr.gz'))['0.0-1.0']).toEqual([2532, 2342, 187, 3]);
  });
});

describe('naming a flow, which passes over the lines of others', () => {
  test.each([
    ['as written', WIRED],
    ['with blanks at the ends of some lines', WIRED.replace(/^(r.*[37])$/gm, '$1 ')],
    ['with tabs', WIRED.replaceAll(' ', '\t')],
    ["with TCP's extra fields", WIRED.replace(/^.+$/gm, '$& 0 0x0 0 0')],
    ['with other lines between', WIRED.replace(/^r.*5$/gm, '\nv 1 link-up 4 0\n$&')],
  ])('changes nothing in a trace %s', async (_, text) => {
    const whole = await readText(text);
    for (const flow of whole.flows)
      expect(await readText(text, { flowId: flow.id })).toEqual({ ...whole, flows: [flow] });
    expect(whole.flows).toHaveLength(2);
  });

  test('keeps count of the lines', async () => {
    const { warnings } = await readText(WIRED + lines('d 0.6 1 2 cb'), { flowId: '0.0-2.0' });
    expect(warnings[0].message).toContain('line 363 ');
  });
});

test('a packet that vanishes is lost once later ones have long overtaken it', async () => {
  const flow = await onlyFlow(lines(event('+', 1, 0, 2, 0), ...delivered(2, 1), event('+', 2.01, 0, 2, 2)));
  expect(delaysMs(flow)).toEqual([NaN, 10]);
  expect(flow.inFlight).toBe(1);
});

test('a wireless frame that is dropped and sent again has arrived', async () => {
  const line = (start: string, packet = '0 cbr') =>
    `${start} ${packet} 512 [0 0 0 0] [energy 99.9 ei 0.0] ------- [0:0 1:0 32 0] [0] 0 0`;
  const flow = await onlyFlow(
    lines(
      line('s 1.0 _0_ AGT  ---'),
      line('D 1.1 _1_ MAC  COL'),
      line('r 1.15 _1_ AGT  ---', '0 AODV'),
      line('r 1.2 1 (  5.00   2.00) AGT  ---'),
    ),
  );
  expect(delaysMs(flow)).toEqual([200]);
});

test('packets that were under way when a trimmed trace starts are left out', async () => {
  const flow = await onlyFlow(
    lines(event('+', 5, 1, 2, 7), event('r', 5.001, 1, 2, 7), ...delivered(5.1, 8)),
  );
  expect(delaysMs(flow)).toEqual([10]);
});

test('a trace of one middle link gives that link, and says so', async () => {
  const events = [0, 1, 2, 3].flatMap((uid) => [
    event('+', uid, 4, 5, uid),
    event(uid === 2 ? 'd' : 'r', uid + 0.02, 4, 5, uid),
  ]);
  const flow = await onlyFlow(lines(...events));
  expect(delaysMs(flow)).toEqual([NaN, 20]);
  expect(codesOf(flow)).toEqual(['partial-path']);
});

test("a flow may be named by the script's number, unless another has it too", async () => {
  expect((await onlyFlow(lines(...delivered(1, 0)), { flowId: '1' })).id).toBe('1');
  await expect(readText(WIRED, { flowId: '1' })).rejects.toThrow('name one, such as 0.0-2.0 or 3.0-2.1');
});

test('routing packets are not flows, and the trace says that it holds them', async () => {
  const trace = await readText(lines('+ 0.1 0 1 rtProtoDV 5 ------- 0 0.2 1.1 -1 0', 'v 1 link-down 4 0'));
  expect(trace).toMatchObject({ flows: [], warnings: [], contents: expect.stringContaining('rtProtoDV') });
});

test('a damaged line is named, and two runs in one file are refused', async () => {
  const { warnings } = await readText(lines(...delivered(1, 0), 'r 1.5 0 2 cb'));
  expect(warnings[0].message).toBe('input: line 3 is not understood and left out.');
  await expect(readText(lines(...delivered(9, 0), ...delivered(1, 0)))).rejects.toThrow(
    'line 3: time goes back',
  );
});

test('cross traffic that is only counted has the same counts, and the probes are kept', async () => {
  const events = Array.from({ length: 150_000 }, (_, uid) => {
    const [sent, arrival] = delivered(uid / 50, uid, uid % 3 === 0 ? '0.0 2.0' : '0.1 2.1');
    return `${sent}\n${uid % 7 === 0 ? arrival.replace('r', 'd') : arrival}\n`;
  }).join('');
  const [probes, cross] = (await readText(events)).flows;
  const thinned = await readText(events, { countCrossTraffic: true });
  expect(thinned.flows.map(summarizeFlow)).toEqual([summarizeFlow(probes)]);
  expect(thinned.countedFlows).toEqual([summarizeFlow(cross)]);
});

test('plain lines, which take a short way, give what the same lines give with a tab after each', async () => {
  const text = gunzipSync(readFileSync('traces/paper-a.tr.gz'))
    .toString()
    .slice(0, 400_000)
    .replace(/[^\n]*$/, '');
  // Acknowledgements have the same two addresses the other way round.
  for (const trace of [text, text.replaceAll(' 0.1 1.1 ', ' 1.0 0.0 ')]) {
    for (const flowId of [undefined, '0.0-1.0']) {
      const [short, long] = await Promise.all(
        [trace, trace.replaceAll('\n', '\t\n')].map((each) => readText(each, { flowId })),
      );
      expect(short.flows[0].probes.length).toBeGreaterThan(100);
      expect([short.packets, short.flows.map(rowsOf)]).toEqual([long.packets, long.flows.map(rowsOf)]);
    }
  }
});

import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { InputError } from '../../src/common/errors.js';
import { followTrace } from '../../src/ingest/follow-trace.js';
import { readTrace } from '../../src/ingest/read-trace.js';
import { isLost } from '../../src/probes/batch.js';
import type { ProbeFlow } from '../../src/probes/flow.js';
import { fixtureText, inChunks, readText, rowsOf, TEXT_FIXTURES } from '../support/traces.js';

// For a longer search: FUZZ_RUNS=20000 npx vitest run --project unit test/ingest/damage.test.ts
const RUNS = Number(process.env.FUZZ_RUNS ?? 40);
const HEAD_BYTES = 6000;
const TROUBLE = [
  '\n',
  '\0',
  '"',
  ',',
  '.',
  '-',
  ' ',
  '{',
  ']',
  '\xff',
  '0',
  '99999',
  '4294967295',
  '1e999',
  'NaN',
];

const mutation = fc.record({
  place: fc.noBias(fc.nat(1_000_000)),
  removed: fc.constantFrom(0, 0, 1, 1, 3, 40, 500),
  inserted: fc.oneof(
    fc.constantFrom('', ...TROUBLE),
    fc.string({ maxLength: 3 }),
    fc.noBias(fc.nat(1_000_000)),
  ),
});

/** A number to insert stands for the text at that place. */
function mutate(
  text: string,
  { place, removed, inserted }: { place: number; removed: number; inserted: string | number },
) {
  const at = place % (text.length + 1);
  const patch =
    typeof inserted === 'number' ? text.slice(inserted % (text.length + 1)).slice(0, 120) : inserted;
  return text.slice(0, at) + patch + text.slice(at + removed);
}

function isSound({ probes, duplicates, inFlight, traits }: ProbeFlow) {
  const { seq, sentSeconds, receivedSeconds, originSeconds } = probes;
  return (
    [duplicates, inFlight, traits.resolutionSeconds].every((count) => count >= 0 && count < Infinity) &&
    Number.isInteger(originSeconds) &&
    seq.every(Number.isInteger) &&
    sentSeconds.every((sent, i) => Number.isFinite(sent) && (i === 0 || sent >= sentSeconds[i - 1])) &&
    !receivedSeconds.includes(-Infinity)
  );
}

async function follow(bytes: Buffer, flowId: string) {
  for await (const flows of followTrace(inChunks(bytes, 1000), { flowId }))
    expect(flows.every(isSound)).toBe(true);
}

function refusesClearly(error: unknown) {
  if (!(error instanceof InputError)) throw error;
  expect(error.message).toMatch(/^input: [^\n]{1,300}$/);
}

describe.each(TEXT_FIXTURES)('%s', (name) => {
  const text = fixtureText(name);
  let flowId: string;
  beforeAll(async () => {
    flowId = (await readText(text)).flows[0].id;
  });
  const head =
    text.length > HEAD_BYTES ? text.slice(0, text.indexOf('\n', 2 * HEAD_BYTES) + 1 || undefined) : text;

  test('mutated, gives sound flows or a one-line refusal', { timeout: 60_000 + 20 * RUNS }, () =>
    fc.assert(
      fc.asyncProperty(fc.array(mutation, { minLength: 1, maxLength: 8 }), async (mutations) => {
        const bytes = Buffer.from(mutations.reduce(mutate, head), 'latin1');
        await readTrace(bytes).then(({ flows }) => expect(flows.every(isSound)).toBe(true), refusesClearly);
        await follow(bytes, flowId).catch(refusesClearly);
      }),
      { numRuns: RUNS },
    ),
  );
});

// Left out are the traces that do not name the receiver's node: a cut just after a router looks like an arrival.
test.each(TEXT_FIXTURES.filter(([name]) => !/wireless|ns3/.test(name)))(
  '%s, cut anywhere, gives no arrival that the whole file does not',
  async (name) => {
    const text = fixtureText(name);
    const arrivals = ({ flows }: { flows: ProbeFlow[] }) =>
      flows.flatMap((flow) => rowsOf(flow).filter((_, i) => !isLost(flow.probes.receivedSeconds[i])));
    const whole = new Set(arrivals(await readText(text)));
    const check = (trace: { flows: ProbeFlow[] }) => {
      expect(arrivals(trace).filter((row) => !whole.has(row))).toEqual([]);
    };
    const secondHalf = fc.noBias(fc.integer({ min: text.length >> 1, max: text.length }));
    await fc.assert(
      fc.asyncProperty(secondHalf, (length) => readText(text.slice(0, length)).then(check, refusesClearly)),
      { numRuns: Math.min(RUNS, 2000) },
    );
  },
);

test.each(['9', ' ', '1:', '1.', 'a ', ',', '"', '=1,', 'ns3::Ipv4Header (', 'seq=1 '])(
  'no reader stalls on a long line of %j',
  async (piece) => {
    const line = `${piece.repeat(200_000 / piece.length)}\n`;
    await readText(line).catch(refusesClearly);
    for (const [name] of TEXT_FIXTURES) {
      const start = fixtureText(name).split('\n').slice(0, 4).join('\n');
      await readText(`${start}\n${line}${start}${line}`).catch(refusesClearly);
    }
  },
);

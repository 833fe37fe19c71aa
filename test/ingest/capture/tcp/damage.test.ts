import { describe, expect, it } from 'vitest';
import { InputError } from '../../../../src/common/errors.js';
import { pcapFormat } from '../../../../src/ingest/capture/formats.js';
import { Random } from '../../../../src/numerics/random.js';
import type { ProbeFlow } from '../../../../src/probes/flow.js';
import { TRANSFER_FIGURES } from '../../../../src/probes/transfer.js';
import { at, pcap } from '../support/files.js';
import { BACK, BACK_V6, OUT, OUT_V6 } from '../support/packets.js';
import { codesOf, read, readPair } from '../support/reading.js';
import { script, tcp } from '../support/segments.js';
import { headersOf, transfer } from '../support/transfers.js';

/** Raise it for a longer search: FUZZ_ROUNDS=100000 npx vitest run damage --testTimeout 0. */
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 100);
const EDGE_WORDS = [0, 1, 0x7fffffff, 0x80000000, 0xffffffff, 0x0000ffff];

const [stamped, bare] = [{}, { hasStamps: false, hasSack: false, out: OUT_V6, back: BACK_V6 }].map(
  (settings) => {
    const { sender, receiver } = transfer({ segments: 60, lossShare: 0.08, delaySeconds: 0.3, ...settings });
    return { sender: headersOf(sender), receiver: headersOf(receiver) };
  },
);

/** Spares the lengths of records, or few results would get as far as TCP. */
function mutate(original: Buffer, random: Random) {
  const bytes = Buffer.from(original);
  for (let record = 24; record < bytes.length; record += 16 + original.readUInt32LE(record + 8)) {
    if (random.below(10) > 0) continue;
    const isTime = random.below(20) === 0;
    const place = record + (isTime ? 0 : 12 + random.below(original.readUInt32LE(record + 8)));
    if (random.below(3) > 0) bytes[place] ^= 1 << random.below(8);
    else bytes.writeUInt32BE(EDGE_WORDS[random.below(EDGE_WORDS.length)], place);
  }
  return bytes;
}

function faultOf({ probes: { sentSeconds, receivedSeconds }, transfer: facts }: ProbeFlow) {
  if (!sentSeconds.every(Number.isFinite)) return 'a send time is not finite';
  if (sentSeconds.some((seconds, i) => seconds < sentSeconds[i - 1])) return 'the probes are out of order';
  if (receivedSeconds.includes(-Infinity)) return 'a fate is not settled';
  return TRANSFER_FIGURES.find((name) => facts && !(facts[name] >= 0 && facts[name] < Infinity));
}

function fuzz(attempt: (random: Random) => ProbeFlow[]) {
  let results = 0;
  for (let seed = 0; seed < ROUNDS; seed++) {
    try {
      const flows = attempt(new Random(seed));
      const fault = flows.map(faultOf).find(Boolean);
      if (fault) throw new Error(fault);
      if (flows.length > 0) results++;
    } catch (error) {
      if (!(error instanceof InputError)) throw new Error(`Seed ${seed} fails`, { cause: error });
    }
  }
  expect(results).toBeGreaterThan(ROUNDS / 2);
}

describe.each([
  ['SACK and timestamps', stamped],
  ['neither, over IPv6', bare],
])('mutated TCP with %s', (_name, { sender, receiver }) => {
  it.each([
    ['sender', sender],
    ['receiver', receiver],
  ])('is read soundly at the %s', (_place, original) => {
    fuzz((random) => {
      const [bytes, reader] = [mutate(original, random), pcapFormat.open('a.pcap', { flowId: 'tcp' })];
      const chunkBytes = 100 + random.below(bytes.length);
      const flows: ProbeFlow[] = [];
      for (let start = 0; start < bytes.length; start += chunkBytes) {
        flows.push(...reader.drain());
        reader.write(bytes.subarray(start, start + chunkBytes));
      }
      return [...flows, ...reader.end().flows];
    });
  });

  it('is read soundly from a pair', () => {
    fuzz((random) => readPair(mutate(sender, random), mutate(receiver, random)).flows);
  });
});

describe('limits', () => {
  it('does not fill in gaps without end for a few forged numbers', () => {
    const { frames, send } = script();
    for (let i = 1; i <= 100; i++) for (const step of [0, 1]) send(i + step / 2, 16_000 * i + step);
    const { probes, inFlight } = read(headersOf(frames)).flows[0];
    expect(probes.length + inFlight).toBeGreaterThan(16_000);
    expect(probes.length + inFlight).toBeLessThan(1.1e6);
  });

  it('makes no transfer of segments with random numbers, and passes over one amid a transfer', () => {
    const random = new Random(1);
    const noise = Array.from({ length: 2000 }, (_, i) =>
      at(10 + i / 1000, tcp({ seq: random.below(2 ** 26), dataBytes: 1000 })),
    );
    expect(read(headersOf(noise)).flows).toEqual([]);
    const { frames, send, ack } = script();
    [0, 5000, 1].forEach((segment, i) => send(i, segment));
    ack(102, 2);
    expect(read(headersOf(frames)).flows).toMatchObject([{ probes: { length: 22 }, inFlight: 0 }]);
  });

  it('lists the largest thousand transfers, and reads any other by its id', () => {
    const frames = Array.from({ length: 1001 }, (_, i) => {
      const to = `10.0.${i >> 8}.${i & 255}`;
      return [
        at(1 + i, tcp({ dataBytes: 15_000 + i }, { ...OUT, to, ttl: 64 }).subarray(0, 54)),
        at(1.1 + i, tcp({ ack: 15_000 + i }, { ...BACK, from: to })),
      ];
    });
    const bytes = pcap(frames.flat());
    const trace = read(bytes);
    expect([trace.flows.length, ...codesOf(trace)]).toEqual([1000, 'tcp-unlisted']);
    const flowId = 'tcp-192.0.2.1-10.0.0.0';
    expect(trace.flows.map(({ id }) => id)).not.toContain(flowId);
    expect(read(bytes, { flowId }).flows).toMatchObject([{ id: flowId }]);
  });
});

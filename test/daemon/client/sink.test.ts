import { describe, expect, it, vi } from 'vitest';
import { openSink } from '../../../src/daemon/client/open-sink.js';
import { ProbeSink } from '../../../src/daemon/client/sink.js';
import { Refusal } from '../../../src/daemon/client/transport.js';
import { ProbeBuilder } from '../../../src/probes/builder.js';
import { flowOf, PLAIN_TRAITS } from '../../../src/probes/flow.js';

function probes(from, count, traits = PLAIN_TRAITS) {
  const builder = new ProbeBuilder();
  for (let seq = from; seq < from + count; seq++) builder.add(seq, seq, seq + 0.5, 100);
  return flowOf(builder.view(), { traits });
}

function setUp(behaviour = {}) {
  const far = { failure: undefined as Error | undefined, attempts: [], tables: [], notices: [] };
  const transport = {
    async deliver(table) {
      far.attempts.push(table);
      if (far.failure) throw far.failure;
      far.tables.push(table);
    },
    async close() {},
  };
  const sink = new ProbeSink(transport, 'there', {
    onNotice: (line) => far.notices.push(line),
    ...behaviour,
  });
  const seqs = () => far.tables.flatMap((table) => table.match(/^\d+/gm).map(Number));
  return { far, sink, seqs };
}

describe('a probe sink', () => {
  it('delivers in order, in tables of at most 10,000 probes', async () => {
    const { far, sink, seqs } = setUp();
    sink.send(probes(0, 25_000));
    expect(await sink.close()).toEqual({ delivered: 25_000, dropped: 0, problem: null });
    expect(far.tables).toHaveLength(3);
    expect(seqs()).toEqual([...Array(25_000).keys()]);
  });

  it('keeps probes of other traits in a table of their own', async () => {
    const { far, sink } = setUp();
    sink.send(probes(0, 1));
    sink.send(probes(1, 1));
    sink.send(probes(2, 1, { ...PLAIN_TRAITS, delay: 'round-trip' }));
    await sink.close();
    expect(far.tables.map((table) => table.includes('delay=round-trip'))).toEqual([false, false, true]);
  });

  it('retries the same text through an outage, and tells of it once', async () => {
    const { far, sink, seqs } = setUp();
    far.failure = new Error('down');
    sink.send(probes(0, 2));
    sink.send(probes(2, 2));
    await vi.waitUntil(() => far.attempts.length >= 2, 10_000);
    far.failure = undefined;
    await sink.close();
    expect(far.attempts[1]).toBe(far.attempts[0]);
    expect(seqs()).toEqual([0, 1, 2, 3]);
    expect(far.notices).toEqual(['there: down; trying again', 'there: delivering again']);
  });

  it('drops the oldest waiting probes when its buffer is full, and says how many', async () => {
    const { far, sink, seqs } = setUp({ maxBufferedProbes: 2 });
    far.failure = new Error('down');
    for (let seq = 0; seq < 6; seq++) sink.send(probes(seq, 1));
    far.failure = undefined;
    expect(await sink.close()).toMatchObject({
      dropped: 3,
      problem: expect.stringMatching(/3 probes were not/),
    });
    expect(seqs()).toEqual([0, 4, 5]);
  });

  it('does not retry a refusal', async () => {
    const { far, sink } = setUp();
    far.failure = new Refusal('wrong token');
    sink.send(probes(0, 5));
    await expect(sink.flush()).rejects.toThrow('there: wrong token');
    expect(far.attempts).toHaveLength(1);
  });

  it('gives up on closing when the far end stays away', async () => {
    const { far, sink } = setUp({ patienceSeconds: 0.05 });
    far.failure = new Error('down');
    sink.send(probes(0, 5));
    sink.send(probes(5, 5));
    expect((await sink.close()).problem).toBe('there: 10 probes were not delivered: down');
  });

  it('refuses a URL of another kind without showing its password', async () => {
    await expect(openSink({ url: 'ftp://me:secret@localhost', path: 'a' })).rejects.toThrow(
      /^"ftp:\/\/localhost" is neither/,
    );
  });
});

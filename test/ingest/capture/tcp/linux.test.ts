// Linux's CUBIC, with offload, through tbf at 4 Mbit/s and a pfifo of 20 packets, with 15 ms each way.
// The kernel counted 28 retransmitted segments, and the queue 29 drops: the transfer was cut off amid a repair.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { chooseFlow } from '../../../../src/ingest/choose-flow.js';
import { readTrace } from '../../../../src/ingest/read-trace.js';
import { summarizeFlow } from '../../../../src/probes/flow.js';
import { TRANSFER_FIGURES } from '../../../../src/probes/transfer.js';
import { queuescope, queuescopeJson } from '../../../support/cli.js';
import { aboveLeast, delaysOf } from '../support/reading.js';

const [SENDER, RECEIVER] = ['sender', 'receiver'].map((place) => `fixtures/captures/tcp/${place}.pcap.gz`);
const FULL_QUEUE_SECONDS = (19 * 1514 * 8) / 4e6;

describe('a transfer by Linux', () => {
  it.each([
    ['sender', SENDER, undefined, 28, 28],
    ['both', SENDER, RECEIVER, 28, 29],
    // At the receiver a hole is a loss once it is filled, which the last two never were.
    ['receiver', RECEIVER, undefined, 27, 27],
  ])(
    "captured at %s has the kernel's counts and the queue's ceiling",
    async (place, file, receiver, retransmissions, lost) => {
      const flow = chooseFlow(await readTrace(file, { receiver }));
      expect(flow.transfer).toMatchObject({ place, retransmissions, connections: 2, uncaptured: 0 });
      expect(summarizeFlow(flow).lost).toBe(lost);
      expect(Math.max(...flow.probes.bytes)).toBe(1514);
      expect(
        Math.abs(Math.max(...aboveLeast(delaysOf(flow).filter(Number.isFinite))) - FULL_QUEUE_SECONDS),
      ).toBeLessThan(0.003);
    },
  );

  it('gives the same estimate and facts after extract', async () => {
    const table = queuescope(['extract', SENDER]).stdout;
    const [direct, extracted] = [readFileSync(SENDER), table].map((input) =>
      queuescopeJson(['analyze', '-'], input),
    );
    expect(direct.estimate.capacityBps.value / 4e6).toBeCloseTo(1, 1);
    expect(extracted.diagnosis.queue).toBe(direct.diagnosis.queue);
    expect(extracted.estimate.capacityBps.value / direct.estimate.capacityBps.value).toBeCloseTo(1, 4);
    const [kept, all] = [await readTrace(Buffer.from(table)), await readTrace(SENDER)].map(
      (trace) => chooseFlow(trace).transfer!,
    );
    expect(kept.retransmissions).toBe(28);
    expect(kept.place).toBe('sender');
    for (const name of TRANSFER_FIGURES) expect(kept[name]).toBeCloseTo(all[name], 8);
  });
});

import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { summarizeFlow } from '../../../src/probes/flow.js';
import { delaysOf, expectDelays, onlyFlow, read, readPair } from './support/reading.js';

const unpack = (path: string) => gunzipSync(readFileSync(path));
const capture = (name: string) => unpack(`fixtures/captures/${name}.pcap.gz`);
const fromFirst = (seconds: ArrayLike<number>) => Array.from(seconds, (time) => time - seconds[0]);

/** The expected probes, which fixtures/captures/README.md describes. */
function truthOf(name: string) {
  const lines = unpack(`fixtures/captures/${name}/probes.csv.gz`).toString().trim().split('\n').slice(1);
  const column = (index: number) => lines.map((line) => parseFloat(line.split(',')[index]));
  return { sent: column(1), received: column(2), bytes: column(3) };
}

describe('captures of a Linux shaper', () => {
  it('gives every time of a pair to the nanosecond', () => {
    const { sent, received, bytes } = truthOf('rtp');
    const flow = onlyFlow(readPair(capture('rtp/sender'), capture('rtp/receiver')));
    expectDelays(fromFirst(flow.probes.sentSeconds), fromFirst(sent));
    expectDelays(
      delaysOf(flow),
      received.map((seconds, i) => seconds - sent[i]),
    );
    expect([...flow.probes.bytes]).toEqual(bytes);
  });

  it.each(['rtp', 'iperf3'])("gives every loss and arrival of %s from the receiver's capture", (name) => {
    const { sent, received, bytes } = truthOf(name);
    const { probes } = onlyFlow(read(capture(`${name}/receiver`)));
    expectDelays(fromFirst(probes.receivedSeconds), fromFirst(received));
    expect([...probes.bytes]).toEqual(bytes);
    // The times in the packets are when the sender meant to send, and it was sometimes late.
    expectDelays(fromFirst(probes.sentSeconds), fromFirst(sent), 0.01);
  });

  it("gives every loss of ping from the sender's capture, and round trips a little over the one-way delays", () => {
    const { sent, received } = truthOf('ping');
    const flow = onlyFlow(read(capture('ping/sender')));
    expectDelays(fromFirst(flow.probes.sentSeconds), fromFirst(sent));
    expectDelays(
      delaysOf(flow),
      received.map((seconds, i) => seconds - sent[i] + 1e-3),
      1e-3,
    );
  });

  it("gives the example pair's loss, as the shaper's own log has it", () => {
    const [sender, receiver] = ['sender', 'receiver'].map((end) => unpack(`traces/stamp-${end}.pcap.gz`));
    expect(summarizeFlow(onlyFlow(readPair(sender, receiver)))).toMatchObject({
      kind: 'stamp',
      sent: 7964,
      lost: 183,
    });
  });
});

import { expect } from 'vitest';
import { pcapFormat } from '../../../../src/ingest/capture/formats.js';
import { CapturePair, openSide } from '../../../../src/ingest/capture/pair.js';
import type { ReadOptions, Trace } from '../../../../src/ingest/format.js';
import type { ProbeFlow } from '../../../../src/probes/flow.js';
import { byTime, pcap, type Frame } from './files.js';

type Input = Buffer | Frame[];
const bytesOf = (input: Input) => (Array.isArray(input) ? pcap(byTime(input)) : input);

/** Every chunk is in the same memory, as a file reader's may be. */
export function read(input: Input, options: ReadOptions = {}, chunkBytes = 1 << 16) {
  const bytes = bytesOf(input);
  const reader = pcapFormat.open('a.pcap', options);
  const reused = Buffer.alloc(chunkBytes + 3).subarray(3);
  for (let start = 0; start < bytes.length; start += chunkBytes) {
    reader.write(reused.subarray(0, bytes.copy(reused, 0, start)));
    reused.fill(0xee);
  }
  return reader.end();
}

export function readPair(sender: Input, receiver: Input, options: ReadOptions = {}) {
  const sides = [openSide('a.pcap', options), openSide('b.pcap', options)];
  sides[0].capture.write(bytesOf(sender));
  sides[1].capture.write(bytesOf(receiver));
  return new CapturePair(sides[0], sides[1], options).end();
}

export function onlyFlow({ flows }: Trace) {
  expect(flows.map(({ id }) => id)).toHaveLength(1);
  return flows[0];
}

/** NaN for a lost probe, and Infinity for one that arrived at an unknown time. */
export const delaysOf = ({ probes }: ProbeFlow) =>
  Array.from(probes.receivedSeconds, (seconds, i) => seconds - probes.sentSeconds[i]);

export const codesOf = ({ warnings }: Trace | ProbeFlow) => warnings.map(({ code }) => code);

export function expectDelays(actual: number[], expected: number[], toleranceSeconds = 2e-9) {
  const near = actual.map((delay, i) =>
    Math.abs(delay - expected[i]) <= toleranceSeconds ? expected[i] : delay,
  );
  expect(near).toEqual(expected);
}

export function aboveLeast(delays: number[]) {
  const least = delays.filter(Number.isFinite).reduce((a, b) => Math.min(a, b));
  return delays.map((delay) => delay - least);
}

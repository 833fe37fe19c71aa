import { mkdirSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { readTrace } from '../../../src/ingest/read-trace.js';
import { queuescope, scratchFolder } from '../../support/cli.js';
import { at, pcap, pcapng, type Frame } from './support/files.js';
import { arrivals, delays, departures, journeys, voice } from './support/journeys.js';
import { EPOCH_SECONDS, ethernet, ip, join, OUT_V6, udp } from './support/packets.js';
import { aboveLeast, codesOf, delaysOf, expectDelays, onlyFlow } from './support/reading.js';
import { countsOf, tcpHeader, trueCounts } from './support/traffic.js';

const truth = journeys(480, { spacing: 0.05 });
const [sent, received] = [departures(truth, voice), arrivals(truth, voice)];

const split = (frames: Frame[], count = 12) =>
  Array.from({ length: count }, (_, i) =>
    frames.filter(({ seconds }) => Math.floor((seconds * count) / 24.1) === i),
  );
/** As a shell sorts x, x1, x10, x11, x2 and so on. */
const GLOB_ORDER = [0, 1, 10, 11, 2, 3, 4, 5, 6, 7, 8, 9];
const parts = split(received);
const shuffled = GLOB_ORDER.map((i) => parts[i]);

function saved(folder: string, name: string, frames: Frame[]) {
  mkdirSync(folder, { recursive: true });
  split(frames).forEach((part, i) => writeFileSync(`${folder}/${name}.pcap${i || ''}`, pcap(part)));
  return folder;
}

function expectWhole(trace) {
  expectDelays(delaysOf(onlyFlow(trace)), aboveLeast(delays(truth)));
  expect([trace.packets, codesOf(onlyFlow(trace))]).toEqual([received.length, []]);
}

describe('the parts of a rotated capture', () => {
  it.each([
    ['a list', () => parts.map((part) => pcap(part))],
    [
      'a list in the wrong order, of both formats',
      () => shuffled.map((part, i) => (i % 2 ? pcap : pcapng)(part)),
    ],
    ['a list of streams in the wrong order', () => shuffled.map((part) => Readable.from([pcap(part)]))],
    ['a folder', () => saved(scratchFolder(), 'x', received)],
    ['a pattern', () => `${saved(saved(scratchFolder(), 'x', received), 'y', sent)}/x.pc?p*`],
    ['one file, joined in the wrong order', () => join(...shuffled.map((part) => pcap(part)))],
    ['one file, joined last first', () => join(...parts.toReversed().map((part) => pcapng(part)))],
    ['one file with no headers between them, as from mergecap -a', () => pcap(shuffled.flat())],
    ['one stream, joined in the wrong order', () => Readable.from(shuffled.map((part) => pcap(part)))],
  ])('are read in order of time from %s', async (_name, inputOf) => {
    const trace = await readTrace(inputOf());
    expectWhole(trace);
    expect(trace.warnings).toEqual([]);
  });

  it('may lie among other files', async () => {
    const folder = saved(scratchFolder(), 'x', received);
    writeFileSync(`${folder}/notes.txt`, 'taken on Monday');
    writeFileSync(`${folder}/x.pcap12`, '');
    const trace = await readTrace(folder);
    expectWhole(trace);
    expect(trace.warnings).toEqual([
      { code: 'files-left-out', message: expect.stringContaining('notes.txt.') },
    ]);
  });

  it('do not count a missing one as loss, alone or in a pair', async () => {
    const receiver = parts.toSpliced(5, 1).map((part) => pcap(part));
    const lostElsewhere = trueCounts(
      truth.filter(({ sent }) => sent < parts[4].at(-1)!.seconds - 0.04 || sent > parts[6][0].seconds),
    ).lost;
    for (const trace of [await readTrace(receiver), await readTrace(pcap(sent), { receiver })]) {
      expect([countsOf(onlyFlow(trace)).lost, codesOf(trace)]).toEqual([lostElsewhere, ['part-missing']]);
    }
  });

  it('are refused if they overlap', async () => {
    await expect(readTrace([pcap(sent), pcap(received)])).rejects.toThrow(
      'input 1 and input 2 overlap in time',
    );
  });

  it('are not made of a clock that was set back', async () => {
    const stepped = received.map(({ seconds, bytes }) => at(seconds + (seconds < 12 ? 3600 : 0), bytes));
    expect(countsOf(onlyFlow(await readTrace(pcap(stepped))))).toEqual(trueCounts(truth));
    expect(codesOf(onlyFlow(await readTrace(pcap(stepped))))).not.toContain('sequence-restart');
  });

  it('are told from a pair on the command line', () => {
    const folder = saved(saved(scratchFolder(), 'a', sent), 'b', received);
    const names = (stem: string) => GLOB_ORDER.map((i) => `${folder}/${stem}.pcap${i || ''}`);
    const listed = (paths: string[]) => JSON.parse(queuescope(['flows', ...paths, '--json']).stdout);
    expect(listed(names('b'))).toMatchObject({ packets: received.length, flows: [trueCounts(truth)] });
    expect(listed([...names('a'), ...names('b')])).toMatchObject({
      packets: sent.length + received.length,
      flows: [trueCounts(truth)],
    });
  });
});

it('refuses standard input as a third part, and does not leave it out', () => {
  expect(queuescope(['flows', 'a.pcap', 'a.pcap1', '-'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('standard input'),
  });
});

describe('two files', () => {
  const halves = split(received, 2).map((half) => pcap(half));

  it.each([
    [0, 1],
    [1, 0],
  ])('that follow each other and share no packet are parts (order %i, %i)', async (first, second) => {
    const trace = await readTrace(halves[first], { receiver: halves[second] });
    expectWhole(trace);
    expect(codesOf(trace)).toEqual(['read-as-parts']);
  });

  it('of as many packets that are all alike are parts too', async () => {
    const alike = (from: number) =>
      pcap(departures(truth.slice(from, from + 100), () => udp(Buffer.alloc(20), OUT_V6)));
    expect(codesOf(await readTrace(alike(0), { receiver: alike(100) }))).toEqual(['read-as-parts']);
  });

  it.each([25, -3600, 1e6])('that share their packets are a pair, on clocks %i s apart', async (offset) => {
    const trace = await readTrace(pcap(sent), {
      receiver: pcap(received, { originSeconds: EPOCH_SECONDS + offset }),
    });
    expect([countsOf(onlyFlow(trace)), onlyFlow(trace).traits.sendTimes]).toEqual([
      trueCounts(truth),
      'measured',
    ]);
  });

  it('of TCP are told apart in the same way', async () => {
    const segments = departures(truth, ({ index }) => ethernet(ip(6, tcpHeader(40000, 80, 1000 * index, 1))));
    const [first, second] = split(segments, 2).map((half) => pcap(half));
    const elsewhere = pcap(split(segments, 2)[0], { originSeconds: EPOCH_SECONDS + 13 });
    expect(codesOf(await readTrace(first, { receiver: second }))).toContain('read-as-parts');
    expect(codesOf(await readTrace(first, { receiver: elsewhere }))).not.toContain('read-as-parts');
  });
});

import { describe, expect, it } from 'vitest';
import { pcapFormat } from '../../../../src/ingest/capture/formats.js';
import { concatBatches } from '../../../../src/probes/batch.js';
import type { ProbeFlow } from '../../../../src/probes/flow.js';
import { senderAndReceiverReports, webRtcCall } from '../support/feedback.js';
import { at, byTime, pcap, type Frame } from '../support/files.js';
import { arrivals, departures, hasArrived, journeys, voice, type Journey } from '../support/journeys.js';
import { BACK, echo, OUT, reflection, rtp, stamp, udp } from '../support/packets.js';
import { delaysOf, expectDelays, onlyFlow, read } from '../support/reading.js';

const truth = journeys(3000);
const probe = ({ index, sent }: Journey) => udp(stamp(index, sent));
const arrived = truth.filter(hasArrived);
const reflect = (one: Journey) =>
  udp(reflection(stamp(one.index, one.sent), arrived.indexOf(one), one.sent + one.delay), BACK);

function follow(frames: Frame[], chunkBytes: number) {
  const bytes = pcap(byTime(frames));
  const reader = pcapFormat.open('pipe', {});
  const early: ProbeFlow[] = [];
  for (let start = 0; start < bytes.length; start += chunkBytes) {
    reader.write(bytes.subarray(start, start + chunkBytes));
    early.push(...reader.drain());
  }
  return { early, rest: reader.end().flows };
}

describe('a capture that is still being written', () => {
  const cases: [string, Frame[]][] = [
    ['RTP', arrivals(truth, voice)],
    [
      'RTP of an unknown rate that restarts',
      arrivals(truth, ({ index }) => udp(rtp(index % 1700, (index % 1700) * 960, { type: 111 }))),
    ],
    ['STAMP', arrivals(truth, probe)],
    ['STAMP with replies', [...departures(truth, probe), ...arrivals(truth, reflect)]],
    [
      'ping',
      [
        ...departures(truth, ({ index }) => echo('request', 1, index, OUT)),
        ...arrivals(truth, ({ index }) => echo('reply', 1, index, BACK)),
      ],
    ],
    ['RTP with receiver reports', [...departures(truth, voice), ...senderAndReceiverReports(truth, 250)]],
    ['RTP with transport-wide feedback', Object.values(webRtcCall(truth)).flat()],
  ];

  it.each(cases)('gives most of %s early, and in all the same as a file', (_name, frames) => {
    const whole = onlyFlow(read(frames));
    for (const chunkBytes of [1000, 50_000]) {
      const { early, rest } = follow(frames, chunkBytes);
      expect(onlyFlow({ flows: rest } as never).probes.length).toBeLessThan(600);
      const parts = [...early, ...rest];
      expect(new Set(parts.map(({ id, traits }) => JSON.stringify([id, traits])))).toEqual(
        new Set([JSON.stringify([whole.id, whole.traits])]),
      );
      const probes = concatBatches(parts.map((part) => part.probes));
      expect(probes.seq).toEqual(whole.probes.seq);
      expectDelays([...probes.sentSeconds], [...whole.probes.sentSeconds]);
      expectDelays(delaysOf({ ...whole, probes }), delaysOf(whole), 250e-6);
    }
  });

  it('hands on and forgets a flow that has fallen silent, so its id is free again', () => {
    const call = arrivals(truth.slice(0, 3), voice);
    const later = (seconds: number) => call.map((frame) => at(frame.seconds + seconds, frame.bytes));
    const other = (seconds: number) => Array.from({ length: 10 }, () => at(seconds, Buffer.alloc(100)));
    const { early, rest } = follow([...call, ...other(1000), ...later(2000)], 200);
    expect([...early, ...rest].map(({ id, probes, warnings }) => [id, probes.length, warnings])).toEqual([
      ['rtp-1234abcd', 3, []],
      ['rtp-1234abcd', 3, []],
    ]);
  });
});

import { describe, expect, it } from 'vitest';
import { Random } from '../../../../src/numerics/random.js';
import { arrivalAt, reportsOn, webRtcCall } from '../support/feedback.js';
import { at, byTime, pcap, type Frame } from '../support/files.js';
import {
  arrivals,
  delays,
  departures,
  FIRST_SEQ,
  hasArrived,
  journeys,
  voice,
  voicePayload,
  type Journey,
} from '../support/journeys.js';
import { BACK, join, rtp, u16, u32, udp } from '../support/packets.js';
import { aboveLeast, codesOf, delaysOf, expectDelays, onlyFlow, read } from '../support/reading.js';
import { congestionFeedback, receiptTimes, receiverReport, transportFeedback } from '../support/rtcp.js';
import { countsOf, trueCounts } from '../support/traffic.js';

const truth = journeys(400);
const lossless = journeys(400, { loss: 0 });
const waits = aboveLeast(delays(truth));
const seqOf = (group: Journey[]) => FIRST_SEQ + group[0].index;

describe('encrypted RTCP', () => {
  const random = new Random(1);
  const noise = (bytes: number) => Array.from({ length: bytes }, () => random.below(256));
  const INDEX = [0x80, 0, 0, 1];

  it.each([
    ['an 80-bit tag', () => join(INDEX, noise(10)), undefined],
    ['a 32-bit tag', () => join(INDEX, noise(4)), undefined],
    ['GCM', () => join(noise(16), INDEX), undefined],
    ['GCM and a snap length', () => join(noise(16), INDEX), 70],
  ])('with %s is not taken for feedback', (_name, trailerOf, snapBytes) => {
    const { media } = webRtcCall(lossless);
    // What ciphertext may happen to say: that the latest packets were all lost.
    const reports = reportsOn(lossless, 20, (group) => {
      const report = transportFeedback(
        65_000 + group[0].index,
        group.map(() => null),
      );
      return join(report.subarray(0, 8), noise(4), report.subarray(12), trailerOf());
    });
    const flow = onlyFlow(read(pcap(byTime([...media, ...reports]), { snapBytes: snapBytes && 66 })));
    expect(countsOf(flow)).toEqual(trueCounts(lossless));
  });

  it("is named in a sender's capture", () => {
    const sent = departures(lossless, (one) => udp(voicePayload(one), { ttl: 64 }));
    const report = at(1, udp(join(receiverReport({}), INDEX, noise(10)), BACK));
    expect(codesOf(onlyFlow(read([...sent, report])))).toEqual(['captured-at-sender', 'rtcp-encrypted']);
  });
});

describe('reports', () => {
  const sent = departures(truth, voice);

  it.each([4, 8, 12])('are read with %i bytes of padding', (bytes) => {
    const reports = reportsOn(truth, 20, (group, now) => {
      const padded = join(
        congestionFeedback(seqOf(group), group.map(arrivalAt), now, false),
        Buffer.alloc(bytes - 1),
        [bytes],
      );
      padded[0] |= 0x20;
      padded.writeUInt16BE(padded.length / 4 - 1, 2);
      return padded;
    });
    expectDelays(delaysOf(onlyFlow(read([...sent, ...reports]))), waits, 1.1 / 1024);
  });

  describe.each([true, false])('of receipt times alone (with a count of losses: %s)', (hasCount) => {
    const reports = reportsOn(truth, 20, (group) => {
      const times = group
        .filter(hasArrived)
        .map((one) => receiptTimes(seqOf([one]), [Math.round(arrivalAt(one)! * 8000)]));
      const { index } = group.findLast(hasArrived)!;
      const count = receiverReport({
        totalLost: trueCounts(truth.slice(0, index)).lost,
        highestSeq: FIRST_SEQ + index,
      });
      return join(...(hasCount ? [count] : []), ...times);
    });

    it('give the losses between their blocks', () => {
      expectDelays(delaysOf(onlyFlow(read([...sent, ...reports]))), waits, 1 / 8000);
    });

    it('do not give a lost report as lost packets', () => {
      const flow = onlyFlow(read([...sent, ...reports.toSpliced(5, 1)]));
      expect(countsOf(flow).lost).toBeLessThanOrEqual(trueCounts(truth).lost);
      expect(codesOf(flow)).toContain('unreported-probes');
    });
  });

  it.each([
    ['levels that wander', (index: number) => 0x2722 + ((index * 7919) % 600)],
    ['another counter', (index: number) => 20_000 + index],
  ])('find the transport-wide number after %s', (_name, otherOf) => {
    const media = departures(truth, ({ index }) =>
      udp(
        rtp(index, 160 * index, { extension: [0x11, ...u16(otherOf(index)), 0x31, ...u16(65_000 + index)] }),
      ),
    );
    expectDelays(delaysOf(onlyFlow(read([...media, ...webRtcCall(truth).feedback]))), waits, 250e-6);
  });
});

describe('abs-send-time', () => {
  const u24 = (value: number) => u32(value).slice(1);
  const video = (extensionOf: (one: Journey) => number[]) =>
    onlyFlow(
      read(
        arrivals(truth, (one) =>
          udp(rtp(one.index, 7200 * (one.index >> 2), { type: 96, extension: extensionOf(one) })),
        ),
      ),
    );
  const constant = [0x12, 0, 0, 9];
  const descriptor = ({ index }: Journey) => [0x42, index % 4 ? 0 : 0x80, ...u16(index >> 2)];

  it('gives every packet of a frame its own send time, through its wrap', () => {
    const flow = video((one) => [
      ...constant,
      ...descriptor(one),
      0x22,
      ...u24(Math.round((60 + one.sent) * 2 ** 18)),
    ]);
    expect(flow.traits.sendTimes).toBe('measured');
    expectDelays(delaysOf(flow), waits, 2 ** -18);
  });

  it('is not seen in other extensions of its length', () => {
    expect(video((one) => [...constant, ...descriptor(one)]).traits.sendTimes).toBe('inferred');
  });
});

describe('a stream that goes away and returns', () => {
  const isAway = ({ index }: Journey) => (index >= 100 && index < 160) || (index >= 220 && index < 300);
  const lostIn = (frames: Frame[]) => read(frames).flows.map((flow) => countsOf(flow).lost);
  const RELAY = { from: '203.0.113.9', fromPort: 3478 };

  it.each([
    ['another address', (one: Journey) => udp(voicePayload(one), RELAY)],
    ['another SSRC', ({ index }: Journey) => udp(rtp(FIRST_SEQ + index, 160 * index, { ssrc: 7 }))],
  ])('loses nothing while under %s', (_name, away) => {
    expect(lostIn(arrivals(lossless, (one) => (isAway(one) ? away : voice)(one)))).toEqual([0, 0]);
  });

  it("has lost them if a relay's other leg ran all along", () => {
    const onward = arrivals(
      lossless.filter((one) => !isAway(one)),
      (one) => udp(voicePayload(one), RELAY),
    );
    expect(lostIn([...departures(lossless, voice), ...onward])).toEqual([0, 140]);
  });

  it('has lost them if an outage stopped the other stream too', () => {
    const rest = lossless.filter((one) => !isAway(one));
    const other = departures(rest, ({ index }) => udp(rtp(index, 160 * index, { ssrc: 7 })));
    expect(lostIn([...other, ...arrivals(rest, voice)])).toEqual([140, 140]);
  });
});

import { describe, expect, it } from 'vitest';
import { summarizeFlow } from '../../../../src/probes/flow.js';
import {
  arrivalAt,
  reportsOn,
  RETURN_SECONDS,
  senderAndReceiverReports,
  webRtcCall,
} from '../support/feedback.js';
import { at } from '../support/files.js';
import {
  arrivals,
  delays,
  departures,
  FIRST_SEQ,
  hasArrived,
  journeys,
  voice,
  type Journey,
} from '../support/journeys.js';
import { BACK, join, udp } from '../support/packets.js';
import { aboveLeast, codesOf, delaysOf, expectDelays, onlyFlow, read } from '../support/reading.js';
import { congestionFeedback, lossRuns, receiptTimes, receiverReport } from '../support/rtcp.js';

const truth = journeys(1200);
const sent = departures(truth, voice);
const waits = aboveLeast(delays(truth));
const lostOf = (all: Journey[]) => all.length - all.filter(hasArrived).length;
const fates = truth.map((one) => (hasArrived(one) ? Infinity : NaN));
const seqOf = (group: Journey[]) => FIRST_SEQ + group[0].index;
const runsOf = (group: Journey[]) =>
  lossRuns(seqOf(group), seqOf(group) + group.length, group.map(hasArrived));

describe('receiver reports', () => {
  it("give each interval's loss, and a round trip at each sender report", () => {
    const flow = onlyFlow(read([...sent, ...senderAndReceiverReports(truth, 100)]));
    expect(flow.traits).toMatchObject({
      delay: 'round-trip',
      clocks: 'shared',
      lossOrder: 'unknown',
      sendTimes: 'measured',
    });
    expect(codesOf(flow)).toEqual(['from-rtcp']);
    for (let start = 0; start < truth.length; start += 100) {
      const interval = delaysOf(flow).slice(start, start + 100);
      expect(interval.filter(Number.isNaN)).toHaveLength(lostOf(truth.slice(start, start + 100)));
      const { delay } = truth.slice(start + 50).find(hasArrived)!;
      expectDelays(interval.filter(Number.isFinite), [delay + RETURN_SECONDS], 2 / 65536);
    }
  });

  it("give the round trip by the capture's clock when it holds no sender reports", () => {
    const answers = senderAndReceiverReports(truth, 100).slice(12);
    const roundTrips = delaysOf(onlyFlow(read([...sent, ...answers]))).filter(Number.isFinite);
    const expected = answers.map(
      (_, i) => truth.slice(100 * i + 50).find(hasArrived)!.delay + RETURN_SECONDS,
    );
    expectDelays(roundTrips, expected, 2 / 65536);
  });

  it('do not count what was lost before the capture began', () => {
    const flow = onlyFlow(read([...sent, ...senderAndReceiverReports(truth, 100, 500)]));
    expect(summarizeFlow(flow)).toMatchObject({ sent: 1100, lost: lostOf(truth.slice(100)) });
    expect(codesOf(flow)).toContain('unreported-probes');
  });

  it('leave the packets after the last report in flight', () => {
    const flow = onlyFlow(read([...sent, ...senderAndReceiverReports(truth.slice(0, 1000), 100)]));
    expect(summarizeFlow(flow)).toMatchObject({
      sent: 1200,
      lost: lostOf(truth.slice(0, 1000)),
      inFlight: 200,
    });
  });

  it('are not used at the receiver, whose own capture tells more', () => {
    const reports = [...senderAndReceiverReports(truth, 100), ...reportsOn(truth, 100, runsOf)];
    const flow = onlyFlow(read([...arrivals(truth, voice), ...reports]));
    expect(flow.traits).toMatchObject({ delay: 'one-way', lossOrder: 'known' });
    expectDelays(delaysOf(flow), waits);
  });

  it('are not used when they come from another leg of a relay', () => {
    const report = udp(receiverReport({ fraction: 0.5, totalLost: 300, highestSeq: FIRST_SEQ + 599 }), {
      ...BACK,
      from: '203.0.113.3',
    });
    expect(summarizeFlow(onlyFlow(read([...sent, at(13, report)])))).toMatchObject({ received: 1200 });
  });

  it('give no flow without the stream, and the reason', () => {
    expect(read(senderAndReceiverReports(truth, 100))).toMatchObject({
      flows: [],
      contents: expect.stringContaining('24 are RTCP reports'),
    });
  });
});

describe('extended reports', () => {
  it('give the loss sequence', () => {
    const flow = onlyFlow(read([...sent, ...reportsOn(truth, 100, runsOf)]));
    expect(flow.traits.lossOrder).toBe('known');
    expect(delaysOf(flow)).toEqual(fates);
  });

  it('give the loss sequence along with the round trips of receiver reports', () => {
    const flow = onlyFlow(
      read([...sent, ...reportsOn(truth, 100, runsOf), ...senderAndReceiverReports(truth, 100)]),
    );
    expect(delaysOf(flow).map(Number.isNaN)).toEqual(fates.map(Number.isNaN));
    expect(delaysOf(flow).filter(Number.isFinite)).toHaveLength(12);
  });

  it('give only the packets that a thinned report covers', () => {
    const isCovered = ({ index }: Journey) => (FIRST_SEQ + index) % 8 === 0;
    const thinned = (group: Journey[]) =>
      lossRuns(seqOf(group), seqOf(group) + group.length, group.filter(isCovered).map(hasArrived), 3);
    expect(delaysOf(onlyFlow(read([...sent, ...reportsOn(truth, 100, thinned)])))).toEqual(
      fates.filter((_, i) => isCovered(truth[i])),
    );
  });

  it('give arrival times in RTP ticks', () => {
    const timesOf = (group: Journey[]) =>
      group.filter(hasArrived).map((one) => receiptTimes(seqOf([one]), [Math.round(arrivalAt(one)! * 8000)]));
    const flow = onlyFlow(
      read([...sent, ...reportsOn(truth, 20, (group) => join(runsOf(group), ...timesOf(group)))]),
    );
    expect(flow.traits).toMatchObject({ delay: 'one-way', resolutionSeconds: 1 / 8000 });
    expectDelays(delaysOf(flow), waits, 1 / 8000);
  });
});

describe('per-packet feedback', () => {
  it('gives each arrival from transport-wide feedback', () => {
    const { media, feedback } = webRtcCall(truth);
    const flow = onlyFlow(read([...media, ...feedback]));
    expect(flow.traits).toMatchObject({
      delay: 'one-way',
      clocks: 'separate',
      sendTimes: 'measured',
      resolutionSeconds: 250e-6,
    });
    expectDelays(delaysOf(flow), waits, 250e-6);
  });

  it('shares transport-wide feedback among the streams of a route', () => {
    const { media, feedback } = webRtcCall(truth, 3);
    const { flows } = read([...media, ...feedback]);
    expect(flows).toHaveLength(3);
    flows.forEach((flow, stream) =>
      expectDelays(
        delaysOf(flow),
        waits.filter((_, i) => i % 3 === stream),
        250e-6,
      ),
    );
  });

  it('uses the feedback for its delays when nothing is lost', () => {
    const lossless = journeys(600, { loss: 0 });
    const { media, feedback } = webRtcCall(lossless);
    expectDelays(delaysOf(onlyFlow(read([...media, ...feedback]))), aboveLeast(delays(lossless)), 250e-6);
  });

  it('does not take lost feedback for lost packets', () => {
    const { media, feedback } = webRtcCall(truth);
    const flow = onlyFlow(read([...media, ...feedback.toSpliced(10, 1)]));
    expectDelays(delaysOf(flow), waits.toSpliced(300, 30), 250e-6);
    expect(flow.warnings[1].message).toContain('30 of the packets');
  });

  it.each([
    [25, false],
    [20, false],
    [25, true],
  ])('reads RFC 8888 reports of %i packets (count one short: %s)', (size, countsShort) => {
    const reports = reportsOn(truth, size, (group, now) =>
      congestionFeedback(seqOf(group), group.map(arrivalAt), now, countsShort),
    );
    expectDelays(delaysOf(onlyFlow(read([...sent, ...reports]))), waits, 1.1 / 1024);
  });
});

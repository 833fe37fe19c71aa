import { describe, expect, it } from 'vitest';
import { at, byTime, pcap } from '../support/files.js';
import { arrivals, delays, hasArrived, journeys, type Journey } from '../support/journeys.js';
import { datagram, ethernet, ip, join, OUT, OUT_V6, u16, u32, type Addressing } from '../support/packets.js';
import { aboveLeast, codesOf, delaysOf, expectDelays, onlyFlow, read, readPair } from '../support/reading.js';
import { countsOf, iperf3, trueCounts } from '../support/traffic.js';

const truth = journeys(60);
const SHARE_BYTES = 400;

function fragmentsOf(one: Journey, ends: Addressing) {
  const whole = datagram(iperf3(one, 1000));
  return [0, 400, 800].map((offset) => {
    const [part, more] = [whole.subarray(offset, offset + SHARE_BYTES), Number(offset < 800)];
    return ethernet(
      ends === OUT_V6
        ? ip(44, join([17, 0], u16(offset + more), u32(one.index), part), ends)
        : ip(17, part, { ipId: one.index }, { fragment: offset / 8 + 0x2000 * more }),
    );
  });
}

/** A lost datagram lacks just one fragment, and seldom the first. */
const arrived = (ends: Addressing, choose = (all: Buffer[]) => all) =>
  truth.flatMap((one) =>
    choose(fragmentsOf(one, ends).filter((_, i) => hasArrived(one) || i !== one.index % 3)).map((bytes) =>
      at(one.sent + (one.delay || 0), bytes),
    ),
  );

describe.each([
  ['IPv4', OUT],
  ['IPv6', OUT_V6],
])('fragments of %s', (_name, ends) => {
  const wireBytes = join(...fragmentsOf(truth[0], ends)).length;

  it.each([
    ['in order', (all: Buffer[]) => all],
    ['last first', (all: Buffer[]) => all.toReversed()],
  ])('make one probe, which is lost if any is missing (%s)', (_order, choose) => {
    const flow = onlyFlow(read(pcap(byTime(arrived(ends, choose)), { snapBytes: 96 })));
    expectDelays(aboveLeast(delaysOf(flow)), aboveLeast(delays(truth)));
    expect([flow.probes.bytes[0], codesOf(flow)]).toEqual([wireBytes, ['fragmented']]);
  });

  it('are counted so in a pair', () => {
    const sent = truth.flatMap((one) => fragmentsOf(one, ends).map((bytes) => at(one.sent, bytes)));
    const flow = onlyFlow(readPair(sent, arrived(ends)));
    expectDelays(delaysOf(flow), delays(truth));
    expect(codesOf(flow)).toEqual(['fragmented']);
  });

  it('are said to be missing when a filter kept only the first', () => {
    const flow = onlyFlow(read(arrivals(truth, (one) => fragmentsOf(one, ends)[0])));
    expect([countsOf(flow), flow.probes.bytes[0]]).toEqual([trueCounts(truth), wireBytes]);
    expect(flow.warnings[0].message).toContain('holds no later fragments');
  });
});

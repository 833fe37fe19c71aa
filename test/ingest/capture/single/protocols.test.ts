import { describe, expect, it } from 'vitest';
import { at } from '../support/files.js';
import { arrivals, departures, journeys, type Journey } from '../support/journeys.js';
import { EPOCH_SECONDS, join, padTo, u32, udp } from '../support/packets.js';
import { onlyFlow, read, readPair } from '../support/reading.js';
import { countsOf, iperf3, trueCounts } from '../support/traffic.js';

function ptpStamp({ index, sent }: Journey) {
  const nanoseconds = Math.round(sent * 1e9) + 200_000;
  const time = [...u32(EPOCH_SECONDS + 37 + Math.floor(nanoseconds / 1e9)), ...u32(nanoseconds % 1e9)];
  return udp(padTo(join(u32(index), time, [0xc0, 1]), 44));
}

describe("a route's protocol", () => {
  it.each([1, 0.1, 0.0001])('is STAMP with PTP times, which at %f s apart fit iperf2 too', (spacing) => {
    const truth = journeys(100, { spacing, step: spacing / 10 });
    for (const trace of [
      read(arrivals(truth, ptpStamp)),
      readPair(departures(truth, ptpStamp), arrivals(truth, ptpStamp)),
    ]) {
      expect([onlyFlow(trace).kind, countsOf(onlyFlow(trace))]).toEqual(['stamp', trueCounts(truth)]);
    }
  });

  it('holds for a sender whose error estimate does not tell them apart', () => {
    const truth = journeys(100, { spacing: 0.1, loss: 0 });
    const flow = onlyFlow(read(arrivals(truth, (one) => ptpStamp(one).fill(0, 55, 56))));
    expect([flow.kind, countsOf(flow)]).toEqual(['stamp', trueCounts(truth)]);
  });

  it('is decided anew when another program takes the ports', () => {
    const truth = journeys(50);
    const second = arrivals(truth, (one) => udp(iperf3(one))).map(({ seconds, bytes }) =>
      at(seconds + 60, bytes),
    );
    expect(read([...arrivals(truth, ptpStamp), ...second]).flows.map(({ kind }) => kind)).toEqual([
      'stamp',
      'iperf3',
    ]);
  });
});

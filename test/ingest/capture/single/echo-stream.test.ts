import { describe, expect, it } from 'vitest';
import { summarizeFlow } from '../../../../src/probes/flow.js';
import { at } from '../support/files.js';
import { arrivals, delays, departures, journeys, type Journey } from '../support/journeys.js';
import { BACK, BACK_V6, echo, ethernet, ip, join, OUT, OUT_V6 } from '../support/packets.js';
import { codesOf, delaysOf, expectDelays, onlyFlow, read } from '../support/reading.js';

const truth = journeys(200);

function ping(numbersOf = ({ index }: Journey) => [7, 65_500 + index], out = OUT, back = BACK, all = truth) {
  const build = (kind: 'request' | 'reply', ends) => (one: Journey) => {
    const [id, seq] = numbersOf(one);
    return echo(kind, id, seq, { ipId: one.index, ...ends });
  };
  return { requests: departures(all, build('request', out)), replies: arrivals(all, build('reply', back)) };
}

describe('ping', () => {
  it.each([
    ['ICMP, through a wrap', ping(), 'ping-198.51.100.2'],
    ['ICMPv6', ping(undefined, OUT_V6, BACK_V6), 'ping-2001:db8::2'],
    ['a new identifier for each request', ping(({ index }) => [index, 1]), 'ping-198.51.100.2'],
    ['several runs with one identifier', ping(({ index }) => [1, index % 4]), 'ping-198.51.100.2'],
  ])('reads %s', (_name, { requests, replies }, id) => {
    const flow = onlyFlow(read([...requests, ...replies]));
    expect(flow).toMatchObject({
      id,
      duplicates: 0,
      traits: { delay: 'round-trip', clocks: 'shared', lossDirection: 'mixed' },
    });
    expectDelays(delaysOf(flow), delays(truth));
  });

  it('counts a packet that was captured twice once', () => {
    const { requests, replies } = ping();
    const twice = [...requests, ...replies].flatMap((frame) => [
      frame,
      at(frame.seconds + 1e-5, frame.bytes),
    ]);
    expectDelays(delaysOf(onlyFlow(read(twice))), delays(truth));
  });

  it('ignores replies to nothing, and errors that quote a request', () => {
    const { requests, replies } = ping();
    const errors = requests.map(({ seconds, bytes }) =>
      at(seconds + 1e-3, ethernet(ip(1, join([11, 0, 0, 0, 0, 0, 0, 0], bytes.subarray(14)), BACK))),
    );
    expectDelays(
      delaysOf(onlyFlow(read([...requests, ...replies, ...errors, at(1, echo('reply', 8, 1, BACK))]))),
      delays(truth),
    );
  });

  it('calls the last requests lost only if the capture ran long enough to see a reply', () => {
    const { requests, replies } = ping(undefined, OUT, BACK, journeys(50, { loss: 0, step: 0 }));
    const frames = [...requests, ...replies.slice(0, 47)];
    expect(summarizeFlow(onlyFlow(read(frames)))).toMatchObject({ sent: 50, lost: 2, inFlight: 1 });
    expect(summarizeFlow(onlyFlow(read([...frames, at(5, Buffer.alloc(60))])))).toMatchObject({
      lost: 3,
      inFlight: 0,
    });
  });

  it('warns when there are no replies, or the capture is at the wrong end', () => {
    expect(codesOf(onlyFlow(read(ping().requests)))).toEqual(['no-replies']);
    const { requests, replies } = ping(undefined, OUT, { ...BACK, ttl: 64 } as typeof BACK);
    expect(codesOf(onlyFlow(read([...requests, ...replies])))).toEqual(['captured-at-target']);
  });
});

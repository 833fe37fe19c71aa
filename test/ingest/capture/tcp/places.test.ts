import { describe, expect, it } from 'vitest';
import { pcapFormat } from '../../../../src/ingest/capture/formats.js';
import { chooseFlow } from '../../../../src/ingest/choose-flow.js';
import type { ProbeFlow } from '../../../../src/probes/flow.js';
import { at, type Frame } from '../support/files.js';
import { BACK, echo, OUT } from '../support/packets.js';
import { aboveLeast, codesOf, delaysOf, expectDelays, onlyFlow, read, readPair } from '../support/reading.js';
import { tcp } from '../support/segments.js';
import { headersOf, transfer, type Sending } from '../support/transfers.js';

const flowAt = (frames: Frame[], options = {}) => onlyFlow(read(headersOf(frames), options));
const trueDelays = (sendings: Sending[]) => sendings.map(({ sent, arrived }) => arrived - sent);
const lossesIn = (delays: number[]) => delays.flatMap((delay, i) => (Number.isNaN(delay) ? [i] : []));
const shifted = (frames: Frame[], seconds: number) =>
  frames.map((frame) => at(frame.seconds + seconds, frame.bytes));
const onPort = (port: number) => ({ out: { ...OUT, fromPort: port }, back: { ...BACK, toPort: port } });

const usual = transfer({ lossShare: 0.01 });

describe.each([
  ['SACK and timestamps', usual],
  ['no timestamps', transfer({ lossShare: 0.02, hasStamps: false, firstSeq: 2 ** 32 - 100_000 })],
  ['no SACK', transfer({ lossShare: 0.02, hasSack: false, firstStamp: 2 ** 32 - 2000 })],
  [
    'neither, and stretched acknowledgements',
    transfer({ hasSack: false, hasStamps: false, ackEvery: 4, lossShare: 0.01 }),
  ],
])('a transfer with %s', (name, { sender, middle, receiver, sendings }) => {
  const truth = trueDelays(sendings);

  it.each([
    ['sender', sender, 0.02],
    ['middle', middle, 0],
  ])('at the %s has its true losses, and only true round trips', (place, frames, extraSeconds) => {
    const flow = flowAt(frames);
    const delays = delaysOf(flow);
    expect(flow.transfer).toMatchObject({ place, retransmissions: sendings.length - 400 });
    expect(lossesIn(delays)).toEqual(lossesIn(truth));
    expect(delays.filter(Number.isFinite).length).toBeGreaterThan(25);
    expectDelays(
      delays,
      truth.map((delay, i) => (delays[i] === Infinity ? Infinity : delay + extraSeconds)),
      // Without SACK, an acknowledgement does not show that the segment after a hole set it off.
      /no SACK|neither/.test(name) ? 0.0031 : 0.001,
    );
  });

  it('from a pair has every loss and one-way delay, whatever the clocks', () => {
    const flow = onlyFlow(readPair(headersOf(sender), headersOf(shifted(receiver, -0.75))));
    expect([flow.transfer!.place, flow.traits.delay, ...codesOf(flow)]).toEqual(['both', 'one-way']);
    expectDelays(
      delaysOf(flow),
      truth.map((delay) => delay - 0.75),
    );
  });

  it('at the receiver has a loss for each hole, and says where to capture', () => {
    const flow = flowAt(receiver);
    const order = sendings.filter(({ arrived }) => arrived).map(({ segment }) => segment);
    const holes = order.filter((segment, i) => segment < Math.max(...order.slice(0, i)));
    expect(holes.length).toBeGreaterThan(20);
    expect(lossesIn(delaysOf(flow))).toHaveLength(new Set(holes).size);
    expect([flow.transfer!.place, ...codesOf(flow)]).toEqual(['receiver', 'captured-at-receiver']);
  });

  it('is placed rightly by a capture that starts in its middle', () => {
    expect([sender, receiver].map((frames) => flowAt(frames.slice(150)).transfer!.place)).toEqual([
      'sender',
      'receiver',
    ]);
  });
});

it('a capture beside the receiver but ahead of the bottleneck reads the path onward', () => {
  const { middle, sendings } = transfer({ delaySeconds: 0.0002, hasStamps: false });
  // The sender is far off: its answer to the SYN-ACK takes 50 ms.
  const flow = flowAt([...shifted(middle.slice(0, 2), -0.05), ...middle.slice(2)]);
  expect([flow.transfer!.place, flow.traits.delay]).toEqual(['middle', 'round-trip']);
  expect(lossesIn(delaysOf(flow))).toEqual(lossesIn(trueDelays(sendings)));
});

describe('at the receiver', () => {
  const timed = (flow: ProbeFlow) => aboveLeast(delaysOf(flow).filter(Number.isFinite));

  it.each([0.001, 0.004, 0.01, 1e-6])(
    'timestamps that tick every %d s give the waits to a tick',
    (tickSeconds) => {
      const { receiver, sendings } = transfer({ tickSeconds, firstStamp: 2 ** 31 - 300, bufferSegments: 50 });
      const flow = flowAt(receiver);
      expect(flow.traits).toMatchObject({ sendTimes: 'inferred', resolutionSeconds: tickSeconds });
      expectDelays(timed(flow), aboveLeast(trueDelays(sendings)), 1.01 * tickSeconds);
    },
  );

  it('a connection that starts behind a queue is put on the clock of one that is already there', () => {
    const { receiver, sendings } = transfer({ bufferSegments: 50 });
    // The same arrivals, from the hundredth frame on, on another port and with another origin of the stamps.
    const other = transfer({ bufferSegments: 50, firstStamp: 5e8, ...onPort(40001) }).receiver.slice(100);
    const delays = timed(flowAt([...receiver, ...shifted(other, 1e-6)]));
    const isShort = (delay: number) => delay < 0.03;
    expect(delays.filter(isShort).length).toBeLessThan(
      aboveLeast(trueDelays(sendings)).filter(isShort).length + 3,
    );
    expect(Math.max(...delays)).toBeCloseTo(Math.max(...aboveLeast(trueDelays(sendings))), 2);
  });

  it('a hole was sent with the segment before it', () => {
    const order = [...Array(30).keys()].map((i) => (i < 15 ? i : i === 29 ? 15 : i + 1));
    const frames = order.map((n, i) =>
      at(1 + i / 100, tcp({ seq: 1448 * n, dataBytes: 1448, stamps: [10 * i, 0] })),
    );
    const { probes } = flowAt(frames);
    expect([probes.sentSeconds[15], probes.receivedSeconds[15]]).toEqual([probes.sentSeconds[14], NaN]);
  });

  it('no timestamps give no delays', () => {
    const flow = flowAt(transfer({ hasStamps: false }).receiver);
    expect([flow.traits.sendTimes, ...delaysOf(flow).filter(Number.isFinite)]).toEqual(['nominal']);
  });

  it('a segment that was overtaken is no loss, and a mark is counted where it is seen', () => {
    const order = [...Array(30).keys()].map((i) => (i === 10 ? 11 : i === 11 ? 10 : i));
    const frames = order.map((n, i) =>
      at(1 + i / 100, tcp({ seq: 1448 * n, dataBytes: 1448, stamps: [10 * n, 0], isMarked: n === 20 })),
    );
    const flow = flowAt(frames);
    expect(flow.transfer).toMatchObject({ place: 'receiver', reordered: 1, retransmissions: 0, ecnMarks: 1 });
    expect(timed(flow)).toHaveLength(30);
  });
});

describe('a pair', () => {
  const { sender, receiver, sendings } = usual;
  const truth = trueDelays(sendings);

  it.each([
    [
      'NAT',
      { out: { ...OUT, from: '203.0.113.9', fromPort: 1 }, back: { ...BACK, to: '203.0.113.9', toPort: 1 } },
    ],
    ['a firewall that renumbers', { firstSeq: 123_456_789 }],
  ])('is matched through %s', (_name, change) => {
    const changed = transfer({ lossShare: 0.01, ...change }).receiver;
    const flowId = 'tcp-192.0.2.1.40000-198.51.100.2.5004';
    expectDelays(delaysOf(onlyFlow(readPair(headersOf(sender), headersOf(changed), { flowId }))), truth);
  });

  it('is read the right way round when given the wrong way', () => {
    const flow = onlyFlow(readPair(headersOf(receiver), headersOf(sender)));
    expect(codesOf(flow)).toEqual(['captures-swapped']);
    expectDelays(delaysOf(flow), truth);
  });

  it("takes nothing that the receiver's capture missed for a loss", () => {
    const patchy = receiver.slice(100, -100).filter((_, i) => i % 10 > 0);
    const flow = onlyFlow(readPair(headersOf(sender), headersOf(patchy)));
    const lostSeconds = lossesIn(delaysOf(flow)).map((i) => flow.probes.sentSeconds[i] + 1);
    const [from, to] = [flow.probes.sentSeconds[0] + 1, flow.probes.sentSeconds.at(-1)! + 1];
    expectDelays(
      lostSeconds,
      sendings.filter(({ sent, arrived }) => !arrived && sent > from && sent < to).map(({ sent }) => sent),
    );
    expect(codesOf(flow)).toEqual(['segments-uncaptured', 'partial-overlap']);
  });
});

describe('flows', () => {
  const second = transfer({ segments: 50, ...onPort(40001) }).sender;
  const both = [...usual.sender, ...second];
  const pings = [1, 2].flatMap((n) => [
    at(n, echo('request', 1, n, OUT)),
    at(n + 0.1, echo('reply', 1, n, BACK)),
  ]);

  it('join the connections between two hosts, and list each by an id that reads it alone', () => {
    const { probes, transfer: facts } = flowAt(both);
    expect(probes.length).toBe(usual.sendings.length + flowAt(second).probes.length);
    expect(new Set(facts!.connectionOfSeq).size).toBe(2);
    const { id, sent } = facts!.largestConnections![1];
    expect(id).toBe('tcp-192.0.2.1.40001-198.51.100.2.5004');
    expect(flowAt(both, { flowId: id })).toMatchObject({ id, probes: { length: sent } });
  });

  it.each([
    ['with its handshake', 5000, 0],
    ['without it', 2e9, 3],
  ])('take a connection on reused ports for a new one, %s', (_name, firstSeq, skipped) => {
    const again = transfer({ segments: 15, firstSeq }).sender.slice(skipped);
    const { transfer: facts } = flowAt([...transfer({ segments: 15 }).sender, ...shifted(again, 1)]);
    expect(facts).toMatchObject({ connections: 2, retransmissions: 0, uncaptured: 0 });
  });

  it('leave out an exchange of a few segments', () => {
    expect(read(headersOf(transfer({ segments: 5 }).sender)).flows).toEqual([]);
  });

  it('put real probes first, and then the largest transfer', () => {
    const far = transfer({
      segments: 30,
      out: { ...OUT, to: '203.0.113.9' },
      back: { ...BACK, from: '203.0.113.9' },
    });
    const trace = read(headersOf([...shifted(far.sender, -0.5), ...both, ...pings]));
    expect([undefined, 'tcp'].map((id) => chooseFlow(trace, id).id)).toEqual([
      'ping-198.51.100.2',
      'tcp-192.0.2.1-198.51.100.2',
    ]);
    expect(() => chooseFlow(read(pings), 'tcp')).toThrow(
      'no TCP transfer found; it holds 4 ICMP echo packets',
    );
  });
});

describe('a capture that is still being written', () => {
  const slow = transfer({ delaySeconds: 0.15, serviceSeconds: 0.03, bufferSegments: 40, lossShare: 0.02 });
  function follow(frames: Frame[], options = {}) {
    const [reader, bytes] = [pcapFormat.open('a.pcap', options), headersOf(frames)];
    const early: ProbeFlow[] = [];
    for (let start = 0; start < bytes.length; start += 1000) {
      reader.write(bytes.subarray(start, start + 1000));
      early.push(...reader.drain());
    }
    return { early, last: reader.end() };
  }

  it.each(['sender', 'receiver'] as const)(
    'at the %s gives most early, and in all the same as a file',
    (place) => {
      const { early, last } = follow(slow[place], { flowId: 'tcp' });
      const [parts, whole] = [[...early, ...last.flows], flowAt(slow[place])];
      expect(early.flatMap(delaysOf).length).toBeGreaterThan(whole.probes.length / 2);
      expect(parts.flatMap(({ probes }) => [...probes.seq])).toEqual([...whole.probes.seq]);
      const byTime = (flows: ProbeFlow[]) =>
        flows
          .flatMap((flow) => delaysOf(flow).map((delay, i) => [flow.probes.sentSeconds[i], delay]))
          .sort(([a], [b]) => a - b)
          .map(([, delay]) => delay);
      expectDelays(aboveLeast(byTime(parts)), aboveLeast(byTime([whole])));
    },
  );

  it('gives no TCP unless it is asked for', () => {
    const { early, last } = follow(slow.sender);
    expect([...early, ...last.flows]).toEqual([]);
    expect(codesOf(last)).toEqual(['tcp-passed-over']);
  });
});

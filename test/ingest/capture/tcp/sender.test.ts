import { describe, expect, it } from 'vitest';
import type { Frame } from '../support/files.js';
import { BACK_V6, OUT_V6 } from '../support/packets.js';
import { codesOf, delaysOf, onlyFlow, read } from '../support/reading.js';
import { ACK, AE, CWR, ECE, script, tcp } from '../support/segments.js';
import { headersOf } from '../support/transfers.js';

/** The script's own segments: each one's round trip in ms, or what else is known of it. */
function fatesOf(frames: Frame[], options = {}) {
  const flow = onlyFlow(read(headersOf(frames, options)));
  const word = (seconds: number) =>
    Number.isNaN(seconds) ? 'lost' : seconds === Infinity ? 'arrived' : Math.round(1000 * seconds);
  return { flow, facts: flow.transfer!, fates: delaysOf(flow).slice(20).map(word) };
}

describe('acknowledgements', () => {
  it('time only their newest segment, however many they cover', () => {
    const { frames, send, ack } = script();
    for (let i = 0; i < 6; i++) send(i, i);
    ack(111, 2);
    ack(125, 6);
    const { fates, flow } = fatesOf(frames);
    expect(fates).toEqual(['arrived', 110, 'arrived', 'arrived', 'arrived', 120]);
    expect(flow).toMatchObject({
      id: 'tcp-192.0.2.1-198.51.100.2',
      traits: { load: 'tcp', delay: 'round-trip' },
    });
    expect(flow.transfer).toMatchObject({ place: 'sender', connections: 1, retransmissions: 0 });
    expect(flow.transfer!.handshakeSeconds).toBeCloseTo(0.1, 3);
  });

  it("do not time a lone segment that waited for the receiver's timer, however often it happens", () => {
    const { frames, send, ack } = script();
    for (let i = 0; i < 3; i++) {
      send(200 * i, i);
      ack(200 * i + 140, i + 1);
    }
    expect(fatesOf(frames).fates).toEqual(['arrived', 'arrived', 'arrived']);
  });

  it('do time lone segments that a slow link spaced out', () => {
    const { frames, send, ack } = script();
    for (let i = 0; i < 4; i++) send(0, i);
    for (let i = 0; i < 4; i++) ack(100 + 24 * i, i + 1);
    expect(fatesOf(frames).fates.slice(0, 3)).toEqual([100, 124, 148]);
  });

  it('that are still due leave their segments in flight', () => {
    const { frames, send } = script();
    send(0, 0, 3);
    expect(fatesOf(frames)).toMatchObject({ fates: [], flow: { inFlight: 3 } });
  });

  it('that are missing altogether leave only the retransmissions to go by', () => {
    const { frames, send } = script();
    [0, 1, 0].forEach((segment, i) => send(150 * i, segment));
    const { fates, flow } = fatesOf(frames.filter(({ bytes }) => bytes[26] === 192));
    expect(fates).toEqual(['lost', 'arrived', 'arrived']);
    expect(codesOf(flow)).toEqual(['no-acknowledgements']);
  });
});

describe.each([true, false])('with timestamps %s', (hasStamps) => {
  /** Four segments, of which the first is missing when the others have arrived. */
  function withHole(options = {}) {
    const lines = script({ hasStamps, ...options });
    for (let i = 0; i < 4; i++) lines.send(i, i);
    for (let i = 1; i < 4; i++) lines.ack(100 + 2 * i, 0, { blocks: [[1, i + 1]] });
    return lines;
  }

  it.each([
    ['IPv4', {}],
    ['IPv6', { out: OUT_V6, back: BACK_V6 }],
    ['a wrap of the sequence numbers', { firstSeq: 2 ** 32 - 21_500 }],
    ['a change of their sign', { firstSeq: 2 ** 31 - 21_500 }],
  ])(
    'a loss is found by SACK over %s, and its repair is timed only if the echo names it',
    (_name, options) => {
      const { frames, send, ack } = withHole(options);
      send(107, 0);
      ack(212, 4, { echoMs: 107 });
      const { fates, facts } = fatesOf(frames);
      expect(fates).toEqual(['lost', 101, 102, 103, hasStamps ? 105 : 'arrived']);
      expect(facts).toMatchObject({ retransmissions: 1, needlessRetransmissions: 0, timeouts: 0 });
    },
  );

  it('reordering is no loss', () => {
    const { frames, ack } = withHole();
    ack(108, 4);
    const { fates, facts } = fatesOf(frames);
    expect(fates).toEqual(['arrived', 101, 102, 103]);
    expect(facts.reordered).toBe(1);
  });

  it('a retransmission is needless if the acknowledgement comes too soon to be its own', () => {
    const { frames, send, ack } = withHole();
    send(107, 0);
    ack(110, 4);
    ack(207, 4, { blocks: [[0, 1]] });
    const { fates, facts, flow } = fatesOf(frames);
    expect(fates).toEqual(['arrived', 101, 102, 103, 'arrived']);
    expect([facts.needlessRetransmissions, flow.duplicates]).toEqual([1, 0]);
  });

  it('a timeout is needless if the echo or a D-SACK says so', () => {
    const { frames, send, ack } = script({ hasStamps });
    send(0, 0);
    send(300, 0);
    ack(600, 1);
    ack(610, 1, { blocks: [[0, 1]] });
    const { fates, facts } = fatesOf(frames);
    expect(fates).toEqual([hasStamps ? 600 : 'arrived', 'arrived']);
    expect(facts).toMatchObject({ timeouts: 1, needlessRetransmissions: 1 });
  });

  it('the D-SACK of a needless second repair does not undo the loss', () => {
    const { frames, send, ack } = withHole();
    send(107, 0);
    send(200, 0);
    ack(212, 4, { echoMs: 107 });
    ack(300, 4, { blocks: [[0, 1]] });
    const { fates, facts } = fatesOf(frames);
    expect([fates[0], fates[5], facts.needlessRetransmissions]).toEqual(['lost', 'arrived', 1]);
  });

  it('a capture that starts amid a repair does not time what waited behind the hole', () => {
    const { frames, send, ack } = script({ hasStamps });
    frames.length = 0;
    for (let i = 0; i < 24; i++) send(i, i);
    for (let i = 0; i < 24; i++) ack(100 + i, -3, { blocks: [[-2, i + 1]] });
    send(130, -3);
    ack(230, 24, { echoMs: 130 });
    const { fates, facts } = fatesOf(frames);
    expect(fates).toEqual([100, 100, 100, 100, 'arrived']);
    expect(facts).toMatchObject({ retransmissions: 1, needlessRetransmissions: 0 });
  });

  it('a retransmission far behind the acknowledgements is needless, and no stray', () => {
    const { frames, send, ack } = script({ hasStamps });
    for (let i = 0; i < 200; i += 50) send(i, i, 50);
    ack(250, 200);
    send(251, 0);
    expect(fatesOf(frames).facts.needlessRetransmissions).toBe(1);
  });

  it('each try before the last of a run of timeouts is a loss', () => {
    const { frames, send, ack } = script({ hasStamps });
    for (const ms of [0, 300, 900]) send(ms, 0);
    ack(1000, 1, { echoMs: 900 });
    const { fates, facts } = fatesOf(frames);
    expect(fates).toEqual(['lost', 'lost', hasStamps ? 100 : 'arrived']);
    expect(facts.timeouts).toBe(2);
  });

  it('without SACK, the segments behind a hole arrived at unknown times', () => {
    const { frames, send, ack } = script({ hasStamps });
    for (let i = 0; i < 4; i++) send(i, i);
    for (let i = 1; i < 4; i++) ack(100 + i, 0);
    send(104, 0);
    ack(204, 4, { echoMs: 104 });
    expect(fatesOf(frames).fates).toEqual([
      'lost',
      'arrived',
      'arrived',
      'arrived',
      hasStamps ? 100 : 'arrived',
    ]);
  });

  it('a retransmission may join what was sent apart', () => {
    const { frames, send, ack } = script({ hasStamps });
    send(0, 0, 0.25);
    send(1, 0.25, 0.5);
    send(300, 0, 1);
    ack(400, 1, { echoMs: 300 });
    expect(fatesOf(frames).fates.slice(0, 2)).toEqual(['lost', 'lost']);
  });

  it('a segment that the capture dropped arrived at an unknown time', () => {
    const { frames, send, ack } = script({ hasStamps });
    send(0, 0);
    send(3, 3);
    ack(101, 2);
    ack(103, 4, { echoMs: 2 });
    const { fates, facts, flow } = fatesOf(frames);
    expect(fates).toEqual(['arrived', 'arrived', 'arrived', 100]);
    expect([facts.uncaptured, ...codesOf(flow)]).toEqual([2, 'segments-uncaptured']);
  });

  it('a retransmission that the capture dropped makes no long round trip', () => {
    const { frames, ack } = withHole();
    ack(212, 4, { echoMs: 107 });
    expect(fatesOf(frames).fates[0]).toBe(hasStamps ? 'lost' : 'arrived');
  });

  it('a snap length that cuts off the SACK blocks still gives the loss, and a warning', () => {
    const { frames, send, ack } = withHole();
    send(107, 0);
    ack(212, 4, { echoMs: 107 });
    const { fates, flow } = fatesOf(frames, { snapBytes: 54 });
    expect(fates).toEqual(['lost', 'arrived', 'arrived', 'arrived', 'arrived']);
    expect(codesOf(flow)).toEqual(['tcp-options-cut']);
  });
});

describe('offload', () => {
  it('is split by the size that the handshake agreed, each piece with its own headers and fate', () => {
    const { frames, send, ack } = script();
    send(0, 0, 3.5);
    ack(105, 1, { blocks: [[2, 3.5]] });
    const { fates, flow } = fatesOf(frames);
    expect(fates).toEqual(['arrived', 'lost', 'arrived', 105]);
    expect([...flow.probes.bytes.subarray(20)]).toEqual([1066, 1066, 1066, 566]);
  });

  it.each([1448, 1388, 8948])('is split into pieces of %i bytes without a handshake', (bytes) => {
    let seq = 0;
    const frames = [2, 3, 5, 4, 7].map((count, i) => ({
      seconds: i,
      bytes: tcp(
        { seq: (seq += count * bytes) - count * bytes, dataBytes: count * bytes, stamps: [i, 0] },
        { ttl: 64 },
      ),
    }));
    const { probes } = onlyFlow(read(headersOf(frames)));
    expect([...probes.bytes.subarray(-16)]).toEqual(new Array(16).fill(bytes + 66));
  });

  it('may leave the length of the IP packet 0', () => {
    const { frames, send, ack } = script();
    send(0, 0, 4);
    frames.at(-1)!.bytes.writeUInt16BE(0, 16);
    ack(100, 4);
    expect(fatesOf(frames).fates).toHaveLength(4);
  });
});

describe('ECN', () => {
  it.each([
    ['classic: each rise of the echo', [0, ECE, ECE, 0, ECE], [1, 4]],
    ['accurate: each step of the count', [AE | ECE, AE | CWR, AE | CWR, AE | CWR | ECE, 0], [1, 3, 4]],
  ])('%s is a mark', (_name, echoes, marked) => {
    const { frames, send, ack } = script();
    echoes.forEach((flags, i) => {
      send(i, i);
      ack(100 + i, i + 1, { flags: ACK | flags });
    });
    const { facts, flow } = fatesOf(frames);
    expect(facts.markedSentSeconds).toEqual(marked.map((i) => flow.probes.sentSeconds[20 + i]));
    expect(facts.ecnMarks).toBe(marked.length);
  });
});

describe('what limits a transfer', () => {
  /** Sixty rounds of 100 ms, with a burst of this many segments in each. */
  function limitsOf(burst: number, window: number, pauseMs = 0, skippedFrames = 0) {
    const { frames, send, ack } = script();
    for (let round = 0; round < 60; round++) {
      send((100 + pauseMs) * round, round * burst, burst);
      ack((100 + pauseMs) * round + 99.9, (round + 1) * burst, { window });
    }
    const { activeSeconds, receiverLimitedSeconds, applicationLimitedSeconds, receiveWindowBytes } = fatesOf(
      frames.slice(skippedFrames),
    ).facts;
    const shares = [receiverLimitedSeconds, applicationLimitedSeconds].map(
      (seconds) => Math.round((4 * seconds) / activeSeconds) / 4,
    );
    return { shares, receiveWindowBytes };
  }

  it('is the path while the window has room', () => expect(limitsOf(8, 60_000).shares).toEqual([0, 0]));
  it('is the receiver while it is full', () => expect(limitsOf(8, 8500).shares).toEqual([1, 0]));
  it('is the application after a short segment', () => expect(limitsOf(7.5, 60_000).shares).toEqual([0, 1]));
  it('is the application while nothing is in flight', () =>
    expect(limitsOf(8, 60_000, 100).shares).toEqual([0, 0.5]));
  it("finds the window's scale without the handshake", () => {
    const { shares, receiveWindowBytes } = limitsOf(8, 8192 / 32, 0, 43);
    expect(shares[0]).toBeGreaterThan(0.5);
    expect(receiveWindowBytes).toBe(8192);
  });
});

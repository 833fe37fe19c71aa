import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  AUTHENTICATED_LAYOUT,
  decodeReflectorPacket,
  encodeReflectorPacket,
  encodeSenderPacket,
  OPEN_LAYOUT,
  PTP_FLAG,
  STALLED_ERROR_ESTIMATE,
} from '../../../src/ingest/stamp-codec.js';
import { isSigned, sign } from '../../../src/live/authentication.js';
import { toStampTime } from '../../../src/live/clock.js';
import { Responder } from '../../../src/live/reflector/responder.js';

// The responder has no socket, so these addresses are only labels.
const FROM = { address: '192.0.2.1', port: 40_000, atSeconds: 10, isLate: false };
const FIELDS = { seq: 5, sent: { wholeSeconds: 1e9, fractionSeconds: 0.25 }, errorEstimate: 1, sessionId: 7 };

function request(fields = {}, bytes = Buffer.alloc(44), layout = OPEN_LAYOUT) {
  encodeSenderPacket(bytes, { ...FIELDS, ...fields }, layout);
  return bytes;
}

/** The reply's own number, or the refusal. */
function ask(responder, from = {}, bytes = request()) {
  return responder.answer(bytes, { ...FROM, ...from }) ?? bytes.readUInt32BE(0);
}

describe('a reply', () => {
  it.each([1, PTP_FLAG | 1])(
    'quotes the request and keeps its padding (error estimate %i)',
    (errorEstimate) => {
      const bytes = request({ errorEstimate }, Buffer.alloc(100, 0xab));
      const head = Buffer.from(bytes.subarray(0, 14));
      expect(ask(new Responder({}), {}, bytes)).toBe(0);
      expect(bytes.subarray(24, 38)).toEqual(head);
      expect(bytes.subarray(44)).toEqual(Buffer.alloc(56, 0xab));
      expect(decodeReflectorPacket(bytes, 0, 100)).toMatchObject({ sessionId: 7, received: toStampTime(10) });
    },
  );

  it("has the request's TTL, or 255 where that is unknown", () => {
    const ttlOf = (ttl, bytes = request()) => (ask(new Responder({}), { ttl }, bytes), bytes[40]);
    expect([ttlOf(57), ttlOf(null)]).toEqual([57, 255]);
  });

  it('is marked if the request waited for us', () => {
    const bytes = request();
    ask(new Responder({}), { isLate: true }, bytes);
    expect(bytes.readUInt16BE(12)).toBe(STALLED_ERROR_ESTIMATE);
  });

  it('goes to a TWAMP-Light request padded with noise', () => {
    const bytes = Buffer.concat([request().subarray(0, 14), Buffer.from('pseudo-random padding, 27 B')]);
    expect(ask(new Responder({}), {}, bytes)).toBe(0);
  });

  it('is withheld if it would be longer than the request', () => {
    expect(ask(new Responder({}), {}, request().subarray(0, 37))).toBe('too-short');
    expect(ask(new Responder({}), {}, request().subarray(0, 38))).toBe(0);
  });
});

describe('sessions', () => {
  it('are counted apart by address, port and session id', () => {
    const responder = new Responder({});
    expect([ask(responder), ask(responder)]).toEqual([0, 1]);
    expect(ask(responder, { port: 40_001 })).toBe(0);
    expect(ask(responder, { address: '192.0.2.2' })).toBe(0);
    expect(ask(responder, {}, request({ sessionId: 8 }))).toBe(0);
    expect(ask(responder)).toBe(2);
  });

  it("are not told apart by TWAMP-Light's padding, which lies where STAMP has the session id", () => {
    const responder = new Responder({});
    const padded = (seq) => Buffer.concat([request({ seq }).subarray(0, 14), Buffer.alloc(27, 0x80 + seq)]);
    const replies = [0, 1, 2].map(padded);
    expect(replies.map((bytes) => ask(responder, {}, bytes))).toEqual([0, 1, 2]);
    expect(replies[2].readUInt16BE(14)).toBe(0);
  });

  it('start again with the sender, but not for its first probe coming late', () => {
    const responder = new Responder({});
    const first = (wholeSeconds) => request({ seq: 0, sent: { wholeSeconds, fractionSeconds: 0 } });
    ask(responder);
    expect(ask(responder, {}, first(1e9 - 1))).toBe(1);
    expect(ask(responder, {}, first(1e9 + 1))).toBe(0);
  });

  it('are forgotten when there are too many, except those in use', () => {
    const responder = new Responder({ maxPacketsPerSecond: 1e9 });
    ask(responder, { port: 2000 });
    for (let i = 0; i < 30_000; i++) {
      ask(responder, { port: 10_000 + i });
      if (i % 1000 === 0) expect(ask(responder, { port: 2001 })).toBe(i / 1000);
    }
    expect(ask(responder, { port: 2000 })).toBe(0);
  });
});

describe('loops', () => {
  it('never answers its own reply, whatever the request was', () => {
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 130, size: 'max' }), (array) => {
        const bytes = Buffer.from(array);
        if (new Responder({}).answer(bytes, FROM) === null)
          expect(ask(new Responder({}), {}, bytes)).toBe('loop');
      }),
    );
  });

  const reply = { ...FIELDS, senderSeq: 0, senderErrorEstimate: 1, senderTtl: 64 };
  it.each([
    ['to someone else', { ...reply, received: FIELDS.sent, senderSent: null }],
    ['to us, with no times of its own', { ...reply, sent: null, received: null, senderSent: toStampTime(9) }],
  ])("does not answer another reflector's reply %s", (_, packet) => {
    const bytes = Buffer.alloc(44);
    encodeReflectorPacket(bytes, packet);
    expect(ask(new Responder({}), {}, bytes)).toBe('loop');
  });

  it("answers no service's port but STAMP's", () => {
    const answers = [0, 7, 19, 53, 862].map((port) => ask(new Responder({}), { port }));
    expect(answers).toEqual(['loop', 'loop', 'loop', 'loop', 0]);
  });
});

it("limits each address's rate over all its ports, and counts what it withholds", () => {
  const responder = new Responder({ maxPacketsPerSecond: 2 });
  expect([ask(responder), ask(responder), ask(responder)]).toEqual([0, 1, 'over-rate']);
  expect(ask(responder, { port: 40_001 })).toBe('over-rate');
  expect(ask(responder, { address: '192.0.2.2' })).toBe(0);
  expect(ask(responder, { atSeconds: 10.5 })).toBe(3);
});

describe('the allow-list', () => {
  it('takes addresses and networks of both families', () => {
    const responder = new Responder({ allow: ['192.0.2.0/25', '198.51.100.9', '2001:db8::/32'] });
    for (const address of ['192.0.2.127', '198.51.100.9', '2001:db8::5']) {
      expect(ask(responder, { address })).toBe(0);
    }
    for (const address of ['192.0.2.128', '198.51.100.8', '2001:db9::5']) {
      expect(ask(responder, { address })).toBe('not-allowed');
    }
  });

  it.each(['', 'example.org', '192.0.2.0/33', '192.0.2.0/', '192.0.2'])('refuses %j', (network) => {
    expect(() => new Responder({ allow: [network] })).toThrow(/is not an address/);
  });
});

it('with a key, answers only signed requests and signs its replies', () => {
  const key = randomBytes(32);
  const signed = (withKey) => {
    const bytes = request({}, Buffer.alloc(112), AUTHENTICATED_LAYOUT);
    sign(bytes, withKey);
    return bytes;
  };
  const responder = new Responder({ key });
  const [sound, altered] = [signed(key), signed(key)];
  altered[3] ^= 1;
  for (const bytes of [request(), signed(randomBytes(32)), altered]) {
    expect(ask(responder, {}, bytes)).toBe('not-signed');
  }
  expect(ask(responder, {}, sound)).toBe(0);
  expect(isSigned(sound, key)).toBe(true);
  expect(ask(responder, {}, sound)).toBe('loop');
});

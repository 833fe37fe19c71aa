import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  AUTHENTICATED_LAYOUT,
  decodeReflectorPacket,
  decodeSenderPacket,
  encodeReflectorPacket,
  encodeSenderPacket,
  OPEN_LAYOUT,
  PTP_FLAG,
} from '../../src/ingest/stamp-codec.js';

const hex = (text) => Buffer.from(text.replace(/\s/g, ''), 'hex');
const zeros = (count) => '00'.repeat(count);

// 0x83aa7e80 is 1970 on the NTP scale (RFC 868). This reflector keeps PTP time, and its sender NTP time.
const REPLY = {
  seq: 7,
  sent: { wholeSeconds: 32, fractionSeconds: 0.5 },
  errorEstimate: PTP_FLAG | 1,
  sessionId: 0xbeef,
  received: { wholeSeconds: 32, fractionSeconds: 0.25 },
  senderSeq: 9,
  senderSent: { wholeSeconds: 1, fractionSeconds: 0.75 },
  senderErrorEstimate: 0x8001,
  senderTtl: 64,
};
const REQUEST = { seq: 9, sent: REPLY.senderSent, errorEstimate: 0x8001, sessionId: 0xbeef };

// Laid out from the four figures in RFC 8762 section 4.
const OPEN = {
  layout: OPEN_LAYOUT,
  request: hex(`00000009 83aa7e81c0000000 8001 beef ${zeros(28)}`),
  reply: hex(`00000007 000000201dcd6500 4001 beef 000000200ee6b280
              00000009 83aa7e81c0000000 8001 0000 40 000000`),
};
const AUTHENTICATED = {
  layout: AUTHENTICATED_LAYOUT,
  request: hex(`00000009 ${zeros(12)} 83aa7e81c0000000 8001 beef ${zeros(68 + 16)}`),
  reply: hex(`00000007 ${zeros(12)} 000000201dcd6500 4001 beef ${zeros(4)} 000000200ee6b280 ${zeros(8)}
              00000009 ${zeros(12)} 83aa7e81c0000000 8001 ${zeros(6)} 40 ${zeros(15 + 16)}`),
};

describe.each(Object.entries({ OPEN, AUTHENTICATED }))('the %s layout', (_, { layout, request, reply }) => {
  it('decodes both packets from the middle of a buffer', () => {
    const both = Buffer.concat([hex('ffffff'), request, reply]);
    expect(decodeSenderPacket(both, 3, request.length, layout)).toEqual(REQUEST);
    expect(decodeReflectorPacket(both, 3 + request.length, reply.length, layout)).toEqual(REPLY);
  });

  it('encodes both packets, and leaves the padding alone', () => {
    const bytes = Buffer.alloc(layout.baseBytes + 2, 0xff);
    encodeReflectorPacket(bytes, REPLY, layout);
    expect(bytes).toEqual(Buffer.concat([reply, hex('ffff')]));
    encodeSenderPacket(bytes, REQUEST, layout);
    expect(bytes).toEqual(Buffer.concat([request, hex('ffff')]));
  });

  it('decodes any bytes without throwing', () => {
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 120, size: 'max' }), (array) => {
        const bytes = Buffer.from(array);
        const asRequest = decodeSenderPacket(bytes, 0, bytes.length, layout);
        const asReply = decodeReflectorPacket(bytes, 0, bytes.length, layout);
        expect(asRequest === null).toBe(bytes.length < layout.shortestSenderBytes);
        expect(asReply === null).toBe(bytes.length < layout.shortestReflectorBytes);
      }),
    );
  });
});

it('reads the short packets of TWAMP-Light', () => {
  expect(decodeSenderPacket(OPEN.request, 0, 14)).toEqual({ ...REQUEST, sessionId: 0 });
  expect(decodeReflectorPacket(OPEN.reply, 0, 38)).toEqual({ ...REPLY, senderTtl: 0 });
});

it('takes a time of zero for no time', () => {
  expect(decodeReflectorPacket(OPEN.request, 0, 44)).toMatchObject({ received: null, senderSent: null });
});

it('counts on through the NTP wrap of 2036', () => {
  const wrapSeconds = Date.parse('2036-02-07T06:28:16Z') / 1000;
  const bytes = Buffer.alloc(44);
  for (const step of [-1, 0, 1]) {
    const sent = { wholeSeconds: wrapSeconds + step, fractionSeconds: 0.5 };
    encodeSenderPacket(bytes, { ...REQUEST, sent });
    expect(bytes.readInt32BE(4)).toBe(step);
    expect(decodeSenderPacket(bytes, 0, 44).sent).toEqual(sent);
  }
});

import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { encode, REFUSAL_REASONS } from '../../../src/live/check/wire.js';
import { startReflector } from '../../../src/live/reflector/reflector.js';
import { COMPANION, DeskRig, LIMITS, LOAD } from './desk-rig.js';

const VICTIM = { address: '198.51.100.7', port: 40_000 };
const reasonOf = (answer) => answer.type === 'refusal' && REFUSAL_REASONS[answer.reason];

describe('who gets a check', () => {
  it('is nobody, unless checks are allowed', () => {
    const rig = new DeskRig({ limits: undefined });
    expect(reasonOf(rig.hello().answer)).toBe('off');
    expect(reasonOf(rig.start('00'.repeat(16)).answer)).toBe('off');
  });

  it.each(['0.0.0.0:0', '[::]:0'])('cannot be anybody, on %s', async (address) => {
    await expect(startReflector(['127.0.0.1:0', address], { checks: {} })).rejects.toThrow(
      /add --key-file or --allow/,
    );
  });

  it('is only who is on the list, and others hear nothing', () => {
    const rig = new DeskRig({ allow: ['192.0.2.0/24'] });
    expect(rig.hello(VICTIM)).toEqual({ refusal: 'not-allowed', answer: undefined });
    expect(rig.open().type).toBe('accept');
  });

  it('is only who has the key, for every step too', () => {
    const rig = new DeskRig({ key: randomBytes(32) });
    for (const key of [undefined, randomBytes(32)]) {
      expect(rig.deliver(encode({ type: 'hello', nonce: 1 }, key))).toEqual({
        refusal: 'not-signed',
        answer: undefined,
      });
    }
    rig.open();
    const order = {
      packets: 9,
      rateBps: 1e6,
      trainPackets: 1,
      companionsPerSecond: 10,
      wantedPage: 0,
      wantedPages: 0,
    };
    const poll = {
      type: 'poll',
      session: rig.session,
      cookie: rig.cookie,
      leg: 1,
      seq: 0,
      step: 1,
      ...order,
    };
    expect(rig.deliver(encode(poll, undefined), COMPANION).refusal).toBe('not-signed');
    expect(rig.load).toHaveLength(0);
    rig.say(poll, COMPANION);
    expect(rig.load).toHaveLength(1);
  });

  it("is no service's port, and no reflector", () => {
    const rig = new DeskRig();
    expect(rig.hello({ ...LOAD, port: 7 })).toEqual({ refusal: 'loop', answer: undefined });
    expect(rig.say(rig.hello().answer)).toEqual({ refusal: 'loop', answer: undefined });
  });

  it('is told if it speaks another version', () => {
    const hello = encode({ type: 'hello', nonce: 1 }, undefined);
    hello[6]++;
    expect(reasonOf(new DeskRig().deliver(hello).answer)).toBe('version');
  });
});

describe('before an address has proved that it receives', () => {
  it('it gets at most one packet for each, and never a longer one', () => {
    const packets = fc.tuple(fc.integer({ min: 0, max: 9 }), fc.uint8Array({ maxLength: 200, size: 'max' }));
    fc.assert(
      fc.property(packets, ([type, rest]) => {
        const rig = new DeskRig();
        const bytes = Buffer.concat([Buffer.from('QSCHEK\x01'), Buffer.of(type), rest]);
        rig.deliver(bytes);
        rig.pass(0.02);
        expect(rig.sent.length).toBeLessThanOrEqual(1);
        expect(rig.sent[0]?.frameBytes ?? 0).toBeLessThanOrEqual(bytes.length + 42);
      }),
    );
  });

  it('a hello that is shorter than a refusal gets none', () => {
    expect(new DeskRig({ limits: undefined }).hello(LOAD, 127)).toEqual({
      refusal: 'too-short',
      answer: undefined,
    });
  });

  it('its answers count against the limit on replies', () => {
    const rig = new DeskRig({ maxPacketsPerSecond: 2 });
    expect([1, 2, 3].map(() => rig.hello().refusal)).toEqual([null, null, 'over-rate']);
  });

  it.each([
    ['another address', VICTIM],
    ['another port', COMPANION],
  ])('no check starts with the cookie of %s', (_, from) => {
    const rig = new DeskRig();
    expect(rig.start(rig.hello().answer.cookie, from)).toEqual({
      refusal: 'check-unproved',
      answer: undefined,
    });
  });

  it("no check starts with an old cookie, or another reflector's", () => {
    const rig = new DeskRig();
    const { cookie } = rig.hello().answer;
    expect(new DeskRig().start(cookie).refusal).toBe('check-unproved');
    rig.monotonicSeconds += 61;
    expect(rig.start(cookie).refusal).toBe('check-unproved');
  });

  it('a running check cannot be turned on it', () => {
    const rig = new DeskRig();
    rig.open();
    expect(rig.poll({}, VICTIM).refusal).toBe('check-unproved');
    rig.passPolling(0.1);
    expect(rig.poll({ step: 2 }, VICTIM).refusal).toBe('check-unproved');
    rig.passPolling(0.1);
    expect(rig.load.length).toBeGreaterThan(100);
    expect(new Set(rig.sent.map(({ address }) => address))).toEqual(new Set([LOAD.address]));
  });
});

describe('the load', () => {
  const lastSentSeconds = (rig) => rig.sent.at(-1).atSeconds;

  it.each([
    ['falls silent', () => {}],
    ['is only replayed', (rig) => rig.poll({ seq: 3 })],
    ['is mimicked without the number of the session', (rig) => rig.poll({ session: 1 })],
  ])('stops within a second when the client %s', (_, instead) => {
    const rig = new DeskRig();
    rig.open();
    rig.passPolling(1.5);
    const silentFromSeconds = rig.monotonicSeconds;
    rig.pass(2, () => instead(rig));
    expect(lastSentSeconds(rig) - silentFromSeconds).toBeGreaterThan(0.5);
    expect(lastSentSeconds(rig) - silentFromSeconds).toBeLessThan(1);
  });

  it('stops at once at a goodbye', () => {
    const rig = new DeskRig();
    rig.open();
    rig.passPolling(0.1);
    rig.bye();
    const { length } = rig.sent;
    rig.passPolling(0.1);
    expect(rig.sent).toHaveLength(length);
  });

  it.each([
    ['one long step', () => 1],
    ['a new train every millisecond', (tick) => tick + 1],
  ])('keeps to the rate, under %s', (_, stepAt) => {
    const rig = new DeskRig();
    rig.open();
    rig.pass(2, (tick) => rig.poll({ step: stepAt(tick) }));
    expect(rig.sessionBytes).toBeLessThanOrEqual((2 * LIMITS.maxRateBps) / 8 + 64 * 1514);
    expect(rig.sessionBytes).toBeGreaterThan((0.95 * 2 * LIMITS.maxRateBps) / 8);
  });

  it('keeps to the bytes, however the client turns', () => {
    const rig = new DeskRig({ limits: { ...LIMITS, maxBytes: 500e3 } });
    rig.open();
    rig.pass(5, (tick) => rig.poll({ step: tick + 1, leg: (tick + 1) % 2 }));
    expect(rig.sessionBytes).toBeLessThanOrEqual(500e3);
    expect(rig.sessionBytes).toBeGreaterThan(450e3);
  });

  it('cannot be had by asking for the journal again and again', () => {
    const rig = new DeskRig({ limits: { ...LIMITS, maxBytes: 500e3 } });
    rig.open();
    rig.pass(5, () => rig.poll({ wantedPages: 255, companionsPerSecond: 0 }));
    expect(rig.sessionBytes).toBeLessThan(1.04 * 500e3);
  });

  it('ends after 16 s, however lively the client', () => {
    const rig = new DeskRig({ limits: { ...LIMITS, maxRateBps: 1e6 } });
    const startSeconds = rig.monotonicSeconds;
    rig.open();
    rig.passPolling(18);
    expect(lastSentSeconds(rig) - startSeconds).toBeCloseTo(16, 1);
  });

  it.each([NaN, -1, 0])('is none at a rate of %d', (rateBps) => {
    const rig = new DeskRig();
    rig.open();
    rig.passPolling(0.2, { rateBps });
    expect(rig.load).toHaveLength(0);
  });

  it.each([{ payloadBytes: 9000 }, { payloadBytes: 20 }, { maxBytes: NaN }, { maxRateBps: -1 }])(
    'does not start with %j',
    (fields) => {
      const rig = new DeskRig();
      expect(rig.start(rig.hello().answer.cookie, LOAD, fields).answer).toBeUndefined();
    },
  );

  it('upstream is answered with a small fraction of it, and cut off far past the limit', () => {
    const rig = new DeskRig({ limits: { ...LIMITS, maxBytes: 2e6 } });
    const ended = () => rig.hello(VICTIM).answer.type === 'offer';
    let seq = 0;
    const sendLoad = () =>
      rig.say(
        { type: 'load', session: rig.session, leg: 0, seq: seq++, firstEvent: 0, events: 0 },
        LOAD,
        1472,
      );
    rig.open();
    rig.poll({ leg: 0 });
    rig.pass(1, sendLoad);
    expect(rig.sessionBytes).toBeLessThan(0.05 * 1000 * 1514);
    expect(ended()).toBe(false);
    rig.pass(2, sendLoad);
    expect(ended()).toBe(true);
  });
});

describe('checks', () => {
  it('run one at a time', () => {
    const rig = new DeskRig();
    const { cookie } = rig.hello(VICTIM).answer;
    rig.open();
    rig.passPolling(0.1);
    expect(reasonOf(rig.hello(VICTIM).answer)).toBe('busy');
    expect(reasonOf(rig.start(cookie, VICTIM).answer)).toBe('busy');
    rig.bye();
    expect(rig.start(cookie, VICTIM).answer.type).toBe('accept');
  });

  it('are not held up for long by a client that vanished', () => {
    const rig = new DeskRig();
    rig.open();
    rig.pass(3.1);
    expect(rig.open(VICTIM.address).type).toBe('accept');
  });

  it('begin once for a start that comes twice', () => {
    const rig = new DeskRig({ limits: { ...LIMITS, checksPerHour: 1 } });
    const { cookie } = rig.hello().answer;
    const [first, second] = [1, 2].map(() => rig.start(cookie, LOAD, { nonce: 77 }).answer);
    expect(second).toEqual({ ...first, type: 'accept' });
  });

  function check(rig, address) {
    const answer = rig.open(address);
    rig.poll({}, { ...COMPANION, address });
    rig.bye(address);
    rig.monotonicSeconds += 10;
    return answer;
  }

  it('are limited for each address in any hour', () => {
    const rig = new DeskRig({ limits: { ...LIMITS, checksPerHour: 2 } });
    const answers = [1, 2, 3].map(() => check(rig, LOAD.address));
    expect(answers.map(reasonOf)).toEqual([false, false, 'too-often']);
    expect(answers[2].waitSeconds).toBe(3580);
    expect(check(rig, VICTIM.address).type).toBe('accept');
    rig.monotonicSeconds += 3560;
    expect(check(rig, LOAD.address).type).toBe('accept');
  });

  it('are limited for all addresses together', () => {
    const rig = new DeskRig({ limits: { ...LIMITS, checksPerHour: 1 } });
    const answers = [1, 2, 3, 4, 5].map((host) => check(rig, `192.0.2.${host}`));
    expect(answers.map(reasonOf)).toEqual([false, false, false, false, 'too-often']);
  });
});

import { describe, expect, it } from 'vitest';
import { burstsOf } from '../../../src/estimate/link/slots.js';
import { MS, range, uniforms } from '../built.js';

const SHARES = uniforms(400);
/** A probe is a tenth of a full packet. */
const PROBE_BYTES = 151.4;

function burstsIn({
  burstGapMs = 0.01,
  bursts = 100,
  pauses = 200,
  pauseMsAt = (share) => 2 + 4 * share,
  sendGapMs = 1,
  isCertain = 1,
  tickSeconds = null,
  pairBps = null,
}) {
  const gapsMs = [...range(bursts, () => burstGapMs), ...range(pauses, (k) => pauseMsAt(SHARES[k]))];
  const gaps = {
    departureGapSeconds: new Float64Array(gapsMs.map((ms) => ms * MS)),
    sendGapSeconds: new Float64Array(gapsMs.length).fill(sendGapMs * MS),
    isCertain: new Uint8Array(gapsMs.length).fill(isCertain),
    toleranceSeconds: 1e-7,
  };
  return burstsOf(gaps, PROBE_BYTES, tickSeconds, pairBps);
}

describe("a link's bursts", () => {
  const wholeMs = (share) => 2 + Math.floor(4 * share);
  const packetsMs = (share) => 0.12112 * Math.floor(10 + 60 * share);

  it.each([
    ['bunched', 'pauses of over 16 full packets', {}],
    ['paced', 'shorter ones', { burstGapMs: 0.015 }],
    [null, 'pauses under one full packet', { burstGapMs: 0.3, sendGapMs: 2 }],
    [null, "pauses under a radio's slot", { burstGapMs: 0.001, pauseMsAt: (share) => 0.3 + share }],
    ['bunched', 'thirty pauses', { pauses: 30, pauseMsAt: (share) => 2 + 40 * share, tickSeconds: 1e-5 }],
    [null, 'fewer', { pauses: 29, tickSeconds: 1e-5 }],
    [null, 'too few pairs within a burst', { bursts: 29 }],
    [null, "a sender's own bursts", { sendGapMs: 0.02 }],
    [null, 'a link that may have been idle', { isCertain: 0 }],
    [null, 'pauses that recur exactly', { pauseMsAt: wholeMs }],
    ['bunched', 'the same on a tick', { pauseMsAt: wholeMs, tickSeconds: MS }],
    ['paced', 'many lengths of pause', { pauseMsAt: packetsMs, burstGapMs: 0.012, tickSeconds: 1e-6 }],
    [
      null,
      "the same in whole packets at the pairs' rate",
      { pauseMsAt: packetsMs, burstGapMs: 0.012, tickSeconds: 1e-6, pairBps: 100e6 },
    ],
  ])('are %s, given %s', (expected, _, link) => expect(burstsIn(link)).toBe(expected));
});

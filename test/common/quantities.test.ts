import { expect, it } from 'vitest';
import { parseNumber, parseRateBps, parseSeconds, parseSizeBytes } from '../../src/common/quantities.js';

it.each([
  [
    parseRateBps,
    ['10M', '10m', '10Mbit', '10mbit', '10 Mbit/s', '10Mbps', '10Mb/s', '1.25MB/s', '1e7', '10000k', 1e7],
    1e7,
  ],
  [parseRateBps, ['1Mibit', '1024kibit'], 2 ** 20],
  [parseSizeBytes, ['2048', '2k', '2KB', '2KiB', '2048 bytes'], 2048],
  [parseSeconds, ['90', '90s', '1.5min', '1.5m', '90000ms', '9e7us', '0.025h'], 90],
  [parseNumber, ['48k', '48000'], 48_000],
])('reads each way to write a quantity (%#)', (parse, texts, expected) => {
  for (const text of texts) expect(parse(text), String(text)).toBeCloseTo(expected, 6);
});

it.each(['', 'fast', '10 furlongs', '1,5M', '1e999'])('refuses %j', (text) => {
  expect(() => parseRateBps(text)).toThrow(/is not a rate such as/);
});

it('refuses the spelling that tc reads as bytes and others as bits', () => {
  expect(() => parseRateBps('10mbps')).toThrow(/write mbit, or mB\/s/);
});

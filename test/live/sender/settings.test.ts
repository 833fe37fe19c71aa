import { expect, it } from 'vitest';
import { settingsOf } from '../../../src/live/sender/settings.js';

it.each([
  ['192.0.2.1:8620', {}, 1500 - 20 - 8],
  ['[2001:db8::1]:8620', {}, 1500 - 40 - 8],
  ['2001:db8::1', { icmp: true }, 1500 - 40 - 8],
])('takes no size for %s that would be sent in fragments', (target, options, payloadBytes) => {
  const settingsFor = (size) => settingsOf(target, { ...options, probesPerSecond: 10, payloadBytes: size });
  expect(settingsFor(payloadBytes).payloadBytes).toBe(payloadBytes);
  expect(() => settingsFor(payloadBytes + 1)).toThrow(`to ${payloadBytes} bytes`);
});

it.each([
  [{}, true],
  [{ pairs: false }, false],
  [{ spacing: 'periodic' }, false],
  [{ spacing: 'periodic', pairs: true }, true],
  [{ payloadBytes: 1000 }, false],
  [{ icmp: true }, false],
])('with %o, sends pairs: %s', (options, pairs) => {
  expect(settingsOf('192.0.2.1', options).pairs).toBe(pairs);
});

it('is polite to a host that only answers echoes', () => {
  expect(settingsOf('[::1]', { icmp: true })).toMatchObject({ target: { host: '::1' }, probesPerSecond: 10 });
});

it.each([
  ['192.0.2.1', { key: Buffer.alloc(16) }, /cannot be signed/],
  ['192.0.2.1', { pairs: true }, /need a reflector/],
  ['192.0.2', {}, /not a name or an address/],
  ['http://far.example/', {}, /not a name or an address/],
])('refuses echoes to %s with %o', (target, options, message) => {
  expect(() => settingsOf(target, { icmp: true, ...options })).toThrow(message);
});

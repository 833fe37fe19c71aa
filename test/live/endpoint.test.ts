import { expect, it } from 'vitest';
import { endpointText, parseEndpoint } from '../../src/live/endpoint.js';

it.each([
  ['far.example:8620', 'far.example:8620'],
  ['192.0.2.1', '192.0.2.1:862'],
  ['[2001:db8::1]:8620', '[2001:db8::1]:8620'],
  ['[fe80::1%eth0]:1', '[fe80::1%eth0]:1'],
  ['2001:db8::1', '[2001:db8::1]:862'],
])('reads %s as %s', (text, written) => {
  expect(endpointText(parseEndpoint(text))).toBe(written);
});

it.each(['', ':8620', '8620', 'far.example:', 'far.example:70000', '[far]:1', 'udp://far.example:1'])(
  'refuses %j',
  (text) => expect(() => parseEndpoint(text)).toThrow(/not HOST:PORT|at most 65535/),
);

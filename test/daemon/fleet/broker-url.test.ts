import { describe, expect, it } from 'vitest';
import { parseBrokerUrl, withoutSecrets } from '../../../src/daemon/fleet/broker-url.js';

const loginsOf = (text) => parseBrokerUrl(text).servers.map(({ login }) => login);

describe("a broker's URL", () => {
  it('may name several servers, a login and TLS', () => {
    const login = { user: 'me', pass: 'p@ss' };
    expect(parseBrokerUrl('tls://me:p%40ss@a.example:4222,tls://[::1]:4223')).toEqual({
      servers: [
        { host: 'a.example:4222', identity: 'a.example', login },
        { host: '[::1]:4223', identity: '::1', login },
      ],
      needsTls: true,
    });
  });

  it("gives each server its own credentials, or else the list's first", () => {
    expect(loginsOf('nats://a, nats://one@b,nats://me:t,wo@c')).toEqual([
      { token: 'one' },
      { token: 'one' },
      { user: 'me', pass: 't,wo' },
    ]);
  });

  it('is shown without its secrets, even where it cannot be read', () => {
    expect(withoutSecrets('nats://a:1,nats://me:p@ss@b:2')).toBe('nats://a:1,nats://b:2');
    expect(() => parseBrokerUrl('nats://me:se/same@b')).toThrow(/^"nats:\/\/b" is not/);
  });
});

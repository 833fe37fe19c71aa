import { UsageError } from '../../common/errors.js';

/** A comma in a password does not start another URL. */
const BETWEEN_URLS = /,\s*(?=\w+:\/\/)/;

/** A URL, or several with commas between them, as it may be shown. */
export function withoutSecrets(text: string): string {
  return text
    .split(BETWEEN_URLS)
    .map((url) => url.replace(/\/\/.*@/s, '//'))
    .join(',');
}

/** One server of a broker. */
export interface ServerAddress {
  /** HOST or HOST:PORT. */
  host: string;
  /** The name or IP address that its certificate must hold. */
  identity: string;
  login: { user?: string; pass?: string; token?: string };
}

function loginOf({ username, password }: URL): ServerAddress['login'] | undefined {
  const [user, pass] = [username, password].map(decodeURIComponent);
  return pass ? { user, pass } : user ? { token: user } : undefined;
}

/** HOST[:PORT] without its port, and without the brackets of an IPv6 address. */
export const hostnameOf = (host: string): string => host.replace(/:\d+$/, '').replace(/^\[|\]$/g, '');

/**
 * Reads `nats://USER:PASSWORD@HOST:PORT`, `nats://TOKEN@HOST` or `tls://HOST`, or several with commas between them.
 * A URL with no credentials takes the first that the list has.
 */
export function parseBrokerUrl(text: string): { servers: ServerAddress[]; needsTls: boolean } {
  try {
    const urls = text.split(BETWEEN_URLS).map((part) => new URL(part));
    if (urls.some(({ protocol, host }) => !host || !['nats:', 'tls:'].includes(protocol))) throw new Error();
    const usualLogin = urls.map(loginOf).find(Boolean) ?? {};
    return {
      servers: urls.map((url) => ({
        host: url.host,
        identity: hostnameOf(url.host),
        login: loginOf(url) ?? usualLogin,
      })),
      needsTls: urls.some(({ protocol }) => protocol === 'tls:'),
    };
  } catch {
    throw new UsageError(`"${withoutSecrets(text)}" is not a broker's URL, such as nats://127.0.0.1:4222`);
  }
}

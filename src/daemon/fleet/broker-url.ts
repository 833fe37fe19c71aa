import { UsageError } from '../../common/errors.js';

/** A URL, or several with commas between them, as it may be shown. */
export function withoutSecrets(url: string): string {
  return url.replace(/\/\/[^/]*@/g, '//');
}

interface BrokerAddress {
  servers: string[];
  needsTls: boolean;
  login: { user?: string; pass?: string; token?: string };
}

/** Reads `nats://USER:PASSWORD@HOST:PORT`, `nats://TOKEN@HOST` or `tls://HOST`, as NATS's own tools do. */
export function parseBrokerUrl(text: string): BrokerAddress {
  try {
    const urls = text.split(/,(?=\w+:\/\/)/).map((part) => new URL(part));
    if (urls.some(({ protocol, host }) => !host || !['nats:', 'tls:'].includes(protocol))) throw new Error();
    const [user, pass] = [urls[0].username, urls[0].password].map(decodeURIComponent);
    return {
      servers: urls.map(({ host }) => host),
      needsTls: urls.some(({ protocol }) => protocol === 'tls:'),
      login: pass ? { user, pass } : user ? { token: user } : {},
    };
  } catch {
    throw new UsageError(`"${withoutSecrets(text)}" is not a broker's URL, such as nats://127.0.0.1:4222`);
  }
}

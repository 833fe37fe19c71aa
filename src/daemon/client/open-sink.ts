import { UsageError } from '../../common/errors.js';
import type { NatsAccess } from '../fleet/broker.js';
import { withoutSecrets } from '../fleet/broker-url.js';
import { faultOfPathName } from '../path-name.js';
import { httpTransport } from './http-transport.js';
import { ProbeSink, type SinkBehaviour } from './sink.js';

interface SinkOptions extends SinkBehaviour {
  /** A daemon (`http://`, `https://`) or a fleet's broker (`nats://`, `tls://`). */
  url: string;
  path: string;
  /** The daemon's token. */
  token?: string;
  nats?: NatsAccess;
}

/** Throws `UsageError` for a wrong URL or name. The far end need not be up yet. */
export async function openSink({ url, path, token, nats, ...behaviour }: SinkOptions): Promise<ProbeSink> {
  const fault = faultOfPathName(path);
  if (fault) throw new UsageError(fault);
  const destination = withoutSecrets(url);
  if (/^(nats|tls):\/\//.test(url)) {
    const { natsTransport } = await import('../fleet/nats-transport.js');
    return new ProbeSink(natsTransport(url, nats ?? {}, path), destination, behaviour);
  }
  if (/^https?:\/\//.test(url) && URL.canParse(url)) {
    return new ProbeSink(httpTransport(new URL(url), path, token), destination, behaviour);
  }
  throw new UsageError(`"${destination}" is neither a daemon's http:// URL nor a broker's nats:// URL`);
}

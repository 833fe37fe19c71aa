import { readFileSync } from 'node:fs';
import { causeOf, InputError } from '../../common/errors.js';
import type { ProbeSink, SinkBehaviour } from '../../daemon/client/sink.js';
import type { NatsAccess } from '../../daemon/fleet/broker.js';
import { textOption } from './options.js';
import { tell } from './output.js';

/** What proves who we are, to a daemon or a broker. Secrets come in files, where `ps` does not show them. */
export const accessOptions = {
  'token-file': textOption("File that holds the daemon's token; or set QUEUESCOPE_TOKEN"),
  'nats-creds': textOption('NATS credentials file, or NKey seed file'),
  'nats-ca': textOption("Certificate of the authority that signed the broker's"),
  'nats-cert': { ...textOption('Client certificate for the broker'), implies: 'nats-key' },
  'nats-key': { ...textOption('Key of the client certificate'), implies: 'nats-cert' },
};

/** Where to send probes, in every command that can. */
export const sinkOptions = {
  to: textOption('Send the probes to a daemon (http://HOST:PORT) or a fleet (nats://HOST:PORT)'),
  path: textOption("The path's name there"),
  ...accessOptions,
};

/** The values of `accessOptions`. Each names a file. */
export interface AccessFlags {
  tokenFile?: string;
  natsCreds?: string;
  natsCa?: string;
  natsCert?: string;
  natsKey?: string;
}

/**
 * The daemon's token, from `--token-file` or else QUEUESCOPE_TOKEN. Throws `InputError` unless it is one word of
 * ASCII.
 */
export function tokenOf({ tokenFile }: AccessFlags): string | undefined {
  if (tokenFile === undefined && !process.env.QUEUESCOPE_TOKEN) return undefined;
  try {
    const token = (tokenFile ? readFileSync(tokenFile, 'utf8') : (process.env.QUEUESCOPE_TOKEN ?? '')).trim();
    if (!/^[!-~]+$/.test(token)) throw new Error('a token is one word of printable ASCII');
    return token;
  } catch (error) {
    throw new InputError(`${tokenFile ?? 'QUEUESCOPE_TOKEN'}: ${causeOf(error)}`);
  }
}

/** The broker's flags under the fleet's names. The files are not read yet. */
export function natsAccessOf(flags: AccessFlags): NatsAccess {
  return {
    credentialsFile: flags.natsCreds,
    caFile: flags.natsCa,
    certFile: flags.natsCert,
    keyFile: flags.natsKey,
  };
}

/** Opens the sink that the flags ask for. It tells of outages on stderr. */
export async function openSinkOf(
  flags: AccessFlags & { to: string; path: string },
  behaviour: SinkBehaviour = {},
): Promise<ProbeSink> {
  const { openSink } = await import('../../daemon/client/open-sink.js');
  const access = { token: tokenOf(flags), nats: natsAccessOf(flags) };
  return openSink({ url: flags.to, path: flags.path, ...access, onNotice: tell, ...behaviour });
}

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import {
  JetStreamApiCodes,
  JetStreamApiError,
  jetstream,
  jetstreamManager,
  type JetStreamClient,
  type StreamConfig,
  type StreamInfo,
} from '@nats-io/jetstream';
import {
  AuthorizationError,
  connect,
  credsAuthenticator,
  nanos,
  nkeyAuthenticator,
  type Authenticator,
  type NatsConnection,
  type NodeConnectionOptions,
} from '@nats-io/transport-node';
import { causeOf, InputError } from '../../common/errors.js';
import { Refusal } from '../client/transport.js';
import { parseBrokerUrl } from './broker-url.js';
import { filtersOf, subjectOf, WHOLE_FLEET, type SubjectKind } from './subjects.js';

/** Files that prove who we are to the broker, and who it is to us. */
export interface NatsAccess {
  /** A `.creds` file, or a bare NKey seed. */
  credentialsFile?: string;
  caFile?: string;
  certFile?: string;
  keyFile?: string;
}

const HOUR_MS = 3_600_000;
const REQUEST_TIMEOUT_MS = 5000;
const RECONNECT_PAUSE_MS = 500;
const PING_EVERY_MS = 10_000;

const LATEST_ONLY = { max_msgs_per_subject: 1, max_age: nanos(7 * 24 * HOUR_MS) };
const STREAM_LIMITS: Record<SubjectKind, Partial<StreamConfig>> = {
  probes: { max_age: nanos(HOUR_MS) },
  estimates: LATEST_ONLY,
  checkpoints: LATEST_ONLY,
};

export const streamOf = (kind: SubjectKind): string => `QUEUESCOPE_${kind.toUpperCase()}`;

function read(file: string | undefined): string | undefined {
  try {
    return file && readFileSync(file, 'utf8');
  } catch (error) {
    throw new InputError(`${file}: ${causeOf(error)}`);
  }
}

function authenticatorOf(secret: string): Authenticator {
  return secret.includes('BEGIN NATS USER JWT')
    ? credsAuthenticator(Buffer.from(`${secret.replaceAll('\r', '')}\n`))
    : nkeyAuthenticator(Buffer.from(secret));
}

/** Reads the files at once, so that a wrong one is reported before any connection is tried. */
export function connectionOptions(url: string, access: NatsAccess): NodeConnectionOptions {
  const { servers, needsTls, login } = parseBrokerUrl(url);
  const [ca, cert, key] = [access.caFile, access.certFile, access.keyFile].map(read);
  const secret = read(access.credentialsFile)?.trim();
  return {
    servers,
    ...login,
    ...(secret && { authenticator: authenticatorOf(secret) }),
    ...((needsTls || ca || cert) && { tls: { ca, cert, key } }),
    name: 'queuescope',
    timeout: REQUEST_TIMEOUT_MS,
    maxReconnectAttempts: -1,
    ignoreAuthErrorAbort: true,
    reconnectTimeWait: RECONNECT_PAUSE_MS,
    pingInterval: PING_EVERY_MS,
  };
}

/** A connection to NATS JetStream, which reconnects by itself. */
export class Broker {
  readonly streams: JetStreamClient;
  private session = new AbortController();

  private constructor(readonly connection: NatsConnection) {
    this.streams = jetstream(connection, { timeout: REQUEST_TIMEOUT_MS });
  }

  static async connect(options: NodeConnectionOptions): Promise<Broker> {
    try {
      return new Broker(await connect(options));
    } catch (error) {
      if (error instanceof AuthorizationError) throw new Refusal('the broker refused the credentials');
      throw error;
    }
  }

  get isConnected(): boolean {
    return !this.session.signal.aborted;
  }

  /** Follows the connection's state, for `isConnected` and `whileConnected`, until it is closed. */
  async watch(onChange: (isConnected: boolean) => void): Promise<void> {
    for await (const { type } of this.connection.status()) {
      if (type !== (this.isConnected ? 'disconnect' : 'reconnect')) continue;
      if (this.isConnected) this.session.abort();
      else this.session = new AbortController();
      onChange(this.isConnected);
    }
  }

  /** Runs `work` with a signal that aborts when the connection drops or `signal` does. Errors after that are dropped. */
  async whileConnected(signal: AbortSignal, work: (outage: AbortSignal) => Promise<void>): Promise<void> {
    const outage = AbortSignal.any([signal, this.session.signal]);
    try {
      if (!outage.aborted) await work(outage);
    } catch (error) {
      if (!outage.aborted) throw error;
    }
  }

  /** A stream that exists is left as it is, so that operators can choose its replicas and limits. */
  async ensureStream(kind: SubjectKind): Promise<StreamInfo> {
    const { streams } = await jetstreamManager(this.connection, { checkAPI: false });
    const name = streamOf(kind);
    try {
      return await streams.info(name);
    } catch (error) {
      if (!(error instanceof JetStreamApiError && error.code === JetStreamApiCodes.StreamNotFound))
        throw error;
      return streams.add({ name, subjects: filtersOf(kind, WHOLE_FLEET), ...STREAM_LIMITS[kind] });
    }
  }

  /** The message id comes from the content, so the broker knows a retry whoever sends it. */
  async publishProbes(path: string, table: string): Promise<void> {
    const msgID = createHash('sha256').update(`${path}\n`).update(table).digest('base64url');
    await this.streams.publish(subjectOf('probes', path), table, { msgID });
  }

  async publish(kind: Exclude<SubjectKind, 'probes'>, path: string, json: string): Promise<void> {
    await this.streams.publish(subjectOf(kind, path), json);
  }
}

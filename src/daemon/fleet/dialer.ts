import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import {
  AuthorizationError,
  connect,
  credsAuthenticator,
  nkeyAuthenticator,
  type Authenticator,
  type NatsConnection,
} from '@nats-io/transport-node';
import { causeOf, InputError } from '../../common/errors.js';
import { Refusal } from '../client/transport.js';
import { hostnameOf, parseBrokerUrl, type ServerAddress } from './broker-url.js';
import { REQUEST_TIMEOUT_MS, Session } from './session.js';

/** Files that prove who we are to the broker, and who it is to us. */
export interface NatsAccess {
  /** A `.creds` file, or a bare NKey seed. */
  credentialsFile?: string;
  caFile?: string;
  certFile?: string;
  keyFile?: string;
}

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

function failureOf(failures: Map<string, unknown>): Error {
  const causes = [...failures].map(([host, error]) => {
    const cause = error instanceof AuthorizationError ? 'the broker refused the credentials' : causeOf(error);
    return { host, cause };
  });
  const isAlike = causes.every(({ cause }) => cause === causes[0].cause);
  const message = isAlike ? causes[0].cause : causes.map(({ host, cause }) => `${host}: ${cause}`).join('; ');
  const isRefused = [...failures.values()].every((error) => error instanceof AuthorizationError);
  return isRefused ? new Refusal(message) : new Error(message);
}

/**
 * Connects to one of a broker's servers. The NATS client could choose among them itself, but it would give them
 * all the same credentials, and check an IP address's certificate against "localhost".
 */
export class Dialer {
  /** In the order in which they will be tried. */
  private servers: (ServerAddress & { isHearsay?: boolean })[];
  private readonly needsTls: boolean;
  private readonly certificates: { ca?: string; cert?: string; key?: string };
  private readonly authenticator: Authenticator | undefined;

  /**
   * Reads the files at once, so that a wrong one is reported before any connection is tried. A server
   * that hangs is left within three times `pingEveryMs`.
   */
  constructor(
    url: string,
    access: NatsAccess,
    private readonly pingEveryMs: number,
  ) {
    const { servers, needsTls } = parseBrokerUrl(url);
    const [ca, cert, key] = [access.caFile, access.certFile, access.keyFile].map(read);
    const secret = read(access.credentialsFile)?.trim();
    // Clients that are given the same list spread over its servers.
    const first = Math.floor(Math.random() * servers.length);
    this.servers = [...servers.slice(first), ...servers.slice(0, first)];
    this.needsTls = needsTls || Boolean(ca ?? cert);
    this.certificates = { ca, cert, key };
    this.authenticator = secret ? authenticatorOf(secret) : undefined;
  }

  /** Tries each server once. Throws `Refusal` if all of them refuse the credentials. */
  async dial(): Promise<Session> {
    const failures = new Map<string, unknown>();
    for (const server of this.servers) {
      this.servers = [...this.servers.filter((other) => other !== server), server];
      try {
        const connection = await this.connectTo(server);
        this.learnOfCluster(connection, server);
        void connection.closed().then(() => this.learnOfCluster(connection, server));
        return await Session.over(connection);
      } catch (error) {
        failures.set(server.host, error);
      }
    }
    throw failureOf(failures);
  }

  private async connectTo({ host, identity, login }: ServerAddress): Promise<NatsConnection> {
    const options = {
      servers: host,
      ...login,
      authenticator: this.authenticator,
      name: 'queuescope',
      timeout: REQUEST_TIMEOUT_MS,
      pingInterval: this.pingEveryMs,
      reconnect: false,
      ignoreClusterUpdates: true,
    };
    const tls = { ...this.certificates, [isIP(identity) ? 'host' : 'servername']: identity };
    try {
      // A server may ask for TLS on a nats:// URL too, and the client takes an identity only if TLS is demanded.
      return await connect({ ...options, tls });
    } catch (error) {
      if (this.needsTls || !causeOf(error).includes("does not support 'tls'")) throw error;
      return connect({ ...options, tls: null });
    }
  }

  /** A cluster names its servers by address, so they are held to the name under which it was reached. */
  private learnOfCluster({ info }: NatsConnection, { identity, login }: ServerAddress): void {
    const hosts = info?.connect_urls;
    if (!hosts) return;
    const kept = this.servers.filter(({ host, isHearsay }) => !isHearsay || hosts.includes(host));
    const added = hosts
      .filter((host) => !kept.some((server) => server.host === host))
      .map((host) => {
        const name = hostnameOf(host);
        return { host, identity: isIP(name) && !isIP(identity) ? identity : name, login, isHearsay: true };
      });
    this.servers = [...added, ...kept];
  }
}

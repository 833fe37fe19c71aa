import type { Transport } from '../client/transport.js';
import { Dialer, type NatsAccess } from './dialer.js';
import { ProbePublisher } from './probe-publisher.js';
import type { Session } from './session.js';
import { Streams } from './streams.js';

/** Senders are many, and learn of a server that hangs from their next table. */
const PING_EVERY_MS = 60_000;

/** Carries one path's tables to a fleet. After a failure the sink tries again, on a new connection. */
export function natsTransport(url: string, access: NatsAccess, path: string): Transport {
  const dialer = new Dialer(url, access, PING_EVERY_MS);
  const streams = new Streams();
  const publisher = new ProbePublisher(streams);
  let connecting: Promise<Session> | undefined;

  async function close(): Promise<void> {
    const session = await connecting?.catch(() => undefined);
    connecting = undefined;
    await session?.connection.close();
  }

  async function deliver(table: string): Promise<void> {
    try {
      const isNew = !connecting;
      const session = await (connecting ??= dialer.dial());
      if (isNew) await streams.ensure(session, 'probes');
      await publisher.publish(session, path, table);
    } catch (error) {
      await close();
      throw error;
    }
  }

  return { deliver, close };
}

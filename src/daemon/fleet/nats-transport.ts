import type { Transport } from '../client/transport.js';
import { Broker, connectionOptions, type NatsAccess } from './broker.js';

export function natsTransport(url: string, access: NatsAccess, path: string): Transport {
  // The sink retries, each time on a new connection, so the client must not buffer and resend as well.
  const options = { ...connectionOptions(url, access), reconnect: false };
  let connecting: Promise<Broker> | undefined;

  async function close(): Promise<void> {
    const broker = await connecting?.catch(() => undefined);
    connecting = undefined;
    await broker?.connection.close();
  }

  async function deliver(table: string): Promise<void> {
    try {
      const isNew = !connecting;
      const broker = await (connecting ??= Broker.connect(options));
      if (isNew) await broker.ensureStream('probes');
      await broker.publishProbes(path, table);
    } catch (error) {
      await close();
      throw error;
    }
  }

  return { deliver, close };
}

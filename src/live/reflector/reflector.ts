import type { RemoteInfo, Socket } from 'node:dgram';
import { nowSeconds } from '../clock.js';
import { endpointText, MOST_UNSENT_PACKETS, openSocket, parseEndpoint, resolveHost } from '../endpoint.js';
import { Responder, type Refusal, type ResponderOptions } from './responder.js';
import { StallWatch } from './stall-watch.js';

interface ReflectorOptions extends ResponderOptions {
  /** Called for the first packet that is refused for each reason, so that a flood cannot fill a log. */
  onFirstRefusal?: (refusal: Refusal, peer: string) => void;
}

export interface ReflectorCounts {
  answered: number;
  /** Of those answered, the ones whose receive time was marked as spoiled by a stall. */
  stalled: number;
  refused: Partial<Record<Refusal, number>>;
}

export interface Reflector {
  /** As `ADDRESS:PORT`, with the port that the system chose where 0 was asked for. */
  addresses: string[];
  counts: Readonly<ReflectorCounts>;
  close(): void;
}

/** Answers STAMP and TWAMP-Light probes on each `ADDRESS:PORT` of `listen`, and nowhere else. */
export async function startReflector(
  listen: readonly string[],
  options: ReflectorOptions = {},
): Promise<Reflector> {
  const endpoints = listen.map(parseEndpoint);
  const responder = new Responder(options);
  const watch = new StallWatch();
  const counts: ReflectorCounts = { answered: 0, stalled: 0, refused: {} };
  const sockets: Socket[] = [];

  function reflect(socket: Socket, bytes: Buffer, { address, port }: RemoteInfo): void {
    const atSeconds = nowSeconds();
    const isLate = watch.isLate(atSeconds);
    const refusal = responder.answer(bytes, { address, port, atSeconds, isLate });
    if (refusal) {
      if (!counts.refused[refusal]) options.onFirstRefusal?.(refusal, endpointText({ host: address, port }));
      counts.refused[refusal] = (counts.refused[refusal] ?? 0) + 1;
    } else if (socket.getSendQueueCount() < MOST_UNSENT_PACKETS) {
      socket.send(bytes, port, address);
      counts.answered++;
      if (isLate) counts.stalled++;
    }
    watch.rest();
  }

  function close(): void {
    for (const socket of sockets.splice(0)) socket.close();
    watch.close();
  }

  try {
    for (const { host, port } of endpoints) {
      const socket = await openSocket({ host: await resolveHost(host), port });
      socket.on('message', (bytes, from) => reflect(socket, bytes, from));
      // An error here concerns one packet to one peer, who sees it as a lost reply.
      socket.on('error', () => {});
      sockets.push(socket);
    }
  } catch (error) {
    close();
    throw error;
  }
  const bound = sockets.map((socket) => socket.address());
  return {
    addresses: bound.map(({ address, port }) => endpointText({ host: address, port })),
    counts,
    close,
  };
}

import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIP } from 'node:net';
import { causeOf } from '../../common/errors.js';
import { monotonicSeconds, STALL_SECONDS } from '../clock.js';
import type { Endpoint } from '../endpoint.js';
import { SOCKET_BUFFER_BYTES, type Packet, type PacketSocket, type SendTime } from './packet-socket.js';

// Node queues without limit what a slow link has yet to take, so we drop packets past this many.
const MOST_UNSENT_PACKETS = 1000;

/** The fallback, on Node's own sockets. */
export class DgramSocket implements PacketSocket {
  readonly hasKernelTimes = false;
  readonly dropped = 0;
  readonly local: Endpoint;
  sendFailure: string | null = null;
  private isOpen = true;

  /** Throws the system's error, with its `code`. */
  static async open(local: Endpoint, onPacket: (packet: Packet) => void): Promise<DgramSocket> {
    const family = isIP(local.host);
    const socket = createSocket({
      type: family === 6 ? 'udp6' : 'udp4',
      ipv6Only: family === 6,
      // So that it sends within the call to `send`, not a tick later.
      lookup: (address, _, done) => done(null, address, family),
    });
    try {
      const listening = once(socket, 'listening');
      socket.bind(local.port, local.host);
      await listening;
    } catch (error) {
      socket.close();
      throw error;
    }
    return new DgramSocket(socket, onPacket);
  }

  private constructor(
    private readonly socket: Socket,
    onPacket: (packet: Packet) => void,
  ) {
    const { address: host, port } = socket.address();
    this.local = { host, port };
    socket.on('error', this.noteFailure);
    socket.on('message', (bytes, { address, port }) =>
      onPacket({ bytes, address, port, atSeconds: monotonicSeconds(), isKernelTimed: false, ttl: null }),
    );
    try {
      socket.setRecvBufferSize(SOCKET_BUFFER_BYTES);
      socket.setSendBufferSize(SOCKET_BUFFER_BYTES);
    } catch {
      // BSD refuses a size above its limit, where Linux trims it. The default size works too.
    }
  }

  send(bytes: Buffer, address: string, port: number): boolean {
    return this.sendBatch([bytes], address, port) === 1;
  }

  sendBatch(packets: readonly Buffer[], address: string, port: number): number {
    return this.sendTimed(packets, address, port).length;
  }

  sendTimed(packets: readonly Buffer[], address: string, port: number): SendTime[] {
    const { socket } = this;
    const times: SendTime[] = [];
    // Node keeps the memory of a packet that it has to queue.
    for (const bytes of packets.map((packet) => Buffer.from(packet))) {
      if (!this.isOpen || port === 0 || socket.getSendQueueCount() >= MOST_UNSENT_PACKETS) break;
      const atSeconds = monotonicSeconds();
      socket.send(bytes, port, address, this.noteFailure);
      const isStalled = monotonicSeconds() - atSeconds > STALL_SECONDS || socket.getSendQueueCount() > 0;
      times.push({ atSeconds, isStalled });
    }
    return times;
  }

  drain(): void {}

  setDontFragment(): boolean {
    return false;
  }

  close(): void {
    if (this.isOpen) this.socket.close();
    this.isOpen = false;
  }

  private readonly noteFailure = (error: Error | null): void => {
    if (error) this.sendFailure = causeOf(error);
  };
}

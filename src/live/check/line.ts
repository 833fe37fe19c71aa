import { resolveHost, type Endpoint } from '../endpoint.js';
import { StallWatch } from '../reflector/stall-watch.js';
import { anyPortFor } from '../socket/open-socket.js';
import type { PacketSocket, SendTime } from '../socket/packet-socket.js';
import { openPort, type Arrival } from './port.js';
import { decode, encode, isCheckPacket, type Message } from './wire.js';

/** The client's two ports. Each sends before it receives, which opens the way back through a NAT. */
export type PortName = 'load' | 'companion';

/** What came in at one of the ports. */
export interface Incoming {
  message: Message;
  bytes: Buffer;
  arrival: Arrival;
  port: PortName;
}

/**
 * The client's sockets to one reflector. They are not connected, because a reflector with several addresses may
 * answer from another; its messages are known by the random numbers that they quote.
 */
export class Line {
  /** Whoever is in charge of the line at the moment. */
  onMessage: (incoming: Incoming) => void = () => {};
  /** For packets that are no part of a check. */
  onOther: (bytes: Buffer) => void = () => {};
  /** Messages came that were not signed with our key. */
  hasHeardUnsigned = false;
  readonly ports = {} as Record<PortName, PacketSocket>;
  private readonly watch = new StallWatch();

  static async open(target: Endpoint, key: Uint8Array | undefined): Promise<Line> {
    const host = await resolveHost(target.host);
    const line = new Line({ host, port: target.port }, key);
    const local = anyPortFor(host);
    for (const name of ['load', 'companion'] as const) {
      line.ports[name] = await openPort(local, line.watch, (bytes, arrival) =>
        line.read(bytes, arrival, name),
      );
    }
    line.ports.load.setDontFragment(true);
    return line;
  }

  private constructor(
    /** The reflector's address. */
    readonly far: Endpoint,
    readonly key: Uint8Array | undefined,
  ) {}

  /** `bytes`, if given, set the packet's size. Returns its time, or none if the system did not take it. */
  send(port: PortName, message: Message, bytes?: Buffer): SendTime[] {
    return this.sendPackets(port, [encode(message, this.key, bytes)]);
  }

  /** Returns a time for each packet that the system took. */
  sendPackets(port: PortName, packets: readonly Buffer[]): SendTime[] {
    return this.ports[port].sendTimed(packets, this.far.host, this.far.port);
  }

  close(): void {
    for (const port of Object.values(this.ports)) port.close();
    this.watch.close();
  }

  private read(bytes: Buffer, arrival: Arrival, port: PortName): void {
    if (!isCheckPacket(bytes)) return this.onOther(bytes);
    const message = decode(bytes, this.key);
    if (message === 'not-signed') this.hasHeardUnsigned = true;
    else if (message !== 'malformed') this.onMessage({ message, bytes, arrival, port });
  }
}

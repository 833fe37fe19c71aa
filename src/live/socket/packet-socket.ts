import type { Endpoint } from '../endpoint.js';

/** A packet that came in. */
export interface Packet {
  /** The socket's own memory: the listener may write to it and send it, and must copy what it keeps. */
  bytes: Buffer;
  address: string;
  port: number;
  /** On the clock of `monotonicSeconds`. */
  atSeconds: number;
  /** The kernel took `atSeconds` as the packet came in, so it holds however late the packet was read. */
  isKernelTimed: boolean;
  /** What was left of its TTL or hop limit; null where the system does not say. */
  ttl: number | null;
}

/** When a packet left, on the clock of `monotonicSeconds`. */
export interface SendTime {
  atSeconds: number;
  /** We stalled while sending and the kernel gave no time, so `atSeconds` may be early. */
  isStalled: boolean;
}

/** A bound datagram socket. It takes only addresses, and a packet's memory is free again once a send returns. */
export interface PacketSocket {
  /** With the port that the system chose, where 0 was asked for. */
  readonly local: Endpoint;
  /** True for the native socket. The fallback reads the clock when it is handed a packet. */
  readonly hasKernelTimes: boolean;
  /** Packets that the kernel dropped because this socket was full, as of the last one read; 0 in the fallback. */
  readonly dropped: number;
  /** Why the system last refused to send. A caller may set it back to null. */
  sendFailure: string | null;
  /** Whether the system took the packet. */
  send(bytes: Buffer, address: string, port: number): boolean;
  /** Sends back to back, and returns how many from the start the system took. */
  sendBatch(packets: readonly Buffer[], address: string, port: number): number;
  /** As `sendBatch`, with a time for each packet that the system took: the kernel's, where it gives one. */
  sendTimed(packets: readonly Buffer[], address: string, port: number): SendTime[];
  /** Hands waiting packets to the listener now. The fallback cannot: its packets come from the event loop. */
  drain(): void;
  /** Makes the path drop a packet that is too large, rather than split it. False if the socket cannot. */
  setDontFragment(isOn: boolean): boolean;
  close(): void;
}

/** A full socket drops packets, which would pass for loss on the path. The system may grant less. */
export const SOCKET_BUFFER_BYTES = 4 << 20;

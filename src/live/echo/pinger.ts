import type { SendTime } from '../socket/packet-socket.js';

/** One ICMP echo request. */
export interface EchoRequest {
  address: string;
  /** After the ICMP header; at least `SMALLEST_ECHO_BYTES`. */
  payloadBytes: number;
  /** The router at which it expires; the system's default if left out. */
  ttl?: number;
}

/** What came back for an echo request. */
export interface EchoAnswer {
  /** `expired`: its TTL ran out at a router. `refused`: any other error, such as an unreachable host. */
  kind: 'reply' | 'expired' | 'refused';
  from: string;
  /** Null if it could not be timed. */
  roundTripSeconds: number | null;
}

/** Sends ICMP echoes, to addresses of one family. */
export interface Pinger {
  /** True for a socket of our own. The system's `ping` times only replies, and does not say when it sent. */
  readonly hasKernelTimes: boolean;
  /** Why the system last refused to send. A caller may set it back to null. */
  sendFailure: string | null;
  /** `onAnswer` is called later: never for a lost echo, and again for a duplicate. */
  send(request: EchoRequest, onAnswer: (answer: EchoAnswer) => void): SendTime;
  close(): void;
}

/** `ping` keeps its send time in the payload, and times no shorter echo. */
export const SMALLEST_ECHO_BYTES = 16;

// Making a Linux socket and setting its options. The numbers are those of the kernel's headers.
import type { Endpoint } from '../endpoint.js';
import { lastError, type Libc } from './libc.js';
import { SOCKET_BUFFER_BYTES } from './packet-socket.js';
import { FAMILIES, SOCKET_ADDRESS_BYTES, SocketAddresses } from './socket-address.js';

/** `ping` is ICMP echo for the groups in `net.ipv4.ping_group_range`; `raw` is all ICMP, for root. */
export type SocketKind = 'udp' | 'ping' | 'raw';

const [SOCK_DGRAM, SOCK_RAW, SOCK_NONBLOCK, SOCK_CLOEXEC] = [2, 3, 0x800, 0x80000];
const ICMP_PROTOCOLS = { 4: 1, 6: 58 };

/** The level and the number of each option, for IPv4 and then, where they differ, for IPv6. */
const OPTIONS = {
  sendBuffer: [1, 7],
  receiveBuffer: [1, 8],
  forcedSendBuffer: [1, 32],
  forcedReceiveBuffer: [1, 33],
  receiveTimes: [1, 35],
  timestamping: [1, 37],
  countDrops: [1, 40],
  ipv6Only: [41, 26],
  ttl: [0, 2, 41, 16],
  mtuDiscovery: [0, 10, 41, 23],
  receiveErrors: [0, 11, 41, 25],
  receiveTtl: [0, 12, 41, 51],
};

// SOF_TIMESTAMPING_SOFTWARE, OPT_ID and OPT_TSONLY: report the send times that are asked for, numbered and bare.
const REPORT_SEND_TIMES = (1 << 4) | (1 << 7) | (1 << 11);

/** An open, bound socket that never blocks. */
export class Descriptor {
  readonly fd: number;
  readonly local: Endpoint;
  private readonly family: 4 | 6;

  /** Throws the system's error, with its `code`. */
  constructor(
    private readonly libc: Libc,
    kind: SocketKind,
    local: Endpoint,
  ) {
    this.family = local.host.includes(':') ? 6 : 4;
    const type = (kind === 'raw' ? SOCK_RAW : SOCK_DGRAM) | SOCK_NONBLOCK | SOCK_CLOEXEC;
    this.fd = libc.socket(FAMILIES[this.family], type, kind === 'udp' ? 0 : ICMP_PROTOCOLS[this.family]);
    if (this.fd < 0) throw lastError(libc);
    try {
      this.configure(kind);
      this.local = this.bind(local);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** False if the system refuses. */
  set(name: keyof typeof OPTIONS, value: number): boolean {
    const [level, option] = this.family === 6 ? OPTIONS[name].slice(-2) : OPTIONS[name];
    return this.libc.setsockopt(this.fd, level, option, Int32Array.of(value), 4) === 0;
  }

  close(): void {
    this.libc.close(this.fd);
  }

  /** Returns whether the kernel will give send times; a sandbox that imitates Linux may not. */
  askForSendTimes(): boolean {
    return this.set('timestamping', REPORT_SEND_TIMES);
  }

  private configure(kind: SocketKind): void {
    if (this.family === 6 && kind === 'udp') this.set('ipv6Only', 1);
    if (kind !== 'udp') this.set('receiveErrors', 1);
    if (!this.set('receiveTimes', 1)) throw lastError(this.libc);
    this.set('receiveTtl', 1);
    this.set('countDrops', 1);
    // Root may go past the system's limit; for others the size is trimmed to it.
    if (!this.set('forcedSendBuffer', SOCKET_BUFFER_BYTES)) this.set('sendBuffer', SOCKET_BUFFER_BYTES);
    if (!this.set('forcedReceiveBuffer', SOCKET_BUFFER_BYTES)) this.set('receiveBuffer', SOCKET_BUFFER_BYTES);
  }

  private bind({ host, port }: Endpoint): Endpoint {
    const { libc, fd } = this;
    const addresses = new SocketAddresses(libc);
    if (libc.bind(fd, addresses.write(host, port), SOCKET_ADDRESS_BYTES) < 0) throw lastError(libc);
    const name = Buffer.alloc(SOCKET_ADDRESS_BYTES);
    libc.getsockname(fd, name, Int32Array.of(name.length));
    return { host: addresses.readAddress(name, 0), port: addresses.readPort(name, 0) };
  }
}

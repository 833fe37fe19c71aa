// `struct sockaddr_in` and `sockaddr_in6`, to and from text.
import type { Libc } from './libc.js';

/** Linux's `AF_INET` and `AF_INET6`. */
export const FAMILIES = { 4: 2, 6: 10 } as const;
/** Of the longer structure. The kernel takes this length for both. */
export const SOCKET_ADDRESS_BYTES = 28;

const AT = { port: 2, ipv4: 4, ipv6: 8, scope: 24 };
const LONGEST_TEXT_BYTES = 64;

/** Converts addresses, and remembers the last of each direction, since packets come and go in runs. */
export class SocketAddresses {
  /** What `write` wrote last. */
  readonly written = Buffer.alloc(SOCKET_ADDRESS_BYTES);
  private writtenText = '';
  private readonly lastRead = Buffer.alloc(SOCKET_ADDRESS_BYTES);
  private lastReadText = '';
  private readonly scratch = Buffer.alloc(LONGEST_TEXT_BYTES);

  constructor(private readonly libc: Libc) {}

  /** An IPv6 address may name its link, as in `fe80::1%eth0`. */
  write(address: string, port: number): Buffer {
    const { written, libc } = this;
    if (address !== this.writtenText) {
      const [host, link] = address.split('%');
      const isIpv6 = host.includes(':');
      const family = FAMILIES[isIpv6 ? 6 : 4];
      this.writtenText = '';
      written.fill(0).writeUInt16LE(family);
      if (libc.inet_pton(family, host, written.subarray(isIpv6 ? AT.ipv6 : AT.ipv4)) !== 1) {
        throw new Error(`${address} is not an IP address`);
      }
      if (link) written.writeUInt32LE(libc.if_nametoindex(link) || Number(link) || 0, AT.scope);
      this.writtenText = address;
    }
    written.writeUInt16BE(port, AT.port);
    return written;
  }

  /** Of the structure that starts at `at`. */
  readAddress(bytes: Buffer, at: number): string {
    const isIpv6 = bytes[at] === FAMILIES[6];
    const end = isIpv6 ? SOCKET_ADDRESS_BYTES : AT.ipv4 + 4;
    let isSame = bytes[at] === this.lastRead[0];
    for (let i = AT.ipv4; isSame && i < end; i++) isSame = bytes[at + i] === this.lastRead[i];
    if (!isSame) {
      bytes.copy(this.lastRead, 0, at, at + end);
      this.lastReadText = isIpv6 ? this.ipv6Text() : this.lastRead.subarray(AT.ipv4, end).join('.');
    }
    return this.lastReadText;
  }

  /** Of the structure that starts at `at`. */
  readPort(bytes: Buffer, at: number): number {
    return bytes.readUInt16BE(at + AT.port);
  }

  private ipv6Text(): string {
    const { libc, lastRead, scratch } = this;
    const host = libc.inet_ntop(FAMILIES[6], lastRead.subarray(AT.ipv6), scratch, scratch.length);
    const scope = lastRead.readUInt32LE(AT.scope);
    return scope === 0 ? host : `${host}%${libc.if_indextoname(scope, scratch) ?? scope}`;
  }
}

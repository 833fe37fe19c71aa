import { randomInt } from 'node:crypto';
import { monotonicSeconds } from '../clock.js';
import type { Libc } from '../socket/libc.js';
import { NativeSocket } from '../socket/native-socket.js';
import { anyPortFor } from '../socket/open-socket.js';
import type { Packet, SendTime } from '../socket/packet-socket.js';
import type { EchoAnswer, EchoRequest, Pinger } from './pinger.js';

// RFC 792 and RFC 4443.
const IPV4_TYPES = { request: 8, reply: 0, expired: 11, redirect: 5 };
const IPV6_TYPES = { request: 128, reply: 129, expired: 3, redirect: 137 };
const AT = { checksum: 2, id: 4, seq: 6, number: 8 };
const HEADER_BYTES = 8;
const FORGET_AFTER_SECONDS = 30;

interface Pending {
  number: number;
  sent: SendTime;
  onAnswer: (answer: EchoAnswer) => void;
}

/** RFC 1071: the complement of the ones' complement sum of the 16-bit words. */
function checksumOf(bytes: Buffer): number {
  let sum = 0;
  for (let i = 0; i < bytes.length; i += 2) sum += 256 * bytes[i] + (bytes[i + 1] ?? 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return sum ^ 0xffff;
}

/** Echoes on a socket of our own, with the kernel's times at both ends of the round trip. */
export class SocketPinger implements Pinger {
  readonly hasKernelTimes = true;
  private readonly socket: NativeSocket;
  private readonly types: typeof IPV4_TYPES;
  private readonly id: number;
  /** By the header's 16-bit sequence number, which is all that a router's error is sure to quote. */
  private readonly pending = new Map<number, Pending>();
  /** In the payload, where it tells our replies from others' and from those of 65,536 echoes ago. */
  private nextNumber = randomInt(2 ** 32);

  /** For addresses of the same family as `address`. Throws the system's error if we may not have this kind. */
  constructor(
    libc: Libc,
    private readonly kind: 'ping' | 'raw',
    address: string,
  ) {
    this.types = address.includes(':') ? IPV6_TYPES : IPV4_TYPES;
    this.socket = new NativeSocket(libc, kind, anyPortFor(address), {
      onPacket: (packet) => this.receive(packet),
      onIcmpError: (packet, type) => {
        // A near router's error is read within the call that sends, before its echo is pending.
        const kept = { ...packet, bytes: Buffer.from(packet.bytes) };
        setImmediate(() => this.receiveError(kept, type));
      },
    });
    this.id = kind === 'ping' ? this.socket.local.port : randomInt(2 ** 16);
  }

  get sendFailure(): string | null {
    return this.socket.sendFailure;
  }

  set sendFailure(failure: string | null) {
    this.socket.sendFailure = failure;
  }

  send({ address, payloadBytes, ttl }: EchoRequest, onAnswer: Pending['onAnswer']): SendTime {
    const number = this.nextNumber++ >>> 0;
    const seq = number & 0xffff;
    const bytes = Buffer.alloc(HEADER_BYTES + payloadBytes);
    bytes[0] = this.types.request;
    bytes.writeUInt16BE(this.id, AT.id);
    bytes.writeUInt16BE(seq, AT.seq);
    bytes.writeUInt32BE(number, AT.number);
    // Over IPv6 the sum covers the addresses too, and the kernel makes it.
    if (this.types === IPV4_TYPES) bytes.writeUInt16BE(checksumOf(bytes), AT.checksum);

    if (ttl !== undefined) this.socket.setTtl(ttl);
    const [sent = { atSeconds: monotonicSeconds(), isStalled: true }] = this.socket.sendTimed(
      [bytes],
      address,
      0,
    );
    if (ttl !== undefined) this.socket.setTtl(null);

    for (const [oldSeq, old] of this.pending) {
      if (oldSeq !== seq && sent.atSeconds - old.sent.atSeconds < FORGET_AFTER_SECONDS) break;
      this.pending.delete(oldSeq);
    }
    this.pending.set(seq, { number, sent, onAnswer });
    return sent;
  }

  close(): void {
    this.socket.close();
  }

  private receive(packet: Packet): void {
    const hasIpHeader = this.kind === 'raw' && this.types === IPV4_TYPES;
    const bytes = packet.bytes.subarray(hasIpHeader ? 4 * (packet.bytes[0] & 15) : 0);
    if (bytes[0] !== this.types.reply || bytes.length < AT.number + 4) return;
    const echo = this.echoNamedIn(bytes);
    if (echo?.number === bytes.readUInt32BE(AT.number)) answer(echo, 'reply', packet);
  }

  private receiveError(packet: Packet, type: number): void {
    if (packet.bytes[0] !== this.types.request || type === this.types.redirect) return;
    const echo = this.echoNamedIn(packet.bytes);
    if (echo) answer(echo, type === this.types.expired ? 'expired' : 'refused', packet);
  }

  private echoNamedIn(bytes: Buffer): Pending | undefined {
    const isOurs = bytes.length >= HEADER_BYTES && bytes.readUInt16BE(AT.id) === this.id;
    return isOurs ? this.pending.get(bytes.readUInt16BE(AT.seq)) : undefined;
  }
}

function answer({ sent, onAnswer }: Pending, kind: EchoAnswer['kind'], packet: Packet): void {
  const isTimed = packet.isKernelTimed && !sent.isStalled;
  onAnswer({
    kind,
    from: packet.address,
    roundTripSeconds: isTimed ? packet.atSeconds - sent.atSeconds : null,
  });
}

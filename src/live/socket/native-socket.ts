import { causeOf } from '../../common/errors.js';
import { monotonicSeconds, STALL_SECONDS } from '../clock.js';
import type { Endpoint } from '../endpoint.js';
import { Descriptor, type SocketKind } from './descriptor.js';
import { Inbox, type Listeners } from './inbox.js';
import { lastError, type Libc } from './libc.js';
import { controlMessage, Messages } from './messages.js';
import type { PacketSocket, SendTime } from './packet-socket.js';
import { SocketAddresses } from './socket-address.js';

const BATCH_PACKETS = 64;
const LARGEST_PACKET_BYTES = 1 << 16;
const NO_CONTROL = Buffer.alloc(0);
// SO_TIMESTAMPING with SOF_TIMESTAMPING_TX_SCHED: the time before this host's own queue, which is part of the path.
const ASK_SEND_TIME = controlMessage(1, 37, 1 << 8);
const [PMTUDISC_WANT, PMTUDISC_PROBE] = [1, 3];
// This host's own queue is full. A packet that met one is not sent again.
const FULL_QUEUE_CODES = ['EAGAIN', 'ENOBUFS'];

/** A Linux socket with the kernel's timestamps, the TTL of what it receives, and many packets to a call. */
export class NativeSocket implements PacketSocket {
  readonly hasKernelTimes = true;
  readonly local: Endpoint;
  sendFailure: string | null = null;
  private readonly descriptor: Descriptor;
  private readonly inbox: Inbox;
  private readonly outgoing: Messages;
  private readonly addresses: SocketAddresses;
  private timedControl: Buffer | undefined;
  private hasGivenSendTimes = false;

  /** Throws the system's error, with its `code`. */
  constructor(
    private readonly libc: Libc,
    private readonly kind: SocketKind,
    local: Endpoint,
    listeners: Listeners,
  ) {
    this.descriptor = new Descriptor(libc, kind, local);
    this.local = this.descriptor.local;
    this.outgoing = new Messages(libc, BATCH_PACKETS, LARGEST_PACKET_BYTES);
    this.addresses = new SocketAddresses(libc);
    const incoming = new Messages(libc, BATCH_PACKETS, LARGEST_PACKET_BYTES);
    this.inbox = new Inbox(libc, this.descriptor.fd, incoming, listeners);
  }

  get dropped(): number {
    return this.inbox.dropped;
  }

  send(bytes: Buffer, address: string, port: number): boolean {
    return this.sendBatch([bytes], address, port) === 1;
  }

  sendBatch(packets: readonly Buffer[], address: string, port: number, control: Buffer = NO_CONTROL): number {
    const name = this.addresses.write(address, port);
    let sent = 0;
    while (sent < packets.length && this.inbox.isOpen) {
      const count = Math.min(packets.length - sent, BATCH_PACKETS);
      for (let i = 0; i < count; i++) this.outgoing.prepareToSend(i, packets[sent + i], name, control);
      const taken = this.transmit(count);
      if (taken === 0) break;
      sent += taken;
    }
    return sent;
  }

  sendTimed(packets: readonly Buffer[], address: string, port: number): SendTime[] {
    this.timedControl ??= this.descriptor.askForSendTimes() ? ASK_SEND_TIME : NO_CONTROL;
    const startSeconds = monotonicSeconds();
    const sent = this.sendBatch(packets, address, port, this.timedControl);
    const endSeconds = monotonicSeconds();
    const times = this.inbox.sendTimesBetween(startSeconds, endSeconds);
    this.hasGivenSendTimes ||= times.length > 0;
    if (times.length >= sent)
      return times.slice(0, sent).map((atSeconds) => ({ atSeconds, isStalled: false }));
    // A packet that waits for its neighbour's address has no time yet, and leaves nobody knows when.
    const isStalled = this.hasGivenSendTimes || endSeconds - startSeconds > STALL_SECONDS;
    return Array.from({ length: sent }, () => ({ atSeconds: startSeconds, isStalled }));
  }

  drain(): void {
    this.inbox.drain();
  }

  setDontFragment(isOn: boolean): boolean {
    return this.inbox.isOpen && this.descriptor.set('mtuDiscovery', isOn ? PMTUDISC_PROBE : PMTUDISC_WANT);
  }

  /** For the packets sent from now on; null restores the system's default. */
  setTtl(ttl: number | null): void {
    if (this.inbox.isOpen) this.descriptor.set('ttl', ttl ?? -1);
  }

  close(): void {
    if (!this.inbox.isOpen) return;
    this.inbox.close();
    this.descriptor.close();
  }

  /** How many of the prepared messages the kernel took. */
  private transmit(count: number, isRetry = false): number {
    const taken = this.libc.sendmmsg(this.descriptor.fd, this.outgoing.pointer, count, 0);
    if (taken >= 0) return taken;
    const error = lastError(this.libc);
    if (FULL_QUEUE_CODES.includes(error.code)) return 0;
    // An ICMP socket fails one call for a router's complaint about an earlier packet.
    if (this.kind !== 'udp' && !isRetry) return this.transmit(count, true);
    this.sendFailure = causeOf(error);
    return 0;
  }
}

import { monotonicSeconds } from '../clock.js';
import { KernelClock } from './kernel-clock.js';
import type { Libc } from './libc.js';
import { Messages, type Controls } from './messages.js';
import type { Packet } from './packet-socket.js';
import { SocketAddresses } from './socket-address.js';
import { watchSocket } from './watch.js';

/** Who is told of what a native socket receives. */
export interface Listeners {
  onPacket(packet: Packet): void;
  /** ICMP sockets only. The packet has the start of ours that was refused, and the address of who refused it. */
  onIcmpError?(packet: Packet, icmpType: number): void;
}

const MSG_ERRQUEUE = 0x2000;
const ERROR = { origin: 4, icmpType: 5, number: 12, reporter: 16 };
const ORIGINS = { icmp: 2, icmpv6: 3, timestamp: 4 };
const ERROR_BATCH = { count: 64, dataBytes: 128 };
// Under a flood, timers and signals still get their turn after this many reads.
const MOST_READS_IN_A_ROW = 16;
const CLOCK_SLACK_SECONDS = 50e-6;
// The kernel starts stamping a moment after it is asked to. Until then it gives the time of reading.
const WARM_UP_SECONDS = 1;

/** The reading side of a native socket: its packets, and its error queue, where send times come too. */
export class Inbox {
  isOpen = true;
  dropped = 0;
  private readonly errors: Messages;
  private readonly addresses: SocketAddresses;
  private readonly clock: KernelClock;
  private readonly stopWatching: () => void;
  private clockStepsWhenEmpty = 0;
  private isDraining = false;
  private readonly openedAtSeconds = monotonicSeconds();
  /** A stamp after this time may be that of our own reading. */
  private trustedUntilSeconds = Infinity;

  constructor(
    private readonly libc: Libc,
    private readonly fd: number,
    private readonly packets: Messages,
    private readonly listeners: Listeners,
  ) {
    this.errors = new Messages(libc, ERROR_BATCH.count, ERROR_BATCH.dataBytes);
    this.addresses = new SocketAddresses(libc);
    this.clock = new KernelClock(libc);
    this.stopWatching = watchSocket(libc, fd, (mayHaveErrors) => {
      if (mayHaveErrors) this.sendTimesBetween(Infinity, Infinity);
      this.drain();
    });
  }

  /** Hands the waiting packets to the listener. Called by a listener, it does nothing. */
  drain(): void {
    if (this.isDraining) return;
    this.isDraining = true;
    try {
      for (let reads = 0; reads < MOST_READS_IN_A_ROW && this.readPackets(); reads++);
    } finally {
      this.isDraining = false;
    }
  }

  /** Empties the error queue, and returns the times of the packets that were sent within these seconds. */
  sendTimesBetween(startSeconds: number, endSeconds: number): number[] {
    const times: number[] = [];
    const { errors } = this;
    let lastNumber = -1;
    for (let count = errors.count; count === errors.count;) {
      count = this.read(errors, MSG_ERRQUEUE);
      for (let i = 0; i < count; i++) {
        const controls = errors.controls(i);
        errors.prepareToReceive(i);
        if (controls.error < 0) continue;
        if (errors.memory[controls.error + ERROR.origin] !== ORIGINS.timestamp) this.reportError(i, controls);
        else if (controls.time >= 0) {
          const atSeconds = this.clock.secondsIn(errors.memory, controls.time);
          const isWithin =
            atSeconds > startSeconds - CLOCK_SLACK_SECONDS && atSeconds < endSeconds + CLOCK_SLACK_SECONDS;
          // A packet is stamped again at each stacked device, such as a VLAN or a bridge.
          const number = errors.memory.readUInt32LE(controls.error + ERROR.number);
          if (isWithin && number !== lastNumber) times.push(atSeconds);
          lastNumber = number;
        }
      }
    }
    return times;
  }

  close(): void {
    this.isOpen = false;
    this.stopWatching();
  }

  private read(messages: Messages, flags: number): number {
    if (!this.isOpen) return 0;
    const atSeconds = monotonicSeconds();
    this.trustedUntilSeconds = atSeconds - this.openedAtSeconds < WARM_UP_SECONDS ? atSeconds : Infinity;
    const count = this.libc.recvmmsg(this.fd, messages.pointer, messages.count, flags, null);
    this.clock.review(atSeconds);
    return count;
  }

  /** Returns whether more may be waiting. */
  private readPackets(): boolean {
    const { packets } = this;
    const count = this.read(packets, 0);
    for (let i = 0; i < count && this.isOpen; i++) {
      const controls = packets.controls(i);
      packets.prepareToReceive(i);
      if (controls.dropped >= 0) this.dropped = packets.memory.readUInt32LE(controls.dropped);
      this.listeners.onPacket(this.packetOf(packets, i, controls, packets.nameAt(i)));
    }
    if (count < packets.count) this.clockStepsWhenEmpty = this.clock.steps;
    return count === packets.count;
  }

  private reportError(index: number, controls: Controls): void {
    const { memory } = this.errors;
    const origin = memory[controls.error + ERROR.origin];
    if (origin !== ORIGINS.icmp && origin !== ORIGINS.icmpv6) return;
    const packet = this.packetOf(this.errors, index, controls, controls.error + ERROR.reporter);
    this.listeners.onIcmpError?.(packet, memory[controls.error + ERROR.icmpType]);
  }

  private packetOf(messages: Messages, index: number, { time, ttl }: Controls, nameAt: number): Packet {
    const { memory } = messages;
    const stampSeconds = time >= 0 ? this.clock.secondsIn(memory, time) : Infinity;
    const isKernelTimed =
      stampSeconds < this.trustedUntilSeconds && this.clockStepsWhenEmpty === this.clock.steps;
    return {
      bytes: messages.data(index),
      address: this.addresses.readAddress(memory, nameAt),
      port: this.addresses.readPort(memory, nameAt),
      atSeconds: isKernelTimed ? stampSeconds : monotonicSeconds(),
      isKernelTimed,
      ttl: ttl >= 0 ? memory[ttl] : null,
    };
  }
}

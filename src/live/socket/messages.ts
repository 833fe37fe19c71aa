// Arrays of `struct mmsghdr`, laid out once in memory that does not move, so that a call converts nothing.
import type { Libc } from './libc.js';
import { SOCKET_ADDRESS_BYTES } from './socket-address.js';

/** Where each part of a message's control data starts in `Messages.memory`; -1 if it has none. */
export interface Controls {
  /** A `struct timespec`. */
  time: number;
  /** An int, as is the next. */
  ttl: number;
  dropped: number;
  /** A `struct sock_extended_err`, and then the address of whoever reported it. */
  error: number;
}

const HEADER = { bytes: 64, name: 0, nameBytes: 8, vector: 16, vectors: 24, control: 32, controlBytes: 40 };
const RECEIVED_BYTES_AT = 56;
const SLOT = { vector: 0, name: 16, control: 48, data: 304 };
const CONTROL_BYTES = SLOT.data - SLOT.control;
const CONTROL_HEADER_BYTES = 16;

const controlKey = (level: number, type: number): number => 256 * level + type;
const CONTROL_KINDS = new Map<number, keyof Controls>([
  [controlKey(1, 35), 'time'], // SO_TIMESTAMPNS
  [controlKey(1, 37), 'time'], // SO_TIMESTAMPING, whose first time is the software one
  [controlKey(1, 40), 'dropped'], // SO_RXQ_OVFL
  [controlKey(0, 2), 'ttl'], // IP_TTL
  [controlKey(41, 52), 'ttl'], // IPV6_HOPLIMIT
  [controlKey(0, 11), 'error'], // IP_RECVERR
  [controlKey(41, 25), 'error'], // IPV6_RECVERR
]);

/** The headers, and after them a slot for each message: its address, its control data and its bytes. */
export class Messages {
  readonly memory: Buffer;
  /** Of the first header, for `sendmmsg` and `recvmmsg`. */
  readonly pointer: bigint;
  private readonly words: Uint32Array;
  private readonly slotBytes: number;

  /** `dataBytes` is a multiple of 8. Pages that no packet reaches cost no memory. */
  constructor(
    libc: Libc,
    readonly count: number,
    private readonly dataBytes: number,
  ) {
    this.slotBytes = SLOT.data + dataBytes;
    this.memory = Buffer.alloc(count * (HEADER.bytes + this.slotBytes));
    this.words = new Uint32Array(this.memory.buffer, this.memory.byteOffset, this.memory.length / 4);
    this.pointer = libc.address(this.memory);
    const point = (at: number, to: number): number =>
      this.memory.writeBigUInt64LE(this.pointer + BigInt(to), at);
    for (let i = 0; i < count; i++) {
      const [header, slot] = [i * HEADER.bytes, this.slotAt(i)];
      point(header + HEADER.name, slot + SLOT.name);
      point(header + HEADER.vector, slot + SLOT.vector);
      point(header + HEADER.control, slot + SLOT.control);
      point(slot + SLOT.vector, slot + SLOT.data);
      this.words[(header + HEADER.vectors) / 4] = 1;
      this.prepareToReceive(i);
    }
  }

  /** The kernel writes over the lengths of each message that it fills. */
  prepareToReceive(index: number): void {
    this.setLengths(index, this.dataBytes, CONTROL_BYTES);
  }

  /** `control` is one whole `struct cmsghdr`, or empty. */
  prepareToSend(index: number, bytes: Buffer, name: Buffer, control: Buffer): void {
    const slot = this.slotAt(index);
    if (bytes.length > this.dataBytes) throw new RangeError(`a packet cannot have ${bytes.length} bytes`);
    this.memory.set(bytes, slot + SLOT.data);
    this.memory.set(name, slot + SLOT.name);
    if (control.length > 0) this.memory.set(control, slot + SLOT.control);
    this.setLengths(index, bytes.length, control.length);
  }

  /** A view of what was received. */
  data(index: number): Buffer {
    const start = this.slotAt(index) + SLOT.data;
    return this.memory.subarray(start, start + this.words[(index * HEADER.bytes + RECEIVED_BYTES_AT) / 4]);
  }

  /** Where the peer's address starts in `memory`. */
  nameAt(index: number): number {
    return this.slotAt(index) + SLOT.name;
  }

  /** Of a received message. */
  controls(index: number): Controls {
    const { words } = this;
    const found = { time: -1, ttl: -1, dropped: -1, error: -1 };
    let at = this.slotAt(index) + SLOT.control;
    const end = at + words[(index * HEADER.bytes + HEADER.controlBytes) / 4];
    while (at + CONTROL_HEADER_BYTES <= end) {
      const kind = CONTROL_KINDS.get(controlKey(words[at / 4 + 2], words[at / 4 + 3]));
      if (kind && found[kind] < 0) found[kind] = at + CONTROL_HEADER_BYTES;
      at += (Math.max(words[at / 4], CONTROL_HEADER_BYTES) + 7) & ~7;
    }
    return found;
  }

  private slotAt(index: number): number {
    return this.count * HEADER.bytes + index * this.slotBytes;
  }

  private setLengths(index: number, dataBytes: number, controlBytes: number): void {
    const header = index * HEADER.bytes;
    this.words[(header + HEADER.nameBytes) / 4] = SOCKET_ADDRESS_BYTES;
    this.words[(header + HEADER.controlBytes) / 4] = controlBytes;
    this.words[(this.slotAt(index) + SLOT.vector + 8) / 4] = dataBytes;
  }
}

/** A `struct cmsghdr` that holds one int. */
export function controlMessage(level: number, type: number, value: number): Buffer {
  return Buffer.from(Int32Array.of(CONTROL_HEADER_BYTES + 4, 0, level, type, value, 0).buffer);
}

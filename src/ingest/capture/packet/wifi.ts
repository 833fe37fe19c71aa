// IEEE 802.11 data frames, and the headers that monitoring cards put before them.
import type { Frame } from '../container/frame.js';
import { afterSnap, ETHERNET_HEADER_BYTES, NOT_IP } from './framing.js';

/** What a card says of the frame that follows. */
export interface RadioLink {
  headerBytes(view: DataView, start: number): number;
  /** In radiotap's terms. The header is known to be whole. */
  flags?(view: DataView, start: number, end: number): number;
}

/** Why a frame, or the rest of one, gave no packet. */
export type WifiFault = 'notIp' | 'corrupt' | 'encryptedWifi' | 'cutAggregate';

/** Takes an IP packet that lies between two offsets of a frame, and the size of a frame that held it alone. */
export type OnIp = (frame: Frame, at: number, end: number, wireBytes: number) => void;

const [HAS_CHECKSUM, IS_PADDED, IS_CORRUPT] = [0x10, 0x20, 0x40];
const CHECKSUM_BYTES = 4;
const PLAIN_HEADER_BYTES = 24;
const SHORTEST_RADIO_HEADER_BYTES = 8;
const [IS_PROTECTED, IS_AGGREGATE] = [0x40, 0x80];
/** What may stand before SNAP: a mesh header with up to two addresses, or the cipher's header on a decrypted frame. */
const SNAP_OFFSETS = [0, 6, 8, 4, 12, 18];

/** No header of the card's. */
export const BARE_WIFI: RadioLink = { headerBytes: () => 0 };
/** The headers of older drivers, which say nothing of checksums. */
export const AVS: RadioLink = { headerBytes: (view, start) => view.getUint32(start + 4) };
/** Its length is in the byte order of the host, and is short. */
export const PRISM: RadioLink = {
  headerBytes: (view, start) => Math.min(view.getUint32(start + 4), view.getUint32(start + 4, true)),
};

/** The flags are its second field, after an aligned 8-byte time, and after however many words say what is present. */
export const RADIOTAP: RadioLink = {
  headerBytes: (view, start) => view.getUint16(start + 2, true),
  flags(view, start, end) {
    const present = view.getUint8(start + 4);
    let offset = 8;
    while (start + offset <= end && view.getUint8(start + offset - 1) & 0x80) offset += 4;
    if (present & 1) offset = ((offset + 7) & ~7) + 8;
    return present & 2 && start + offset < end ? view.getUint8(start + offset) : 0;
  },
};

/** Per-Packet Information, whose first field is as a rule the one with 802.11's flags. */
export const PPI: RadioLink = {
  headerBytes: (view, start) => view.getUint16(start + 2, true),
  flags(view, start, end) {
    const flags = start + 22 <= end && view.getUint16(start + 8, true) === 2 ? view.getUint8(start + 20) : 0;
    return (flags & 1 ? HAS_CHECKSUM : 0) | (flags & 4 ? IS_CORRUPT : 0);
  },
};

/** Hands on each IP packet of an 802.11 frame: one, or the several of an A-MSDU. */
export function readWifi(
  radio: RadioLink,
  frame: Frame,
  wireBytes: number,
  onIp: OnIp,
): WifiFault | undefined {
  const { view, start } = frame;
  if (start + SHORTEST_RADIO_HEADER_BYTES > frame.end) return 'notIp';
  const at = start + radio.headerBytes(view, start);
  if (at + 2 > frame.end) return 'notIp';
  const radioFlags = radio.flags?.(view, start, at) ?? 0;
  if (radioFlags & IS_CORRUPT) return 'corrupt';
  const [kind, flags] = [view.getUint8(at), view.getUint8(at + 1)];
  // Version 0, type "data", and a subtype that has a body.
  if ((kind & 0x4f) !== 0x08) return 'notIp';

  const qosAt = PLAIN_HEADER_BYTES + ((flags & 3) === 3 ? 6 : 0);
  const hasQos = (kind & 0x80) !== 0;
  const headerBytes = qosAt + (hasQos ? (flags & 0x80 ? 6 : 2) : 0);
  const bodyAt = at + (radioFlags & IS_PADDED ? (headerBytes + 3) & ~3 : headerBytes);
  const checksumBytes = radioFlags & HAS_CHECKSUM ? CHECKSUM_BYTES : 0;
  const sentEnd = start + wireBytes - checksumBytes;
  const end = Math.min(frame.end, sentEnd);
  if (bodyAt > end) return 'notIp';
  const unreadable = flags & IS_PROTECTED ? 'encryptedWifi' : 'notIp';
  const readBody = (from: number, to: number): boolean => {
    const ipAt = findIp(view, from, Math.min(to, end));
    if (ipAt !== NOT_IP) onIp(frame, ipAt, Math.min(to, end), headerBytes + to - from + checksumBytes);
    return ipAt !== NOT_IP;
  };
  if (!hasQos || !(view.getUint8(at + qosAt) & IS_AGGREGATE))
    return readBody(bodyAt, sentEnd) ? undefined : unreadable;

  let found = false;
  for (let next = bodyAt; next + ETHERNET_HEADER_BYTES < sentEnd;) {
    const from = next + ETHERNET_HEADER_BYTES;
    if (from > end) return found ? 'cutAggregate' : unreadable;
    const to = from + view.getUint16(from - 2);
    if (to > sentEnd) break;
    if (readBody(from, to)) found = true;
    next += (to - next + 3) & ~3;
  }
  // Some cards take the aggregate apart and leave its flag set.
  return found || readBody(bodyAt, sentEnd) ? undefined : unreadable;
}

function findIp(view: DataView, at: number, end: number): number {
  for (const offset of SNAP_OFFSETS) {
    const ipAt = afterSnap(view, at + offset, end);
    if (ipAt !== NOT_IP) return ipAt;
  }
  return NOT_IP;
}

import type { Frame } from '../container/frame.js';

/** In place of an offset: the frame holds something other than IP, or too little to tell. */
export const NOT_IP = -1;

const ETHERNET_HEADER_BYTES = 14;

export interface Link {
  /** Where the IP header starts, or `NOT_IP`. */
  findIp(view: DataView, start: number, end: number): number;
  /** What the capturing host put before the frame, beyond what went over the wire. */
  addedBytes?(frame: Frame): number;
}

const isIp = (etherType: number): boolean => etherType === 0x0800 || etherType === 0x86dd;

function afterEtherType(view: DataView, type: number, start: number, end: number): number {
  let at = start;
  while ((type === 0x8100 || type === 0x88a8 || type === 0x9100) && at + 4 <= end) {
    type = view.getUint16(at + 2);
    at += 4;
  }
  if (isIp(type)) return at;
  if (type === 0x8847 || type === 0x8848) return afterMpls(view, at, end);
  if (type === 0x8864) return afterPpp(view, at + 6, end);
  return type <= 1500 ? afterSnap(view, at, end) : NOT_IP;
}

/** MPLS does not name what it carries; the IP reader goes by the version field. */
function afterMpls(view: DataView, start: number, end: number): number {
  let at = start + 4;
  while (at <= end && !(view.getUint8(at - 2) & 1)) at += 4;
  if (at >= end || view.getUint8(at) >> 4 !== 0) return at <= end ? at : NOT_IP;
  // A control word starts with zeros, and an Ethernet frame follows it.
  const ipAt = at + 4 + ETHERNET_HEADER_BYTES;
  return ipAt <= end && isIp(view.getUint16(ipAt - 2)) ? ipAt : NOT_IP;
}

function afterSnap(view: DataView, at: number, end: number): number {
  if (at + 8 > end || view.getUint32(at) !== 0xaaaa0300) return NOT_IP;
  return isIp(view.getUint16(at + 6)) ? at + 8 : NOT_IP;
}

/** The address and control bytes may be left out, and the protocol may be cut to one byte. */
function afterPpp(view: DataView, start: number, end: number): number {
  if (start + 4 > end) return NOT_IP;
  const at = view.getUint16(start) === 0xff03 ? start + 2 : start;
  const isShort = (view.getUint8(at) & 1) === 1;
  const protocol = isShort ? view.getUint8(at) : view.getUint16(at);
  const next = at + (isShort ? 1 : 2);
  if (protocol === 0x0281 || protocol === 0x0283) return afterMpls(view, next, end);
  return protocol === 0x21 || protocol === 0x57 ? next : NOT_IP;
}

function afterWifi(view: DataView, at: number, end: number): number {
  if (at + 2 > end) return NOT_IP;
  const [kind, flags] = [view.getUint8(at), view.getUint8(at + 1)];
  if ((kind & 0x0c) !== 0x08) return NOT_IP;
  const fourthAddressBytes = (flags & 3) === 3 ? 6 : 0;
  const qosBytes = kind & 0x80 ? (flags & 0x80 ? 6 : 2) : 0;
  return afterSnap(view, at + 24 + fourthAddressBytes + qosBytes, end);
}

function withEtherType(typeAt: number, headerBytes: number): Link {
  return {
    findIp: (view, start, end) =>
      start + headerBytes > end
        ? NOT_IP
        : afterEtherType(view, view.getUint16(start + typeAt), start + headerBytes, end),
  };
}

/** Linux's cooked header stands in for the real one, which is known only for Ethernet and loopback devices. */
function cooked(typeAt: number, deviceAt: number, headerBytes: number): Link {
  return {
    ...withEtherType(typeAt, headerBytes),
    addedBytes: ({ view, start }) => {
      const device = view.getUint16(start + deviceAt);
      return device === 1 || device === 772 ? headerBytes - ETHERNET_HEADER_BYTES : headerBytes;
    },
  };
}

const ETHERNET = withEtherType(12, ETHERNET_HEADER_BYTES);
const CISCO_HDLC = withEtherType(2, 4);
const RAW_IP: Link = { findIp: (_view, start) => start };
/** The address family that comes first differs from system to system, in number and in byte order. */
const BSD_LOOPBACK: Link = { findIp: (_view, start) => start + 4 };
const PPP: Link = {
  findIp: (view, start, end) =>
    start < end && (view.getUint8(start) & 0x7f) === 0x0f
      ? CISCO_HDLC.findIp(view, start, end)
      : afterPpp(view, start, end),
};
const RADIOTAP: Link = {
  findIp: (view, start, end) =>
    start + 4 > end ? NOT_IP : afterWifi(view, start + view.getUint16(start + 2, true), end),
  addedBytes: ({ view, start }) => view.getUint16(start + 2, true),
};

/** By the link type numbers of pcap and pcapng. */
export const LINKS = new Map<number, Link>([
  [0, BSD_LOOPBACK],
  [1, ETHERNET],
  [9, PPP],
  [12, RAW_IP],
  [14, RAW_IP],
  [50, PPP],
  [51, { findIp: (view, start, end) => afterPpp(view, start + 6, end) }],
  [101, RAW_IP],
  [104, CISCO_HDLC],
  [105, { findIp: afterWifi }],
  [108, BSD_LOOPBACK],
  [113, cooked(14, 2, 16)],
  [127, RADIOTAP],
  [204, { findIp: (view, start, end) => afterPpp(view, start + 1, end), addedBytes: () => 1 }],
  [228, RAW_IP],
  [229, RAW_IP],
  [276, cooked(0, 8, 20)],
]);

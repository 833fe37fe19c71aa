import type { Frame } from '../container/frame.js';
import { afterEthernet, afterEtherType, afterPpp, ETHERNET_HEADER_BYTES, NOT_IP } from './framing.js';
import { AVS, BARE_WIFI, PPI, PRISM, RADIOTAP, type RadioLink } from './wifi.js';

/** A link whose frames each hold one packet. */
export interface Link {
  /** Where the IP header starts, or `NOT_IP`. */
  findIp(view: DataView, start: number, end: number): number;
  /** What the capturing host put before the frame, beyond what went over the wire. */
  addedBytes?(frame: Frame): number;
  /** For a link that stands for all of a host's interfaces: the packet's `point`. */
  pointOf?(frame: Frame): number;
}

const OUTGOING = 4;

function withEtherType(typeAt: number, headerBytes: number): Link {
  return {
    findIp: (view, start, end) =>
      start + headerBytes > end
        ? NOT_IP
        : afterEtherType(view, view.getUint16(start + typeAt), start + headerBytes, end),
  };
}

/** Linux's cooked header stands in for the real one, which is known only for Ethernet and loopback devices. */
function cooked(typeAt: number, deviceAt: number, headerBytes: number, pointOf: Link['pointOf']): Link {
  return {
    pointOf,
    ...withEtherType(typeAt, headerBytes),
    addedBytes: ({ view, start }) => {
      const device = view.getUint16(start + deviceAt);
      return device === 1 || device === 772 ? headerBytes - ETHERNET_HEADER_BYTES : headerBytes;
    },
  };
}

const SLL = cooked(14, 2, 16, ({ view, start }) => Number(view.getUint16(start) === OUTGOING));
const SLL2 = cooked(
  0,
  8,
  20,
  ({ view, start }) => 2 * view.getUint16(start + 6) + Number(view.getUint8(start + 10) === OUTGOING),
);
/** Windows' pktmon also gives this type to the frames of a Wi-Fi card. */
export const ETHERNET: Link = { findIp: afterEthernet };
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

/** Its number in a file. */
export const ETHERNET_LINK_TYPE = 1;

/** By the link type numbers of pcap and pcapng. */
export const LINKS = new Map<number, Link>([
  [0, BSD_LOOPBACK],
  [ETHERNET_LINK_TYPE, ETHERNET],
  [9, PPP],
  [12, RAW_IP],
  [14, RAW_IP],
  [50, PPP],
  [51, { findIp: (view, start, end) => afterPpp(view, start + 6, end) }],
  [101, RAW_IP],
  [104, CISCO_HDLC],
  [108, BSD_LOOPBACK],
  [113, SLL],
  [204, { findIp: (view, start, end) => afterPpp(view, start + 1, end), addedBytes: () => 1 }],
  [228, RAW_IP],
  [229, RAW_IP],
  [276, SLL2],
]);

/** The links of 802.11 frames, by the same numbers. */
export const RADIO_LINKS = new Map<number, RadioLink>([
  [105, BARE_WIFI],
  [119, PRISM],
  [127, RADIOTAP],
  [163, AVS],
  [192, PPI],
]);

// The headers that may stand before IP, on a link or in a tunnel. Each function gives an offset, or `NOT_IP`.

/** In place of an offset: the frame holds something other than IP, or too little to tell. */
export const NOT_IP = -1;
/** Two addresses and a type. */
export const ETHERNET_HEADER_BYTES = 14;
/** The type by which a tunnel says that it carries whole Ethernet frames. */
const BRIDGED_ETHERNET = 0x6558;

const isIp = (etherType: number): boolean => etherType === 0x0800 || etherType === 0x86dd;

/** Where IP starts in a payload of this type, past any VLAN tags, MPLS labels, PPPoE or SNAP. */
export function afterEtherType(view: DataView, type: number, start: number, end: number): number {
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
export function afterMpls(view: DataView, start: number, end: number): number {
  let at = start + 4;
  while (at <= end && !(view.getUint8(at - 2) & 1)) at += 4;
  if (at >= end || view.getUint8(at) >> 4 !== 0) return at <= end ? at : NOT_IP;
  // A control word starts with zeros, and an Ethernet frame follows it.
  const ipAt = at + 4 + ETHERNET_HEADER_BYTES;
  return ipAt <= end && isIp(view.getUint16(ipAt - 2)) ? ipAt : NOT_IP;
}

/** Where IP starts after an 802.2 SNAP header. */
export function afterSnap(view: DataView, at: number, end: number): number {
  if (at + 8 > end || view.getUint32(at) !== 0xaaaa0300) return NOT_IP;
  return isIp(view.getUint16(at + 6)) ? at + 8 : NOT_IP;
}

/** The address and control bytes may be left out, and the protocol may be cut to one byte. */
export function afterPpp(view: DataView, start: number, end: number): number {
  if (start + 4 > end) return NOT_IP;
  const at = view.getUint16(start) === 0xff03 ? start + 2 : start;
  const isShort = (view.getUint8(at) & 1) === 1;
  const protocol = isShort ? view.getUint8(at) : view.getUint16(at);
  const next = at + (isShort ? 1 : 2);
  if (protocol === 0x0281 || protocol === 0x0283) return afterMpls(view, next, end);
  return protocol === 0x21 || protocol === 0x57 ? next : NOT_IP;
}

/** Where IP starts in an Ethernet frame. */
export function afterEthernet(view: DataView, start: number, end: number): number {
  const at = start + ETHERNET_HEADER_BYTES;
  return at > end ? NOT_IP : afterEtherType(view, view.getUint16(at - 2), at, end);
}

/** As `afterEtherType`, for a tunnel, which may also carry whole frames. */
export function afterTunnelType(view: DataView, type: number, at: number, end: number): number {
  return type === BRIDGED_ETHERNET ? afterEthernet(view, at, end) : afterEtherType(view, type, at, end);
}

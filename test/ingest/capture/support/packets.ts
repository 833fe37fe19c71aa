// Builds packets byte by byte, with nothing from src/. The system tests check these against tshark.

type Part = Buffer | number[];

export const join = (...parts: Part[]) => Buffer.concat(parts.map((part) => Buffer.from(part)));
export const u16 = (value: number) => [(value >> 8) & 0xff, value & 0xff];
export const u32 = (value: number) => [...u16(value >>> 16), ...u16(value)];
export const padTo = (bytes: Buffer, length: number) =>
  Buffer.concat([bytes], Math.max(length, bytes.length));
export const padToWord = (bytes: Buffer) => padTo(bytes, Math.ceil(bytes.length / 4) * 4);

export interface Addressing {
  from?: string;
  to?: string;
  fromPort?: number;
  toPort?: number;
  ipId?: number;
  ttl?: number;
}

export const OUT = { from: '192.0.2.1', to: '198.51.100.2', fromPort: 40000, toPort: 5004 };
export const BACK = { from: OUT.to, to: OUT.from, fromPort: OUT.toPort, toPort: OUT.fromPort };
export const OUT_V6 = { ...OUT, from: '2001:db8::1', to: '2001:db8::2' };
export const BACK_V6 = { ...BACK, from: OUT_V6.to, to: OUT_V6.from };

function addressBytes(address: string) {
  if (!address.includes(':')) return address.split('.').map(Number);
  const [head, tail] = address
    .split('::')
    .map((half) => half.split(':').flatMap((group) => u16(parseInt(group, 16))));
  return [...head, ...new Array(16 - head.length - tail.length).fill(0), ...tail];
}

export function ip(
  protocol: number,
  body: Buffer,
  addressing: Addressing = {},
  { options = [] as number[], fragment = 0 } = {},
) {
  const { from, to, ipId = 0, ttl = 60 } = { ...OUT, ...addressing };
  const addresses = [...addressBytes(from), ...addressBytes(to)];
  if (from.includes(':')) return join([0x60, 0, 0, 0], u16(body.length), [protocol, ttl], addresses, body);
  const length = 20 + options.length + body.length;
  const start = [0x45 + options.length / 4, 0, ...u16(length), ...u16(ipId), ...u16(fragment)];
  return join(start, [ttl, protocol, 0, 0], addresses, options, body);
}

export function datagram(payload: Buffer, addressing: Addressing = {}) {
  const { fromPort, toPort } = { ...OUT, ...addressing };
  return join(u16(fromPort), u16(toPort), u16(8 + payload.length), [0, 0], payload);
}

export const MAC_ADDRESSES = [2, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1];
export const isV6 = (packet: Buffer) => packet[0] >> 4 === 6;
export const etherType = (packet: Buffer) => u16(isV6(packet) ? 0x86dd : 0x0800);
export const ethernet = (packet: Buffer) => join(MAC_ADDRESSES, etherType(packet), packet);
export const udp = (payload: Buffer, addressing: Addressing = {}) =>
  ethernet(ip(17, datagram(payload, addressing), addressing));

export function echo(kind: 'request' | 'reply', id: number, seq: number, addressing: Addressing) {
  const version6 = addressing.from?.includes(':');
  const type = kind === 'request' ? (version6 ? 128 : 8) : version6 ? 129 : 0;
  return ethernet(ip(version6 ? 58 : 1, padTo(join([type, 0, 0, 0], u16(id), u16(seq)), 64), addressing));
}

export const SSRC = 0x1234abcd;

export function rtp(seq: number, ticks: number, { ssrc = SSRC, type = 0, extension = [] as number[] } = {}) {
  const elements = padToWord(join(extension));
  const header = join([extension.length ? 0x90 : 0x80, type], u16(seq), u32(ticks), u32(ssrc));
  return padTo(
    extension.length ? join(header, u16(0xbede), u16(elements.length / 4), elements) : header,
    172,
  );
}

/** The times in tests count from here. */
export const EPOCH_SECONDS = 1_700_000_000;

export function ntp(seconds: number) {
  const whole = Math.floor(seconds);
  return [...u32(EPOCH_SECONDS + 2_208_988_800 + whole), ...u32(Math.floor((seconds - whole) * 2 ** 32))];
}

export const stamp = (seq: number, seconds: number) => padTo(join(u32(seq), ntp(seconds), [0, 1]), 44);

export function reflection(probe: Buffer, seq: number, receivedSeconds: number | null) {
  const time = receivedSeconds === null ? [...u32(0), ...u32(0)] : ntp(receivedSeconds);
  const sent = receivedSeconds === null ? ntp(0) : time;
  return padTo(join(u32(seq), sent, [0, 1, 0, 0], time, probe.subarray(0, 14), [0, 0, 60]), 44);
}

// STAMP test packets (RFC 8762 section 4, with the session id of RFC 8972), which TWAMP-Light shares.
// Signing is left to the caller, so that reading a capture needs no cryptography.

/** The UDP port that STAMP and TWAMP-Light were assigned. */
export const STAMP_PORT = 862;

/** Where each field starts. A sender's packet ends after `sessionId`; the sequence number is always at 0. */
export interface StampLayout {
  time: number;
  errorEstimate: number;
  sessionId: number;
  receiveTime: number;
  senderSeq: number;
  senderTime: number;
  senderErrorEstimate: number;
  senderTtl: number;
  /** Of either packet, without padding. */
  baseBytes: number;
  shortestSenderBytes: number;
  shortestReflectorBytes: number;
}

/** Of the unauthenticated mode. */
export const OPEN_LAYOUT: StampLayout = {
  time: 4,
  errorEstimate: 12,
  sessionId: 14,
  receiveTime: 16,
  senderSeq: 24,
  senderTime: 28,
  senderErrorEstimate: 36,
  senderTtl: 40,
  baseBytes: 44,
  // TWAMP-Light has no session id, and some of its reflectors stop before the TTL.
  shortestSenderBytes: 14,
  shortestReflectorBytes: 38,
};

/** Of the authenticated mode, whose last 16 bytes are the signature. */
export const AUTHENTICATED_LAYOUT: StampLayout = {
  time: 16,
  errorEstimate: 24,
  sessionId: 26,
  receiveTime: 32,
  senderSeq: 48,
  senderTime: 64,
  senderErrorEstimate: 72,
  senderTtl: 80,
  baseBytes: 112,
  shortestSenderBytes: 112,
  shortestReflectorBytes: 112,
};

/** In two parts, because a double holds epoch time only to 0.24 µs. */
export interface StampTime {
  /** Since 1970. */
  wholeSeconds: number;
  /** From 0 up to 1. */
  fractionSeconds: number;
}

interface SenderPacket {
  seq: number;
  /** Null where the field is all zeros, which stands for "no time". */
  sent: StampTime | null;
  /** The raw 16 bits. `PTP_FLAG` in it gives the format of this end's times. */
  errorEstimate: number;
  sessionId: number;
}

/** `seq`, `sent` and `errorEstimate` are the reflector's own. */
export interface ReflectorPacket extends SenderPacket {
  received: StampTime | null;
  senderSeq: number;
  senderSent: StampTime | null;
  senderErrorEstimate: number;
  /** 0 if the reflector does not say. */
  senderTtl: number;
}

/** The bit of an error estimate that says its end's times are in PTP's format, not NTP's. */
export const PTP_FLAG = 0x4000;
/** Not synchronised, NTP format, and 2^(22 − 32) s of error: about a millisecond. */
export const UNSYNCHRONISED_ERROR_ESTIMATE = (22 << 8) | 1;
/** From our reflector: 83 × 2^−16 s. The odd multiplier tells it from other reflectors. */
export const PROMPT_ERROR_ESTIMATE = (16 << 8) | 83;
/** From our reflector, when the packet may have waited for it: 83 × 2^−3 s. Do not use the receive time. */
export const STALLED_ERROR_ESTIMATE = (29 << 8) | 83;

/** Whether a reply with this error estimate is from `queuescope reflect`. */
export const isOwnReflector = (errorEstimate: number): boolean =>
  errorEstimate === PROMPT_ERROR_ESTIMATE || errorEstimate === STALLED_ERROR_ESTIMATE;

const NTP_SECONDS_AT_1970 = 2_208_988_800;
const TIME_BYTES = 8;

function readTime(bytes: Buffer, at: number, errorEstimate: number): StampTime | null {
  const seconds = bytes.readUInt32BE(at);
  const fraction = bytes.readUInt32BE(at + 4);
  if (seconds === 0 && fraction === 0) return null;
  if (errorEstimate & PTP_FLAG) {
    return fraction < 1e9 ? { wholeSeconds: seconds, fractionSeconds: fraction / 1e9 } : null;
  }
  // The count wraps in 2036. Taking its lower half for the next era covers 1968 to 2104.
  const since1900 = seconds < 2 ** 31 ? seconds + 2 ** 32 : seconds;
  return { wholeSeconds: since1900 - NTP_SECONDS_AT_1970, fractionSeconds: fraction / 2 ** 32 };
}

/** Writes a time in the format that `errorEstimate` names. */
function writeTime(bytes: Buffer, at: number, time: StampTime | null, errorEstimate: number): void {
  if (!time) return void bytes.fill(0, at, at + TIME_BYTES);
  const isPtp = (errorEstimate & PTP_FLAG) !== 0;
  const steps = isPtp ? 1e9 : 2 ** 32;
  bytes.writeUInt32BE((time.wholeSeconds + (isPtp ? 0 : NTP_SECONDS_AT_1970)) >>> 0, at);
  bytes.writeUInt32BE(Math.min(Math.round(time.fractionSeconds * steps), steps - 1), at + 4);
}

/** Null if the packet is too short. `length` bytes from `offset` must be in the buffer. */
export function decodeSenderPacket(
  bytes: Buffer,
  offset: number,
  length: number,
  layout: StampLayout = OPEN_LAYOUT,
): SenderPacket | null {
  if (length < layout.shortestSenderBytes) return null;
  const errorEstimate = bytes.readUInt16BE(offset + layout.errorEstimate);
  return {
    seq: bytes.readUInt32BE(offset),
    sent: readTime(bytes, offset + layout.time, errorEstimate),
    errorEstimate,
    sessionId: length >= layout.sessionId + 2 ? bytes.readUInt16BE(offset + layout.sessionId) : 0,
  };
}

/** Null if the packet is too short. A sender's packet with zero padding decodes with `received` null. */
export function decodeReflectorPacket(
  bytes: Buffer,
  offset: number,
  length: number,
  layout: StampLayout = OPEN_LAYOUT,
): ReflectorPacket | null {
  if (length < layout.shortestReflectorBytes) return null;
  const errorEstimate = bytes.readUInt16BE(offset + layout.errorEstimate);
  const senderErrorEstimate = bytes.readUInt16BE(offset + layout.senderErrorEstimate);
  return {
    seq: bytes.readUInt32BE(offset),
    sent: readTime(bytes, offset + layout.time, errorEstimate),
    errorEstimate,
    sessionId: bytes.readUInt16BE(offset + layout.sessionId),
    received: readTime(bytes, offset + layout.receiveTime, errorEstimate),
    senderSeq: bytes.readUInt32BE(offset + layout.senderSeq),
    senderSent: readTime(bytes, offset + layout.senderTime, senderErrorEstimate),
    senderErrorEstimate,
    senderTtl: length > layout.senderTtl ? bytes[offset + layout.senderTtl] : 0,
  };
}

/** Writes over the start of `bytes`, and leaves the padding after the base as it is. */
export function encodeSenderPacket(bytes: Buffer, packet: SenderPacket, layout = OPEN_LAYOUT): void {
  bytes.fill(0, 0, Math.min(bytes.length, layout.baseBytes));
  bytes.writeUInt32BE(packet.seq >>> 0, 0);
  writeTime(bytes, layout.time, packet.sent, packet.errorEstimate);
  bytes.writeUInt16BE(packet.errorEstimate, layout.errorEstimate);
  if (bytes.length >= layout.sessionId + 2) bytes.writeUInt16BE(packet.sessionId, layout.sessionId);
}

/** As `encodeSenderPacket`. `bytes` holds at least the layout's `shortestReflectorBytes`. */
export function encodeReflectorPacket(bytes: Buffer, packet: ReflectorPacket, layout = OPEN_LAYOUT): void {
  encodeSenderPacket(bytes, packet, layout);
  writeTime(bytes, layout.receiveTime, packet.received, packet.errorEstimate);
  bytes.writeUInt32BE(packet.senderSeq >>> 0, layout.senderSeq);
  writeTime(bytes, layout.senderTime, packet.senderSent, packet.senderErrorEstimate);
  bytes.writeUInt16BE(packet.senderErrorEstimate, layout.senderErrorEstimate);
  if (bytes.length > layout.senderTtl) bytes[layout.senderTtl] = packet.senderTtl;
}

import {
  AUTHENTICATED_LAYOUT,
  decodeReflectorPacket,
  decodeSenderPacket,
  OPEN_LAYOUT,
  STAMP_PORT,
  type ReflectorPacket,
  type StampLayout,
} from '../../stamp-codec.js';
import type { Packet } from '../packet/packet.js';
import { Sighting } from './sighting.js';

const NTP_SECONDS_AT_1970 = 2_208_988_800;
/** Twelve days. */
const NEAR_SECONDS = 2 ** 20;
const MOST_REFLECTOR_SECONDS = 10;

function layoutOf(packet: Packet): StampLayout {
  const mayBeSigned =
    packet.payloadBytes >= AUTHENTICATED_LAYOUT.baseBytes &&
    packet.capturedBytes >= AUTHENTICATED_LAYOUT.sessionId + 2;
  return mayBeSigned && (packet.int32(4) | packet.int32(8)) === 0 ? AUTHENTICATED_LAYOUT : OPEN_LAYOUT;
}

/** In one comparison: a test of the sign would go either way on random bytes, which costs more than all the rest. */
const isNear = (a: number, b: number): boolean => (a - b + NEAR_SECONDS) >>> 0 < 2 * NEAR_SECONDS;

/**
 * A quick test that rules out most other traffic. STAMP has no signature, so this asks for its port,
 * its zero bytes, or a clock that is near the capture's or near where an unset one starts.
 */
export function mayBeStamp(packet: Packet): boolean {
  if (packet.capturedBytes < 12 || packet.payloadBytes < OPEN_LAYOUT.shortestSenderBytes) return false;
  const { time } = layoutOf(packet);
  const seconds = packet.int32(time);
  if ((seconds | packet.int32(time + 4)) === 0) return false;
  if (packet.destinationPort === STAMP_PORT || packet.sourcePort === STAMP_PORT) return true;
  if (packet.payloadBytes === OPEN_LAYOUT.shortestSenderBytes) return true;
  // Bytes that must be zero: in either end's packet, or if those are cut off, in the sender's.
  const zeroAt = packet.capturedBytes >= 40 ? 38 : 16;
  if (zeroAt + 2 <= packet.capturedBytes && packet.uint16(zeroAt) === 0) return true;
  const sinceNtp = (seconds - (NTP_SECONDS_AT_1970 | 0)) | 0;
  const now = (packet.originSeconds + packet.seconds) | 0;
  return isNear(sinceNtp, now) || isNear(seconds, now) || isNear(sinceNtp, 0) || isNear(seconds, 0);
}

/** A reflector's packet, if it has the look of one: a time of arrival just before the time of sending. */
export function readReflection(packet: Packet): ReflectorPacket | undefined {
  const layout = layoutOf(packet);
  if (packet.capturedBytes < layout.senderErrorEstimate + 2) return undefined;
  const gapSeconds = packet.int32(layout.time) - packet.int32(layout.receiveTime);
  if (Math.abs(gapSeconds) > MOST_REFLECTOR_SECONDS && packet.int32(layout.receiveTime) !== 0)
    return undefined;
  if ((packet.int32(layout.senderTime) | packet.int32(layout.senderTime + 4)) === 0) return undefined;
  return decodeReflectorPacket(padded(packet, layout), 0, layout.baseBytes, layout) ?? undefined;
}

/** A sender's packet, for one that `mayBeStamp`. */
export function sightStamp(packet: Packet): Sighting | undefined {
  const layout = layoutOf(packet);
  const probe = decodeSenderPacket(padded(packet, layout), 0, layout.baseBytes, layout);
  if (!probe?.sent) return undefined;
  return new Sighting('stamp', packet, probe.seq, probe.sent.wholeSeconds, probe.sent.fractionSeconds);
}

/** A snap length may cut off fields that do not matter here; they read as zeros. */
function padded(packet: Packet, { baseBytes }: StampLayout): Buffer {
  return packet.capturedBytes >= baseBytes ? packet.payload() : Buffer.concat([packet.payload()], baseBytes);
}

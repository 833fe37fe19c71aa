// The datagrams of traffic generators. Each starts with a counter and the time of sending.
import { YEAR_2000_SECONDS } from '../clocks.js';
import type { Packet } from '../packet/packet.js';
import { Sighting } from './sighting.js';

const MOST_SIMULATED_DELAY_SECONDS = 60;

/** A quick test that rules out most other traffic: each starts with a count of microseconds or with its length, or is simulated. */
export function mayBeOfTestTool(packet: Packet): boolean {
  if (packet.capturedBytes < 12) return false;
  if (packet.uint32(4) < 1e6 || packet.uint32(8) < 1e6) return true;
  return packet.uint16(0) === packet.payloadBytes || packet.originSeconds < YEAR_2000_SECONDS;
}

/** Seconds, microseconds, then a counter from 1. Nothing says if that has 32 bits or 64, but a zero upper half. */
export function sightIperf3(packet: Packet): Sighting | undefined {
  if (packet.capturedBytes < 12 || packet.uint32(4) >= 1e6) return undefined;
  const seq = packet.uint32(8) || (packet.capturedBytes >= 16 ? packet.uint32(12) : 0);
  return seq === 0
    ? undefined
    : new Sighting('iperf3', packet, seq, packet.uint32(0), packet.uint32(4) / 1e6);
}

/** A counter, Unix seconds, microseconds. Negative counters close the test and are not probes. */
export function sightIperf2(packet: Packet): Sighting | undefined {
  if (packet.capturedBytes < 12 || packet.uint32(8) >= 1e6) return undefined;
  if (packet.int32(0) < 0 || packet.int32(4) < YEAR_2000_SECONDS) return undefined;
  // STAMP with a PTP time has the same first fields, and then an error estimate that says "PTP" and is not zero.
  if (packet.capturedBytes >= 14 && packet.uint8(12) & 0x40 && packet.uint8(13) !== 0) return undefined;
  return new Sighting('iperf2', packet, packet.int32(0), packet.int32(4), packet.uint32(8) / 1e6);
}

/** Length, version 2, flags, flow, counter, seconds, microseconds. */
export function sightMgen(packet: Packet): Sighting | undefined {
  if (packet.capturedBytes < 20 || packet.uint16(0) !== packet.payloadBytes) return undefined;
  if (packet.uint8(2) !== 2 || packet.uint32(16) >= 1e6) return undefined;
  const sighting = new Sighting('mgen', packet, packet.uint32(8), packet.uint32(12), packet.uint32(16) / 1e6);
  sighting.ssrc = packet.int32(4);
  return sighting;
}

/** ns-3's SeqTsHeader: a counter, then nanoseconds on the same clock as the capture's. */
export function sightNs3(packet: Packet): Sighting | undefined {
  if (packet.originSeconds >= YEAR_2000_SECONDS || packet.capturedBytes < 12) return undefined;
  const nanoseconds = packet.uint32(4) * 2 ** 32 + packet.uint32(8);
  const delaySeconds = packet.originSeconds + packet.seconds - nanoseconds / 1e9;
  // A microsecond capture rounds the time of arrival down.
  if (nanoseconds === 0 || delaySeconds < -1e-6 || delaySeconds > MOST_SIMULATED_DELAY_SECONDS)
    return undefined;
  // Where STAMP has its error estimate.
  if (packet.capturedBytes >= 14 && packet.uint16(12) !== 0) return undefined;
  return new Sighting(
    'ns3',
    packet,
    packet.uint32(0),
    Math.floor(nanoseconds / 1e9),
    (nanoseconds % 1e9) / 1e9,
  );
}

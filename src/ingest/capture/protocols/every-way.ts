import type { Packet } from '../packet/packet.js';
import { isRtpOrRtcp, mayBeRtp, sightRtp } from './rtp.js';
import type { SequencedKind, Sighting } from './sighting.js';
import { mayBeStamp, sightStamp } from './stamp.js';
import { sightIperf2, sightIperf3, sightMgen, sightNs3 } from './test-tools.js';

/** How to read a UDP packet as each protocol, the one with the strictest layout first. */
export const SIGHTERS: Record<SequencedKind, (packet: Packet) => Sighting | undefined> = {
  rtp: (packet) => (mayBeRtp(packet) ? sightRtp(packet) : undefined),
  iperf3: sightIperf3,
  iperf2: sightIperf2,
  mgen: sightMgen,
  ns3: sightNs3,
  stamp: (packet) => (mayBeStamp(packet) ? sightStamp(packet) : undefined),
};
const EVERY_SIGHTER = Object.values(SIGHTERS);
/** No generator's first field has its top bit set, and RTP's fields would pass for theirs. */
const RTP_LIKE_SIGHTERS = [SIGHTERS.rtp, SIGHTERS.stamp];

/** A UDP packet as each protocol that it could be. */
export function sightEveryWay(packet: Packet): Sighting[] {
  const sighters = isRtpOrRtcp(packet) ? RTP_LIKE_SIGHTERS : EVERY_SIGHTER;
  return sighters.map((sight) => sight(packet)).filter((sighting) => sighting !== undefined);
}

import type { Packet } from '../packet/packet.js';
import { mayBeRtp, sightRtp } from './rtp.js';
import type { Sighting } from './sighting.js';
import { mayBeStamp, sightStamp } from './stamp.js';
import { sightIperf2, sightIperf3, sightMgen, sightNs3 } from './test-tools.js';

/** A UDP packet as each protocol that it could be, the one with the strictest layout first. */
export function sightEveryWay(packet: Packet): Sighting[] {
  return [
    mayBeRtp(packet) ? sightRtp(packet) : undefined,
    sightIperf3(packet),
    sightIperf2(packet),
    sightMgen(packet),
    sightNs3(packet),
    mayBeStamp(packet) ? sightStamp(packet) : undefined,
  ].filter((sighting) => sighting !== undefined);
}

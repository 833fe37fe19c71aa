// Where the buffer drains between two probes, their neighbours say nothing. But the levels still end in a wall
// instead of thinning out, and are within one packet of it about as often as probes are lost.
import { quantileOf } from '../../numerics/order.js';
import type { Levels } from './levels.js';

/** Enough losses to know their rate within a third. */
const MIN_LOSSES = 30;
/** Every queue of a packet or two ends in a wall, that of one packet's own length. */
const MIN_PACKETS = 3;
/** The wall is read where so few probes lie beyond it: this share of the losses, and at most this share of all. */
const BEYOND = { lossShare: 0.05, mostShare: 0.01 };
/** "About as often": within this factor of the losses, though never more than this share is asked for. */
const FREQUENCY = { factor: 4.5, enoughShare: 0.3 };
/** So many packets past the wall, only this share of those in the last packet may be left. */
const SHEER = { packets: 0.3, share: 0.02 };
/** Any trace may have a few probes that a host held up. */
const STALLS = 2.5;
/** Keeps a whole count one packet below the wall out of the last packet. */
const ALMOST_ONE = 0.99;

/** `lossOdds` are the losses for each timed probe. */
export function endsInWall(levels: Levels, lossCount: number, lossOdds: number): boolean {
  const { sortedSeconds, packetSeconds } = levels;
  const wallSeconds = quantileOf(sortedSeconds, 1 - Math.min(BEYOND.lossShare * lossOdds, BEYOND.mostShare));
  const lastShare = levels.shareAbove(wallSeconds - ALMOST_ONE * packetSeconds);
  return (
    lossCount >= MIN_LOSSES &&
    wallSeconds > MIN_PACKETS * packetSeconds &&
    lastShare > Math.min(lossOdds / FREQUENCY.factor, FREQUENCY.enoughShare) &&
    lastShare < FREQUENCY.factor * lossOdds &&
    levels.shareAbove(wallSeconds + SHEER.packets * packetSeconds) <
      SHEER.share * lastShare + STALLS / sortedSeconds.length
  );
}

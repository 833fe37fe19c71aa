// The other traffic on a link that the load filled.
import type { Warning } from '../../../common/warning.js';
import type { ProbeBatch } from '../../../probes/batch.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import { around, atLeast, estimated, unknown } from '../../figure.js';
import type { TrafficFigures } from '../../findings.js';
import type { Stretch } from '../filling.js';
import type { Queue } from '../reading.js';

/** For a capacity that other traffic may have lowered unseen. */
export const SHARE_WARNING: Warning = {
  code: 'capacity-may-be-share',
  message:
    'The capacity is the rate that this load got of the bottleneck. If other traffic was using that too, it is faster.',
};

/** The rate of the companion's packets within the stretches, in bit/s. */
function companionBpsOf(companion: ProbeBatch | undefined, stretches: Stretch[]): number {
  let [bytes, seconds] = [0, 0];
  for (const [from, to] of companion ? stretches : []) {
    seconds += to - from;
    companion?.sentSeconds.forEach(
      (sent, i) => (bytes += sent >= from && sent < to ? companion.bytes[i] : 0),
    );
  }
  return seconds > 0 ? (8 * bytes) / seconds : 0;
}

/** What the load did not get of a full link went to others. `givenBps` is the capacity, if the user gave it. */
export function trafficOf(
  flow: ProbeFlow,
  { service, stretches }: Queue,
  givenBps: number | undefined,
): TrafficFigures {
  const marginBps = 8 * service.rateMargin;
  const availableBps = 8 * service.ownRate + companionBpsOf(flow.companion, stretches);
  const otherBps = (givenBps ?? 8 * service.rate) - availableBps;
  const unseen = unknown('Other traffic cannot be told from a slower link here. Give --capacity.');
  const shows = service.seesOthers || givenBps !== undefined;
  return {
    crossCarriedBps: shows
      ? estimated(otherBps > marginBps ? otherBps : 0, otherBps - marginBps, otherBps + marginBps)
      : unseen,
    crossOfferedBps: shows
      ? atLeast(otherBps - marginBps, 'What other traffic lost, or held back, does not show.')
      : unseen,
    availableBps: around(availableBps, marginBps),
    meanPacketBytes: unknown("The sizes of other traffic's packets do not show."),
  };
}

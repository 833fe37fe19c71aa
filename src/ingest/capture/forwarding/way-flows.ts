import type { Warning } from '../../../common/warning.js';
import { inSendingOrder } from '../../../probes/batch.js';
import { PLAIN_TRAITS, type ProbeFlow } from '../../../probes/flow.js';
import { FlowIds } from '../flow-ids.js';
import { unsplittableWarning } from '../offload.js';
import type { Route } from '../packet/route.js';
import type { Moment } from '../single/stream.js';
import type { Crossing } from './crossing.js';

const READ_AS_PAIR: Warning = {
  code: 'queue-on-capturing-host',
  message:
    'The capture holds each packet as it came in and as it left, and was read as a pair: these are the losses and delays of the capturing host. For the path before it, capture on one interface.',
};
/** One route into the host. */
export interface Way {
  route: Route;
  /** What NAT made of it. */
  exit?: Route;
  isEchoReply: boolean;
  /** By the point where the packets were first seen. Those that were queued before the capture began have another. */
  crossings: Map<number, Crossing>;
  lastSeconds: number;
  /** Whether it has had a packet since the last sweep. */
  isActive: boolean;
  id?: string;
  /** Set once the host is seen to queue its packets. */
  isQueued: boolean;
  /** Offload merged its datagrams on one side of the host and not on the other, so the two do not compare. */
  isMerged: boolean;
  isLocal: boolean;
}

/** Chooses, route by route, between reading the capture as a pair and reading it as it was seen. */
export class WayFlows {
  /** Of the flows that are left out. */
  readonly warnings = new Map<string, Warning>();
  private readonly ids = new FlowIds();

  /** The settled probes of the ways that the host queues, and those of `asSeen` for the others. */
  take(ways: readonly Way[], moment: Moment, resolutionSeconds: number, asSeen: ProbeFlow[]): ProbeFlow[] {
    const flows = ways.flatMap((way) => this.flowOf(way, moment, resolutionSeconds) ?? []);
    const replaced = new Set<string | undefined>(
      ways
        .filter(({ isQueued, isMerged }) => isQueued || isMerged)
        .flatMap(({ route, exit = route }) => [route.description, exit.description]),
    );
    const kept = asSeen.filter(({ route }) => !replaced.has(route));
    const taken = new Set(kept.map(({ id }) => id));
    return [
      ...kept,
      ...flows.map((flow) => (taken.has(flow.id) ? { ...flow, id: `${flow.id}-queued` } : flow)),
    ];
  }

  private flowOf(way: Way, moment: Moment, resolutionSeconds: number): ProbeFlow | undefined {
    const parts = [...way.crossings.values()].map((crossing) => ({ crossing, ...crossing.take(moment) }));
    const [{ crossing, probes, inFlight }] = parts.sort(
      (a, b) => b.crossing.forwarded - a.crossing.forwarded,
    );
    const { kind } = crossing;
    const stem = FlowIds.stem(way.isEchoReply ? 'reply' : kind.name, way.route, kind.ssrc);
    way.isMerged ||= crossing.isMerged;
    if (way.isMerged) return void this.warnings.set(stem, unsplittableWarning(stem));
    // A ping's round trip, from its first sighting, already takes in the queue that its request meets.
    if (!crossing.isFollowed || probes.length + inFlight === 0 || (kind.name === 'ping' && !way.isEchoReply))
      return undefined;
    way.isQueued ||= crossing.showsQueue(probes);
    if (!way.isQueued && (kind.proof || way.isEchoReply)) return undefined;
    way.id ??= this.ids.claim(stem);
    return {
      id: way.id,
      kind: kind.name,
      route: way.route.description,
      probes: inSendingOrder(probes),
      duplicates: 0,
      inFlight,
      traits: { ...PLAIN_TRAITS, clocks: 'shared', resolutionSeconds },
      warnings: [READ_AS_PAIR],
    };
  }
}

import type { CrossSpec } from '../scenario.js';

/** Whose packet it is. Fair queueing gives each of these objects a queue of its own. */
export interface Flow {
  /** The probes have number 1, and each source of cross traffic the next, which all its flows share. */
  id: number;
  kind: 'probe' | CrossSpec['kind'];
  /** Hears what became of each packet. Those that are delivered come in the order they were sent. */
  onFate?: (seq: number, passage: Passage) => void;
}

/** The probes' number in an ns-2 trace. */
export const PROBE_FLOW_ID = 1;

/** What became of a packet at a link. The link may reuse this record for its next packet. */
export class Passage {
  bytes = 0;
  offeredSeconds = NaN;
  /** Until its service began, or it was dropped from the queue. If it was dropped on arrival, the backlog that it met. */
  waitSeconds = NaN;
  /** When its service ends, unless it was dropped. */
  departureSeconds = NaN;
  /** When it reaches the far end, if it does. */
  arrivalSeconds = NaN;
  /** `dropped` by the queue, or `lost` on the wire after its service. */
  fate: 'delivered' | 'dropped' | 'lost' = 'delivered';
}

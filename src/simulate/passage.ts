import type { CrossSpec } from './scenario.js';

/** Whose packet it is. */
export interface FlowLabel {
  /** The probes are flow 1, and each source of cross traffic has the next number. */
  id: number;
  kind: 'probe' | CrossSpec['kind'];
}

export const PROBE_FLOW: FlowLabel = { id: 1, kind: 'probe' };

/** What became of a packet at a link. The link reuses this record for its next packet. */
export class Passage {
  bytes = 0;
  offeredSeconds = NaN;
  /** The backlog that the packet met. */
  waitSeconds = NaN;
  /** When its service ends, if there is room for it. */
  departureSeconds = NaN;
  /** When it reaches the far end, if it does. */
  arrivalSeconds = NaN;
  /** `dropped` by the queue, or `lost` on the wire after its service. */
  fate: 'delivered' | 'dropped' | 'lost' = 'delivered';
}

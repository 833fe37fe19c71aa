// What a reading of the packets hands to the kinds of queue, and what a kind answers.
import type { Warning } from '../common/warning.js';
import type { Estimate, Figure, LinkName, Period } from './report.js';

/** The size of a buffer, or what can be said of it. */
export type BufferFigures = Pick<Estimate, 'bufferSeconds' | 'bufferBytes' | 'bufferPackets' | 'queueLimit'>;

/** The other traffic at the bottleneck, averaged over the whole trace. */
export type TrafficFigures = Pick<
  Estimate,
  'crossCarriedBps' | 'crossOfferedBps' | 'availableBps' | 'meanPacketBytes'
>;

/** A mark that one kind of bottleneck leaves. */
export interface Sign {
  /** What was seen, as one sentence for the user. */
  evidence: string;
  /** What to do next, where what was seen calls for something other than the kind's usual advice. */
  advice?: string;
  /** Likewise for what it means to calls and games. */
  summary?: string;
}

/** The link's rate, and how it is served. */
export interface LinkFindings {
  kind: LinkName;
  capacityBps: Figure;
  burstBytes: Figure;
}

/** What a flow that is itself the load shows. A sign that is left out was not seen. */
export interface Findings {
  link: LinkFindings;
  /** The link was never full: the window, the application or the host was the limit. */
  slack?: Sign;
  /** Losses at a set rate, with no queue behind them. */
  policing?: Sign;
  /** Other flows were spared this one's queue. */
  isolation?: Sign;
  /** Drops or marks well before the queue was at its longest. */
  earlyDrops?: Sign;
  /** Losses at one height of the queue, and that height. */
  ceiling?: Sign & { buffer: BufferFigures };
  /** Why the kind is unknown, should no sign be there. */
  doubt: Sign;
  /** A backlog that the queue was seen to hold, and so a lower bound on an unseen ceiling; 0 if none. */
  heldSeconds: number;
  figures: TrafficFigures & Pick<Estimate, 'loadedWaitSeconds' | 'nonOverflowLossShare'>;
  /** When the flow filled the link. Null leaves it to the waits, as for light probes. */
  periods: Period[] | null;
  warnings: Warning[];
}

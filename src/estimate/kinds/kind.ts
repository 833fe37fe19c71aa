// What a kind of queue is shown, and what it must answer.
import type { ProbeTraits } from '../../probes/flow.js';
import type { Waits } from '../delay/waits.js';
import type { BufferFigures, Findings, Sign } from '../findings.js';
import type { Link } from '../link/link.js';
import type { Losses } from '../losses/losses.js';
import type { Estimate, FigureName, LinkName } from '../report.js';
import type { Spacing } from '../spacing.js';

/** What the earlier stages saw of light probes. */
export interface Sight {
  traits: ProbeTraits;
  spacing: Spacing;
  /** Of the loaded spells; of all the probes if there are none. */
  waits: Waits;
  /** Whether there are any loaded spells. */
  isLoaded: boolean;
  /** A load was seen to start, after an idle spell. */
  sawOnset: boolean;
  /** The rate of a transfer of ours that ran beside the probes, if one did. */
  transferBps?: number;
  link: Link;
  losses: Losses;
  outageLosses: number;
}

/** How a queue drops. */
export type Drops = 'overflow' | 'early-drop';

/** A kind's claim on what was seen. */
export interface Claim extends Sign {
  /** What the losses were, if the kind explains them. */
  drops?: Drops;
  /** Left out, the buffer gets a lower bound, or no figure if the kind has no size. */
  buffer?: BufferFigures;
}

/** One row of the table of kinds. */
export interface QueueKind {
  /** "Drop-tail queue". */
  title: string;
  /** Why it has no buffer size; null if it has one. */
  sizeless: string | null;
  /** Figures, beyond the buffer's, that make no sense for it. */
  omits: FigureName[];
  /** Null unless light probes show this kind. */
  inProbes(sight: Sight): Claim | null;
  /** Null unless a flow that is itself the load shows it. */
  inOwnLoad(findings: Findings): Claim | null | undefined;
  /** What it means for calls and games. */
  summary(estimate: Estimate): string;
  /** What to do next; null if nothing. */
  advice(estimate: Estimate, link: LinkName): string | null;
}

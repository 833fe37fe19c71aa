import type { Warning } from '../common/warning.js';
import { isLost, type ProbeBatch } from './batch.js';
import type { ConnectionSummary, TransferFacts } from './transfer.js';

/** What the input could and could not give. The estimate allows for each, and the report words it. */
export interface ProbeTraits {
  /** `round-trip`: a receive time is that of the reply, back at the sender. */
  delay: 'one-way' | 'round-trip';
  /**
   * `inferred`: worked out from a media clock or a print time, and near the true ones.
   * `nominal`: made up from sequence numbers, so only their order and the delays are real.
   */
  sendTimes: 'measured' | 'inferred' | 'nominal';
  /** `mixed`: a loss may have happened on the way back. */
  lossDirection: 'forward' | 'mixed';
  /** `unknown`: the input counts the losses, and does not say which probes they were. */
  lossOrder: 'known' | 'unknown';
  /** `shared`: one clock took both times, so there is no drift to remove. */
  clocks: 'shared' | 'separate';
  /** The coarsest step of the delays, where the format fixes one; 0 lets the estimator find it. */
  resolutionSeconds: number;
  /**
   * Set where the packets are themselves the load, and so no random sample of the path.
   * `tcp`: a transfer's segments. `check`: the load that `queuescope check` sends.
   */
  load?: 'tcp' | 'check';
}

/** What a table says when it says nothing. */
export const PLAIN_TRAITS: ProbeTraits = {
  delay: 'one-way',
  sendTimes: 'measured',
  lossDirection: 'forward',
  lossOrder: 'known',
  clocks: 'separate',
  resolutionSeconds: 0,
};

/** One sender's probes to one receiver. */
export interface ProbeFlow {
  id: string;
  /** What carried the probes, for people: `rtp`, `stamp`, `cbr`. */
  kind: string;
  /** Its source and destination, for people, where the id does not say. */
  route?: string;
  probes: ProbeBatch;
  /** Extra copies that arrived; they are not in `probes`. */
  duplicates: number;
  /** Sent, but still on their way when the input ended; they are not in `probes`. */
  inFlight: number;
  traits: ProbeTraits;
  /** What the reader noticed about this flow, beyond its traits. */
  warnings: Warning[];
  /** Light probes sent beside this load from another port, on the same clocks. Fair queueing spares them. */
  companion?: ProbeBatch;
  /** The rate, in whole frames, of a transfer of ours that loaded the path beside these probes. */
  transferBps?: number;
  /** What the TCP headers said beyond the probes. A daemon's window and a plain table have none. */
  transfer?: TransferFacts;
}

/** `sent` = `received` + `lost` + `inFlight`, all of distinct packets. */
export interface FlowSummary {
  id: string;
  kind: string;
  route?: string;
  sent: number;
  received: number;
  lost: number;
  duplicates: number;
  inFlight: number;
  /** Of a TCP transfer: its largest connections. */
  connections?: ConnectionSummary[];
}

/** A flow of these probes, plain in all that `details` leaves out. */
export function flowOf(probes: ProbeBatch, details: Partial<Omit<ProbeFlow, 'probes'>> = {}): ProbeFlow {
  const plain = {
    id: 'probes',
    kind: 'table',
    duplicates: 0,
    inFlight: 0,
    traits: PLAIN_TRAITS,
    warnings: [],
  };
  return { ...plain, ...details, probes };
}

/** The counts that `flows` and `analyze` print. */
export function summarizeFlow({
  id,
  kind,
  route,
  probes,
  duplicates,
  inFlight,
  transfer,
}: ProbeFlow): FlowSummary {
  let lost = 0;
  for (let i = 0; i < probes.length; i++) if (isLost(probes.receivedSeconds[i])) lost++;
  return {
    id,
    kind,
    ...(route && { route }),
    sent: probes.length + inFlight,
    received: probes.length - lost,
    lost,
    duplicates,
    inFlight,
    ...(transfer?.largestConnections && { connections: transfer.largestConnections }),
  };
}

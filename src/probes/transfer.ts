/** As a flow's id: whichever TCP transfer is the largest, or in a daemon's pipe, each of them. */
export const ANY_TRANSFER = 'tcp';

/** Whether a flow's id asks for TCP in a capture. */
export const namesTransfer = (flowId: string): boolean =>
  flowId === ANY_TRANSFER || flowId.startsWith('tcp-');

/** One connection of a transfer. Its id, as the flow to read, gives it alone. */
export interface ConnectionSummary {
  id: string;
  sent: number;
  lost: number;
}

/** Where a TCP transfer was captured. `both` is a pair of captures, one at each end. */
export const CAPTURE_PLACES = ['sender', 'receiver', 'middle', 'both'] as const;
/** One of `CAPTURE_PLACES`. */
export type CapturePlace = (typeof CAPTURE_PLACES)[number];

/** What the sender had in flight, and so what stopped it from sending more, shows only at the sender. */
export const showsLimits = (place: CapturePlace): boolean => place === 'sender' || place === 'both';

/** What the headers of a TCP transfer say beyond its probes. Counts are of segments as they crossed the wire. */
export interface TransferFacts {
  place: CapturePlace;
  /** How many connections carried data. */
  connections: number;
  /** Segments whose data had been sent before. */
  retransmissions: number;
  /** Those of them whose earlier copy arrived too. */
  needlessRetransmissions: number;
  /** Retransmissions that followed a silence, and not an acknowledgement. */
  timeouts: number;
  /** Segments that arrived after one that was sent later. */
  reordered: number;
  /** Segments that passed the capture's place without being recorded. They are among the probes, untimed. */
  uncaptured: number;
  /** Marks of congestion. Classic ECN echoes at most one a round trip, so the sender sees no more than that. */
  ecnMarks: number;
  /** From the first data to the last. What the next two leave of it is time in which the path set the pace. */
  activeSeconds: number;
  /** Time in which every connection that had data to send had filled its receiver's window. */
  receiverLimitedSeconds: number;
  /** Time in which no connection had data to send. This and the last are 0 unless the place `showsLimits`. */
  applicationLimitedSeconds: number;
  /** The largest window offered to the largest connection; 0 if the capture does not tell. */
  receiveWindowBytes: number;
  /** The shortest round trip of a handshake, which small packets made; 0 if the capture holds none. */
  handshakeSeconds: number;
  /** When each marked segment was sent, on the probes' clock, in order. A table does not keep these. */
  markedSentSeconds?: number[];
  /** By a probe's `seq`: a number that stands for its connection. A table does not keep these. */
  connectionOfSeq?: Uint32Array;
  /** Up to 20, the largest first. A table does not keep these. */
  largestConnections?: ConnectionSummary[];
}

/** The facts that are numbers. A table keeps these, and the place. */
export const TRANSFER_FIGURES = [
  'connections',
  'retransmissions',
  'needlessRetransmissions',
  'timeouts',
  'reordered',
  'uncaptured',
  'ecnMarks',
  'activeSeconds',
  'receiverLimitedSeconds',
  'applicationLimitedSeconds',
  'receiveWindowBytes',
  'handshakeSeconds',
] as const satisfies (keyof TransferFacts)[];

/** Where a TCP transfer was captured. `both` is a pair of captures, one at each end. */
export const CAPTURE_PLACES = ['sender', 'receiver', 'middle', 'both'] as const;
/** One of `CAPTURE_PLACES`. */
export type CapturePlace = (typeof CAPTURE_PLACES)[number];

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
  /** Time in which no connection had data to send. Not measured at the receiver, where it is 0. */
  applicationLimitedSeconds: number;
  /** The largest window that a receiver offered; 0 if the capture does not tell. */
  receiveWindowBytes: number;
  /** The shortest round trip of a handshake, which small packets made; 0 if the capture holds none. */
  handshakeSeconds: number;
  /** When each marked segment was sent, on the probes' clock, in order. A table does not keep these. */
  markedSentSeconds?: number[];
}

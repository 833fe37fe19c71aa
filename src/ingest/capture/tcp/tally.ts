/** What the connections of one path have seen so far. `TransferFacts` explains the counts that it shares. */
export class Tally {
  connections = 0;
  /** Only of segments that followed on from the one before. */
  dataBytes = 0;
  /** Rows handed over so far that the capture missed, that came late to it, and that were marked. */
  uncaptured = 0;
  late = 0;
  ecnMarks = 0;
  acks = 0;
  retransmissions = 0;
  needlessRetransmissions = 0;
  timeouts = 0;
  reordered = 0;
  /** Segments that the network delivered twice, or that the capture holds twice. */
  duplicates = 0;
  /** Gaps that a retransmission filled: losses between the sender and the capture's place. */
  lostBefore = 0;
  /** Segments that were seen and then sent again: losses beyond the capture's place, or needless fears of them. */
  resentAfter = 0;
  /** Acknowledgements whose options the snap length cut off. */
  cutAcks = 0;
}

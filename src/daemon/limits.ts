/** What a daemon takes at most. docs/daemon.md lists them for users. */
export const LIMITS = {
  postBytes: 16 * 2 ** 20,
  /** Of all the posts that are being read or handled. */
  postBytesAtOnce: 256 * 2 ** 20,
  postSeconds: 60,
  windowProbes: 1_000_000,
  flowsPerInput: 100,
  /** Estimates that the feed's `history` message holds. */
  recentPoints: 300,
  /** Points in one answer of the history route. */
  historyPoints: 10_000,
  feedMessageBytes: 64 * 2 ** 10,
  feedMessagesPerHeartbeat: 1000,
  /** HTTP connections, on top of the feed's clients and one for each path's sender. */
  spareConnections: 1000,
};

// The levels and yardsticks that the stages of this folder share.

/** A log-likelihood ratio above this arises by chance less than once in a thousand traces. */
export const SIGNIFICANT = Math.log(1000);
/** The same level for a test that picked its own threshold, which is worth about ten tries. */
export const SIGNIFICANT_AFTER_SEARCH = SIGNIFICANT + Math.log(10);
/** Hosts time packets no better than this, so a shorter wait proves no queue. */
export const HOST_NOISE_SECONDS = 0.001;
/** Pacing and a link's own slots make waits up to this. CoDel takes a longer one for a standing queue (RFC 8289). */
export const STANDING_WAIT_SECONDS = 0.005;
/** A link may count a packet without its Ethernet header or with its preamble: 14 to 24 bytes in 1514. */
export const FRAMING_SHARE = 0.016;
/** Packets sent within this share of a packet's time on the link are together: one leaves between them only that often. */
export const CLOSE_SHARE = 0.25;
/** Fewer samples than this give no usable quartiles or spread. */
export const LEAST_SAMPLES = 8;

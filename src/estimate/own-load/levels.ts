// The yardsticks that the stages of this folder share.

/** Hosts time packets no better than this, so a shorter wait proves no queue. */
export const HOST_NOISE_SECONDS = 0.001;
/** Pacing and a link's own slots make waits up to this. CoDel takes a longer one for a standing queue (RFC 8289). */
export const STANDING_WAIT_SECONDS = 0.005;
/** A queue that lasts this long is no passing burst: CoDel's interval. */
export const STANDING_SECONDS = 0.1;
/** A link may count a packet without its Ethernet header or with its preamble: 14 to 24 bytes in 1514. */
export const FRAMING_SHARE = 0.016;
/** Packets sent within this share of a packet's time on the link are together: one leaves between them only that often. */
export const CLOSE_SHARE = 0.25;
/** Fewer samples than this give no usable quartiles or spread. */
export const LEAST_SAMPLES = 8;

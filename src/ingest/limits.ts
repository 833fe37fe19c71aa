// docs/formats.md states these; captures have limits of their own.

/** The format must show within this much of the input. */
export const SNIFF_BYTES = 64 * 1024;
/** Also the limit of one record in JSON. */
export const MAX_LINE_BYTES = 1024 * 1024;
/** In one input. */
export const MAX_FLOWS = 100_000;
/** Held in memory at one time. */
export const MAX_PROBES = 100_000_000;

/** Traces shrink 3 to 60 times under gzip; only endless repetition gets near deflate's own limit of 1,032. */
export const MAX_GZIP_RATIO = 250;
/** The other packings shrink a capture of zero-filled packets several hundred times. */
export const MAX_PACKING_RATIO = 2000;
/** So much may be unpacked whatever the ratio. */
export const FREE_UNPACKED_BYTES = 16 * 1024 * 1024;

/** Logs have no line for a lost probe, so a few forged numbers could ask for any amount of memory. */
export const FREE_UNLISTED_LOSSES = 1_000_000;
/** What each probe that is listed adds to that allowance. */
export const MAX_UNLISTED_LOSSES_PER_PROBE = 10;

/** flent's metadata describes every series, so a test with a thousand streams has megabytes of it. */
export const MAX_FLENT_METADATA_BYTES = 16 * 1024 * 1024;
/** Of latency and throughput, in one test: two days of flent's rrul. */
export const MAX_FLENT_SAMPLES = 10_000_000;

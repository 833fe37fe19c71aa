// docs/formats.md states these; captures have limits of their own.

/** The format must show within this much of the input. */
export const SNIFF_BYTES = 64 * 1024;
export const MAX_LINE_BYTES = 1024 * 1024;
export const MAX_FLOWS = 100_000;
export const MAX_PROBES = 100_000_000;

/** Traces shrink 3 to 60 times under gzip; only endless repetition gets near deflate's own limit of 1,032. */
export const MAX_GZIP_RATIO = 250;
/** So much may be unpacked whatever the ratio. */
export const FREE_GZIP_BYTES = 16 * 1024 * 1024;

/** Logs have no line for a lost probe, so a few forged numbers could ask for any amount of memory. */
export const FREE_UNLISTED_LOSSES = 1_000_000;
export const MAX_UNLISTED_LOSSES_PER_PROBE = 10;

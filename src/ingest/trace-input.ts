/** A file's path, `-` for standard input, the bytes themselves, or a stream of them. Any may be compressed. */
export type TraceInput = string | Uint8Array | AsyncIterable<Uint8Array>;

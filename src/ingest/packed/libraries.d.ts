// The parts that we use of two libraries that bring no types.

declare module 'lz4js' {
  const lz4: {
    /** Returns where the output ends in `to`. */
    decompressBlock(from: Uint8Array, to: Uint8Array, fromAt: number, length: number, toAt: number): number;
  };
  export default lz4;
}

declare module 'unbzip2-stream/lib/bzip2.js' {
  type Bits = (count: number | null) => number;
  const bzip2: {
    /** Returns the size of a block, in units of 100,000 bytes. */
    header(bits: Bits): number;
    /** Unpacks one block. Returns the stream's CRC so far, or null at its end. */
    decompress(
      bits: Bits,
      put: (byte: number) => void,
      work: Int32Array,
      size: number,
      crc: number,
    ): number | null;
  };
  export default bzip2;
}

import { PLAIN_HEADER_BYTES, type Segment } from '../segment.js';

const ETHERNET_MTU_BYTES = 1500;
/** Tunnels take up to some 300 bytes of an Ethernet packet. */
const LEAST_GUESSED_BYTES = 1200;
const JUMBO_MTUS_BYTES = [9000, 9001];
/** The least that IPv4 hosts must take. A smaller claim would make thousands of probes of one record. */
const LEAST_MSS_BYTES = 536;

/** How much data one connection puts in a segment on the wire, which offload hides from the capture. */
export class SegmentSize {
  /** The least that the two SYNs allowed, options included; 0 if the capture holds neither. */
  private agreedBytes = 0;
  private learntBytes = 0;
  private oddDataBytes = 0;
  private oddDivisorBytes = 0;

  agree(mssBytes: number): void {
    if (mssBytes > 0)
      this.agreedBytes = Math.max(Math.min(this.agreedBytes || mssBytes, mssBytes), LEAST_MSS_BYTES);
  }

  /** The data in a full segment with this header. Offload cuts a larger packet into pieces of this size. */
  fullBytes(segment: Segment): number {
    const { dataBytes, headerBytes, ipHeaderBytes } = segment;
    const mssBytes =
      this.learntBytes || this.agreedBytes || ETHERNET_MTU_BYTES - ipHeaderBytes - PLAIN_HEADER_BYTES;
    const optionBytes = headerBytes - PLAIN_HEADER_BYTES;
    const fullBytes = mssBytes - optionBytes;
    if (dataBytes <= fullBytes || dataBytes % fullBytes === 0) return fullBytes;
    const betterBytes = this.explain(segment);
    if (betterBytes > 0) this.learntBytes = betterBytes + optionBytes;
    return betterBytes || fullBytes;
  }

  /** Offloaded packets hold whole segments, but for the end of a write. Returns a size that fits better, or 0. */
  private explain({ dataBytes, headerBytes, ipHeaderBytes }: Segment): number {
    const fits = (bytes: number): boolean => dataBytes % bytes === 0;
    const sizeAt = (mtuBytes: number): number => mtuBytes - ipHeaderBytes - headerBytes;
    if (this.agreedBytes === 0 && this.learntBytes === 0) {
      const jumboBytes = JUMBO_MTUS_BYTES.map(sizeAt).find(fits);
      if (jumboBytes) return jumboBytes;
    }
    let divisorBytes = 0;
    const mostBytes = Math.min(sizeAt(ETHERNET_MTU_BYTES), this.agreedBytes || Infinity);
    for (let count = Math.ceil(dataBytes / mostBytes); dataBytes / count >= LEAST_GUESSED_BYTES; count++) {
      if (!fits(count)) continue;
      divisorBytes = dataBytes / count;
      break;
    }
    // One length may have such a divisor by chance, but two different ones hardly have the same.
    const isConfirmed = divisorBytes === this.oddDivisorBytes && dataBytes !== this.oddDataBytes;
    [this.oddDataBytes, this.oddDivisorBytes] = [dataBytes, divisorBytes];
    return isConfirmed ? divisorBytes : 0;
  }
}

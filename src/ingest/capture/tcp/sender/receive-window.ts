import { MOST_WINDOW_SHIFT } from '../segment.js';

/** A growing flight passes the window of a wrong scale in a round trip or two, and stays at the true one. */
const WINDOWS_TO_TRUST_SCALE = 5;
/** A sender with offload waits for room for a worthwhile burst, so a window that limits it is never quite full. */
const FULL_SHARE = 7 / 8;

/** The window that one connection's receiver offers. */
export class ReceiveWindow {
  private shift = 0;
  private isShiftAgreed = false;
  private unscaled = -1;
  /** Data sent while the flight filled the window to within a segment, at the present guess of the scale. */
  private fillingBytes = 0;

  /** From the handshake. Without it, the scale is the least that leaves room for what is sent. */
  agree(shift: number): void {
    this.shift = shift;
    this.isShiftAgreed = true;
  }

  offer(unscaled: number): void {
    this.unscaled = unscaled;
  }

  /** A repeated acknowledgement with another window tells of the reader, not of a hole. */
  isUpdatedBy(unscaled: number): boolean {
    return unscaled !== this.unscaled;
  }

  /** 0 if the capture does not tell. */
  get bytes(): number {
    return this.isKnown && this.unscaled > 0 ? this.unscaled * (1 << this.shift) : 0;
  }

  /** Whether the window stops a sender that has this much unacknowledged. */
  isFilledBy(flightBytes: number, segmentBytes: number, justSentBytes: number): boolean {
    const { unscaled } = this;
    if (unscaled <= 0) return unscaled === 0;
    while (
      !this.isShiftAgreed &&
      this.shift < MOST_WINDOW_SHIFT &&
      flightBytes > unscaled * (1 << this.shift) + segmentBytes
    ) {
      this.shift++;
      this.fillingBytes = 0;
    }
    const windowBytes = unscaled * (1 << this.shift);
    const isExact = flightBytes + segmentBytes > windowBytes;
    if (isExact) this.fillingBytes += justSentBytes;
    return this.isKnown && (isExact || flightBytes >= FULL_SHARE * windowBytes);
  }

  private get isKnown(): boolean {
    return (
      this.isShiftAgreed || this.fillingBytes > WINDOWS_TO_TRUST_SCALE * this.unscaled * (1 << this.shift)
    );
  }
}

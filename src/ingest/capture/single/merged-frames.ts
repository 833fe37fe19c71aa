import { isLost, UNTIMED } from '../../../probes/batch.js';
import { datagramsIn, segmentBytesOf, type CountedFrames } from '../offload.js';
import type { ProbeWindow } from './probe-window.js';

/** Finds the frames of a window that offload made of several datagrams, and gives each datagram its place. */
export class MergedFrames {
  /** As `segmentBytesOf` gives it. */
  segmentBytes = 0;
  /** Datagrams in the frames that were split. */
  datagrams = 0;

  /** `headerBytes` is a frame's length less its payload. */
  constructor(
    private readonly window: ProbeWindow,
    private readonly headerBytes: number,
  ) {}

  /** Returns how many of the window's gaps it filled. The last frame's datagrams go on its end. */
  split(): number {
    const { window, headerBytes } = this;
    if (this.segmentBytes === 0) this.segmentBytes = segmentBytesOf(this.frames());
    const { segmentBytes } = this;
    if (segmentBytes <= 0) return 0;
    let filled = 0;
    for (let seq = window.firstSeq; seq <= window.lastSeq; seq++) {
      const payloadBytes = window.bytesOf(seq) - headerBytes;
      if (payloadBytes <= segmentBytes) continue;
      if (isLost(window.receivedOf(seq))) {
        window.set(seq, NaN, window.receivedOf(seq), headerBytes + segmentBytes);
        continue;
      }
      window.set(seq, window.sentOf(seq), UNTIMED, headerBytes + segmentBytes);
      this.datagrams++;
      for (let i = 1; i < datagramsIn(payloadBytes, segmentBytes); i++) {
        const bytes = headerBytes + Math.min(segmentBytes, payloadBytes - i * segmentBytes);
        if (!window.has(seq + i)) {
          window.append(NaN, UNTIMED, bytes);
        } else {
          if (!isLost(window.receivedOf(seq + i))) break;
          window.set(seq + i, NaN, UNTIMED, bytes);
          filled++;
        }
        this.datagrams++;
      }
    }
    return filled;
  }

  private frames(): CountedFrames {
    const { length, receivedSeconds, bytes } = this.window.view();
    const [payloadBytes, steps] = [new Int32Array(length), new Int32Array(length)];
    let [count, last] = [0, -1];
    for (let i = 0; i < length; i++) {
      if (isLost(receivedSeconds[i])) continue;
      if (last >= 0) {
        payloadBytes[count] = bytes[last] - this.headerBytes;
        steps[count++] = i - last;
      }
      last = i;
    }
    return { payloadBytes, steps: steps.subarray(0, count) };
  }
}

import { quantile } from 'simple-statistics';
import { isLost, isTimed, sliceBatch, type ProbeBatch } from '../../../probes/batch.js';
import type { ProbeWindow } from './probe-window.js';

/** In place of a fate: the far end said nothing of the probe. */
export const UNREPORTED = -Infinity;

/** What the far end said of each probe in a window: a time, `LOST`, `UNTIMED` or `UNREPORTED`. */
export class FateColumn {
  /** The last probe that anything was said of. */
  lastSeq = -Infinity;
  private firstSeq = 0;
  private values = new Float64Array(0);

  constructor(private readonly window: ProbeWindow) {}

  get(seq: number): number {
    const index = seq - this.firstSeq;
    return index >= 0 && index < this.values.length ? this.values[index] : UNREPORTED;
  }

  /** Does nothing for a probe outside the window. */
  set(seq: number, fate: number): void {
    if (!this.window.has(seq)) return;
    if (seq < this.firstSeq || seq >= this.firstSeq + this.values.length) this.followWindow();
    this.values[seq - this.firstSeq] = fate;
    if (seq > this.lastSeq) this.lastSeq = seq;
  }

  /** How many probes passed the capture and were lost after it. */
  countLost(): number {
    const { window } = this;
    let count = 0;
    for (let seq = window.firstSeq; seq <= window.lastSeq; seq++) {
      if (isLost(this.get(seq)) && !isLost(window.receivedOf(seq))) count++;
    }
    return count;
  }

  private followWindow(): void {
    const { firstSeq, length } = this.window;
    const values = new Float64Array(Math.ceil(1.5 * length) + 16);
    for (let i = 0; i < values.length; i++) values[i] = this.get(firstSeq + i);
    this.values = values;
    this.firstSeq = firstSeq;
  }
}

const MOST_SPREAD_SAMPLES = 2000;
const FEWEST_SPREAD_SAMPLES = 8;

/** How much a delay varies over a window's probes, without the extremes; 0 if too few have one. */
export function delaySpreadSeconds(window: ProbeWindow, delayOf: (seq: number) => number): number {
  const delays: number[] = [];
  for (let seq = window.firstSeq; seq <= window.lastSeq && delays.length < MOST_SPREAD_SAMPLES; seq++) {
    const delay = delayOf(seq);
    if (isTimed(delay)) delays.push(delay);
  }
  return delays.length < FEWEST_SPREAD_SAMPLES ? 0 : quantile(delays, 0.95) - quantile(delays, 0.05);
}

/** Leaves out, in place, the probes whose fate is `UNREPORTED`. */
export function withoutUnreported(batch: ProbeBatch): ProbeBatch {
  const { seq, sentSeconds, receivedSeconds, bytes } = batch;
  let kept = 0;
  for (let i = 0; i < batch.length; i++) {
    if (receivedSeconds[i] === UNREPORTED) continue;
    seq[kept] = seq[i];
    sentSeconds[kept] = sentSeconds[i];
    receivedSeconds[kept] = receivedSeconds[i];
    bytes[kept++] = bytes[i];
  }
  return sliceBatch(batch, 0, kept);
}

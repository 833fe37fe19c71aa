import { isLost } from '../../../probes/batch.js';
import { stepsBetween } from '../counters.js';
import type { PacketReport } from '../protocols/rtcp.js';
import type { Extension } from '../protocols/sighting.js';
import type { ProbeWindow } from '../single/probe-window.js';

const REMEMBERED_PACKETS = 4096;
/** The other streams of the route take the numbers in between. */
const MOST_STEP = 4096;
const MOST_CANDIDATES = 6;
/** Reordering ahead of the capture makes a few steps go back. */
const LEAST_RISING_SHARE = 0.8;

/** One extension that may be the number. */
class Candidate {
  readonly numbers = new Int32Array(REMEMBERED_PACKETS).fill(-1);
  latest = -1;
  private steps = 0;
  private risingSteps = 0;

  get isCounting(): boolean {
    return this.steps > 0 && this.risingSteps >= LEAST_RISING_SHARE * this.steps;
  }

  note(value: number): void {
    const step = stepsBetween(this.latest, value, 16);
    if (this.latest >= 0) this.steps++;
    if (this.latest >= 0 && step > 0 && step < MOST_STEP) this.risingSteps++;
    this.latest = value;
  }
}

/** The transport-wide numbers of a stream's latest packets: the extension that counts up, near where the reports are. */
export class TransportNumbers {
  private readonly candidates = new Map<number, Candidate>();

  add(seq: number, extensions: readonly Extension[] = []): void {
    const { candidates } = this;
    const slot = seq & (REMEMBERED_PACKETS - 1);
    for (const candidate of candidates.values()) candidate.numbers[slot] = -1;
    for (const { id, value } of extensions) {
      if (!candidates.has(id) && candidates.size < MOST_CANDIDATES) candidates.set(id, new Candidate());
      const candidate = candidates.get(id);
      if (!candidate) continue;
      candidate.note(value);
      candidate.numbers[slot] = value;
    }
  }

  /** Calls back with each remembered packet that a report covers, and its place in the report. */
  forEachCovered(
    report: PacketReport,
    window: ProbeWindow,
    visit: (seq: number, index: number) => void,
  ): void {
    const numbers = this.nearestTo(report.firstSeq + report.fates.length - 1)?.numbers;
    if (!numbers) return;
    const oldestSeq = Math.max(window.firstSeq, window.lastSeq - REMEMBERED_PACKETS + 1);
    for (let seq = window.lastSeq; seq >= oldestSeq; seq--) {
      const number = numbers[seq & (REMEMBERED_PACKETS - 1)];
      if (number < 0 || isLost(window.receivedOf(seq))) continue;
      const index = stepsBetween(report.firstSeq, number, 16);
      if (index < 0) return;
      if (index < report.fates.length) visit(seq, index);
    }
  }

  private nearestTo(number: number): Candidate | undefined {
    const distanceOf = ({ latest }: Candidate): number => Math.abs(stepsBetween(number, latest, 16));
    const counting = [...this.candidates.values()].filter(({ isCounting }) => isCounting);
    return counting.sort((a, b) => distanceOf(a) - distanceOf(b)).at(0);
  }
}

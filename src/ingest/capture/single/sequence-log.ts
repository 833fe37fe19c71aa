import type { Warning } from '../../../common/warning.js';
import { isLost, isTimed, LOST, UNTIMED, type ProbeBatch, type TimeBase } from '../../../probes/batch.js';
import { stepsBetween } from '../counters.js';
import type { Allowance } from '../limits.js';
import { splitWarning, UNSPLITTABLE } from '../offload.js';
import { isUnrouted } from '../packet/packet.js';
import { isPossibleGap, type Sighting } from '../protocols/sighting.js';
import { MergedFrames } from './merged-frames.js';
import { ProbeWindow } from './probe-window.js';
import { REORDER_WAIT_SECONDS, type Moment } from './stream.js';

/** A step this small, forwards or back, needs no other evidence to be loss or reordering (as in RFC 3550). */
const SMALL_STEP = 100;
const LATEST_ARRIVAL_SECONDS = 10;

/**
 * Files a stream's packets by sequence number, through wrap, reordering, copies and restarts.
 * In `window`, a probe's send time is the sender's stamp as the caller gave it, and its receive time is when
 * the capture saw it; both are NaN if it did not. The numbers there go on counting where the sender's restart.
 */
export class SequenceLog {
  readonly window: ProbeWindow;
  /** Where the sender began to count anew; the caller may remove those it has dealt with. */
  readonly restartSeqs = new Set<number>();
  /** Probes that the capture never saw. */
  missing = 0;
  private duplicates = 0;
  private restarts = 0;
  private absences = 0;
  private readonly merged: MergedFrames;
  /** The largest payload that was followed by the next number, and so was one datagram; and by a gap. */
  private largestSingleBytes = 0;
  private largestBeforeGapBytes = 0;
  private highest: Sighting;
  /** Its number in the window. */
  private highestSeq: number;
  private highestStamp = -Infinity;
  /** A packet that fits nowhere. If the next one follows it, the sender has restarted. */
  private stray: { sighting: Sighting; stamp: number; isCopy: boolean } | undefined = undefined;
  private hasTaken = false;

  constructor(
    private readonly first: Sighting,
    base: TimeBase,
    private readonly allowance: Allowance,
  ) {
    this.window = new ProbeWindow(first.seq, base);
    this.highest = first;
    this.highestSeq = first.seq - 1;
    this.merged = new MergedFrames(this.window, first.wireBytes - first.payloadBytes);
  }

  /** Where a sequence number, as it is on the wire, falls in the window. */
  seqOf(wireSeq: number): number {
    return this.highestSeq + stepsBetween(this.highest.seq, wireSeq, this.highest.seqBits);
  }

  /** Returns the probe's number in the window, or NaN for a copy or a stray. */
  add(sighting: Sighting, stamp: number): number {
    const step = sighting === this.first ? 1 : this.seqOf(sighting.seq) - this.window.lastSeq;
    if (sighting.followsAbsence && step > 1) {
      this.absences++;
      return this.append(sighting, stamp, 0);
    }
    if (step === 1 || (step > 1 && this.isLoss(step - 1, sighting)))
      return this.append(sighting, stamp, step - 1);
    if (step > 0) return this.addStray(sighting, stamp, false);
    return this.addEarlier(sighting, stamp, this.window.lastSeq + step);
  }

  /** Whether offload merged datagrams in a way that hides how many were lost. */
  get isUncountable(): boolean {
    return this.merged.segmentBytes === UNSPLITTABLE;
  }

  /** Gives each datagram that offload merged into a frame its own place. Call it before reading the window. */
  splitMerged(): void {
    if (this.largestBeforeGapBytes > this.largestSingleBytes) this.missing -= this.merged.split();
  }

  /** How many probes, from the first, are older than `waitSeconds`. It never stops within a gap. */
  countSettled({ seconds, isFinal }: Moment, waitSeconds: number): number {
    const { window } = this;
    if (isFinal) return window.length;
    let count = 0;
    for (let seq = window.firstSeq; seq <= window.lastSeq; seq++) {
      const seenSeconds = window.receivedOf(seq);
      // The distance, because the capture's clock may have been set back.
      if (Math.abs(seconds - seenSeconds) < waitSeconds) break;
      if (!isLost(seenSeconds)) count = seq - window.firstSeq + 1;
    }
    return count;
  }

  take(count: number): { probes: ProbeBatch; duplicates: number } {
    const { duplicates } = this;
    this.duplicates = 0;
    this.hasTaken ||= count > 0;
    this.allowance.release(count);
    const probes = this.window.take(count);
    for (const seq of this.restartSeqs) if (seq < this.window.firstSeq) this.restartSeqs.delete(seq);
    return { probes, duplicates };
  }

  /** For a flow that is read as the capture's own point of arrival. */
  arrivalWarnings(): Warning[] {
    const warnings: Warning[] = [];
    if (this.restarts > 0) {
      const times = this.restarts === 1 ? 'once' : `${this.restarts} times`;
      const message = `The sender's sequence numbers started anew ${times}; the jumps were not counted as loss.`;
      warnings.push({ code: 'sequence-restart', message });
    }
    if (this.absences > 0) {
      const message = `${this.absences === 1 ? 'Once' : `${this.absences} times`} the stream went on under another address or SSRC, or in a part of the capture that is missing; that was not counted as loss.`;
      warnings.push({ code: 'stream-interrupted', message });
    }
    if (this.merged.datagrams > 0) warnings.push(splitWarning(this.merged.datagrams));
    if (this.missing === 0 && isUnrouted(this.first.hopLimit)) {
      const message =
        "No probe is missing and none had passed a router, so this may be the sender's own capture, which shows nothing of the path. Capture at the receiver too.";
      warnings.push({ code: 'captured-at-sender', message });
    }
    return warnings;
  }

  private get probesPerSecond(): number {
    const seconds = Math.abs(this.highest.seconds - this.first.seconds);
    return (this.window.lastSeq - this.first.seq) / Math.max(seconds, 0.1);
  }

  /** A long gap is loss only if the sender had the time to send that many. */
  private isLoss(gap: number, sighting: Sighting): boolean {
    const elapsedSeconds = Math.abs(sighting.seconds - this.highest.seconds);
    return isPossibleGap(gap, this.probesPerSecond, elapsedSeconds) && this.allowance.addGap(gap);
  }

  private append(sighting: Sighting, stamp: number, gap: number): number {
    if (gap > 0) this.appendGap(gap);
    else if (sighting !== this.first)
      this.largestSingleBytes = Math.max(this.largestSingleBytes, this.highest.payloadBytes);
    if (this.stray) this.dropStray();
    this.allowance.addProbe();
    this.window.append(stamp, sighting.isTimed ? sighting.seconds : UNTIMED, sighting.wireBytes);
    this.highest = sighting;
    this.highestStamp = stamp;
    this.highestSeq = this.window.lastSeq;
    return this.highestSeq;
  }

  private appendGap(gap: number): void {
    for (let i = 0; i < gap; i++) this.window.append(NaN, LOST, this.highest.wireBytes);
    this.missing += gap;
    this.largestBeforeGapBytes = Math.max(this.largestBeforeGapBytes, this.highest.payloadBytes);
  }

  private addEarlier(sighting: Sighting, stamp: number, seq: number): number {
    const { window } = this;
    if (window.has(seq) && !isLost(window.receivedOf(seq))) {
      const isCopy = window.sentOf(seq) === stamp;
      const seenSeconds = window.receivedOf(seq);
      const isRecent =
        !isTimed(seenSeconds) || Math.abs(sighting.seconds - seenSeconds) < REORDER_WAIT_SECONDS;
      // A sender that restarts from zero repeats its stamps as well, but not so soon.
      if (!isCopy || !isRecent) return this.addStray(sighting, stamp, isCopy);
      this.duplicates++;
      return NaN;
    }
    const lateBy = window.lastSeq - seq;
    const mayBeOvertaken = !this.hasTaken && lateBy <= SMALL_STEP && stamp <= this.highestStamp;
    if (!window.has(seq) && mayBeOvertaken) this.reachBack(seq);
    if (!window.has(seq) || lateBy > SMALL_STEP + LATEST_ARRIVAL_SECONDS * this.probesPerSecond) {
      return this.addStray(sighting, stamp, false);
    }
    window.set(seq, stamp, sighting.isTimed ? sighting.seconds : UNTIMED, sighting.wireBytes);
    this.missing--;
    return seq;
  }

  /** For a packet that was overtaken by the first one seen. */
  private reachBack(seq: number): void {
    const count = this.window.firstSeq - seq;
    if (!this.allowance.addGap(count)) return;
    this.window.reachBack(seq, this.first.wireBytes);
    this.missing += count;
  }

  private addStray(sighting: Sighting, stamp: number, isCopy: boolean): number {
    const { stray } = this;
    const step = stray ? stepsBetween(stray.sighting.seq, sighting.seq, sighting.seqBits) : NaN;
    if (stray && step === 0 && stray.stamp === stamp) {
      this.duplicates++;
    } else if (stray && step > 0 && step <= SMALL_STEP) {
      this.stray = undefined;
      this.restarts++;
      this.restartSeqs.add(this.append(stray.sighting, stray.stamp, 0));
      return this.append(sighting, stamp, this.allowance.addGap(step - 1) ? step - 1 : 0);
    } else {
      this.dropStray();
      this.stray = { sighting, stamp, isCopy };
    }
    return NaN;
  }

  private dropStray(): void {
    if (this.stray?.isCopy) this.duplicates++;
    this.stray = undefined;
  }
}

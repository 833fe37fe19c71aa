import { YEAR_2000_SECONDS } from './clocks.js';
import type { Frame } from './container/frame.js';
import type { Packet } from './packet/packet.js';

/** Interfaces and receive queues put packets out of order by less than this. */
export const JUMP_SECONDS = 1;
const MOST_STRETCHES = 100_000;
/** A pause between two files is a missing file if it is this long, beside the file before, and beside its own pauses. */
const HOLE = { shareOfFile: 0.5, spacings: 20, longestPauses: 3, fewestRecords: 10 };

/** Consecutive records with no jump in time. Files joined in the wrong order are put right stretch by stretch. */
export interface Stretch {
  /** Which file, and which header or section of all the files, it comes after. */
  part: number;
  section: number;
  /** The number of its first record in the file. */
  firstRecord: number;
  startSeconds: number;
  endSeconds: number;
}

/** Gives each packet its time, and keeps what is known of when the capture ran. Times count from the packet's origin. */
export class Timeline {
  earliestSeconds = Infinity;
  latestSeconds = -Infinity;
  records = 0;
  untimedRecords = 0;
  /** Where a part of a rotated capture is missing. */
  readonly holes: { startSeconds: number; endSeconds: number }[] = [];
  private readonly all: Stretch[] = [];
  private part = -1;
  private partStart = 0;
  private section = -1;
  private sectionStart = { record: 0, seconds: NaN };
  private isInStretch = false;
  private longestPauseSeconds = 0;

  constructor(private readonly packet: Packet) {}

  /** None if there are too many to keep. */
  get stretches(): readonly Stretch[] {
    this.closeStretch();
    return this.all.length < MOST_STRETCHES ? this.all : [];
  }

  startPart(): void {
    this.part++;
    this.partStart = this.records;
  }

  startSection(): void {
    this.section++;
    this.isInStretch = false;
  }

  isInHole(seconds: number): boolean {
    return this.holes.some((hole) => seconds > hole.startSeconds && seconds < hole.endSeconds);
  }

  note(frame: Frame): void {
    const { packet } = this;
    const seconds = frame.wholeSeconds - packet.originSeconds + frame.fractionSeconds;
    if (this.isInStretch && Math.abs(seconds - packet.seconds) < JUMP_SECONDS) this.setTime(seconds);
    else this.noteJump(frame);
    this.records++;
  }

  private setTime(seconds: number): void {
    this.packet.isTimed = true;
    this.packet.seconds = seconds;
    if (seconds < this.earliestSeconds) this.earliestSeconds = seconds;
    if (seconds > this.latestSeconds) this.latestSeconds = seconds;
  }

  private noteJump({ wholeSeconds, fractionSeconds }: Frame): void {
    const { packet } = this;
    // Time zero is real in a simulation. Beside calendar times, it stands for "unknown".
    packet.isTimed = wholeSeconds > 0 || (wholeSeconds === 0 && packet.originSeconds < YEAR_2000_SECONDS);
    if (!packet.isTimed) return void this.untimedRecords++;
    if (packet.originSeconds === 0 && this.latestSeconds <= 0) {
      if (this.latestSeconds < 0 || wholeSeconds >= YEAR_2000_SECONDS) this.startClock(wholeSeconds);
    }
    const seconds = wholeSeconds - packet.originSeconds + fractionSeconds;
    if (this.isInStretch)
      this.longestPauseSeconds = Math.max(this.longestPauseSeconds, seconds - packet.seconds);
    else this.joinSection(seconds);
    this.closeStretch();
    const { part, section, all } = this;
    const firstRecord = all.at(-1)?.part === part ? this.records - this.partStart : 0;
    if (all.length < MOST_STRETCHES)
      all.push({ part, section, firstRecord, startSeconds: seconds, endSeconds: seconds });
    this.isInStretch = true;
    this.setTime(seconds);
  }

  private startClock(originSeconds: number): void {
    this.packet.originSeconds = originSeconds;
    this.earliestSeconds = Infinity;
    this.all.length = 0;
    this.sectionStart.seconds = NaN;
    this.isInStretch = false;
  }

  private closeStretch(): void {
    const last = this.all.at(-1);
    if (last) last.endSeconds = this.packet.seconds;
  }

  private joinSection(seconds: number): void {
    const { packet, sectionStart } = this;
    const spanSeconds = packet.seconds - sectionStart.seconds;
    const longestSeconds = Math.max(
      HOLE.shareOfFile * spanSeconds,
      (HOLE.spacings * spanSeconds) / (this.records - sectionStart.record - 1),
      HOLE.longestPauses * this.longestPauseSeconds,
    );
    const isHole =
      this.records - sectionStart.record >= HOLE.fewestRecords && seconds - packet.seconds > longestSeconds;
    if (isHole && this.holes.length < MOST_STRETCHES) {
      packet.holesBefore = this.holes.push({ startSeconds: packet.seconds, endSeconds: seconds });
    }
    this.sectionStart = { record: this.records, seconds };
  }
}

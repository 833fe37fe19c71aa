import type { Warning } from '../../../common/warning.js';
import { isLost, isTimed, UNTIMED, type ProbeBatch } from '../../../probes/batch.js';
import type { Sighting } from '../protocols/sighting.js';
import { chooseClockRate, type ClockRate, type FrameTimes } from './clock-rate.js';

const COMFORT_NOISE = 13;
/** A payload type that lasts this long is a new codec, rather than key presses or repair packets. */
const TAKEOVER_PACKETS = 25;
const RATE_SPAN_SECONDS = 60;
/** A change of delay, from one packet to the next, that is put down to the timestamps. */
const JUMP_SECONDS = 2;
const FLOOR_PACKETS = 500;
/** Only spaces the probes of a stream whose rate is unknown. */
const NOMINAL_HZ = 90_000;

/** A sequence log has one number for the sender's stamp, so the payload type rides above the timestamp. */
export const stampOf = (sighting: Sighting): number => sighting.payloadType * 2 ** 32 + sighting.senderWhole;
const typeOf = (stamp: number): number => Math.floor(stamp / 2 ** 32);
const ticksBetween = (from: number, to: number): number => (to - from) | 0;

/**
 * Works out when RTP packets were sent, from their timestamps. These have an unknown origin, so each unbroken
 * stretch is placed where its least delay equals that of the stretch before, and the first where it is zero.
 */
export class MediaClock {
  private rate: ClockRate = { hz: NaN };
  private payloadType = NaN;
  private isPlaced = false;
  private lastStamp = NaN;
  private lastSentSeconds = 0;
  private lastDelaySeconds = 0;
  /** The least delay in this block of packets, and in the one before. */
  private floorSeconds = [Infinity, Infinity];
  private frames = 0;
  private framesOutOfOrder = 0;
  private jumps = 0;

  constructor(private readonly givenHz: number | undefined) {}

  get hz(): number {
    return this.rate.hz;
  }

  /** Settles the codec and its clock rate for the packet at `index`, looking at those after it. */
  follow(window: ProbeBatch, index: number): void {
    const type = typeOf(window.sentSeconds[index]);
    if (type === this.payloadType || !(Number.isNaN(this.payloadType) || takesOver(window, index))) return;
    this.payloadType = type;
    this.rate = chooseClockRate(type, framesFrom(window, index), this.givenHz);
    this.isPlaced = false;
  }

  /**
   * Turns the first `count` stamps of `window` into send times, or into NaN where they tell none.
   * Only a frame's first packet keeps its arrival time: a sender may pace the others over the whole frame.
   */
  convert(window: ProbeBatch, count: number, restartSeqs: ReadonlySet<number>): void {
    const { seq, sentSeconds, receivedSeconds } = window;
    for (let i = 0; i < count; i++) {
      if (isLost(receivedSeconds[i])) continue;
      this.follow(window, i);
      if (restartSeqs.size > 0 && restartSeqs.has(seq[i])) this.isPlaced = false;
      const isMain = typeOf(sentSeconds[i]) === this.payloadType;
      const startsFrame = isMain && this.advance(window, i, restartSeqs);
      sentSeconds[i] = isMain ? this.lastSentSeconds : NaN;
      if (!startsFrame || Number.isNaN(this.hz)) receivedSeconds[i] = UNTIMED;
    }
  }

  warnings(): Warning[] {
    const warnings: Warning[] = [];
    if (this.rate.doubt) warnings.push({ code: 'rtp-clock-rate', message: this.rate.doubt });
    if (this.jumps > 0) {
      const times = this.jumps === 1 ? 'once' : `${this.jumps} times`;
      const message = `The RTP timestamps jumped ${times}; the least delay was taken to be the same before and after.`;
      warnings.push({ code: 'rtp-timestamp-jump', message });
    }
    if (this.framesOutOfOrder > this.frames / 20) {
      const message =
        'Video frames are not sent in the order of their timestamps, so delays may be off by several frame times. Capture at the sender too.';
      warnings.push({ code: 'rtp-frames-out-of-order', message });
    }
    return warnings;
  }

  /** Moves on to the packet at `index`, and returns whether it starts a new frame. */
  private advance(window: ProbeBatch, index: number, restartSeqs: ReadonlySet<number>): boolean {
    const stamp = window.sentSeconds[index];
    const arrivalSeconds = Number.isNaN(this.hz) ? UNTIMED : window.receivedSeconds[index];
    const ticks = ticksBetween(this.lastStamp, stamp);
    if (this.isPlaced && ticks === 0) return false;
    let sentSeconds = this.lastSentSeconds + ticks / (this.hz || NOMINAL_HZ);
    if (!isTimed(arrivalSeconds)) {
      sentSeconds = Math.max(sentSeconds, this.lastSentSeconds);
    } else if (
      !this.isPlaced ||
      Math.abs(arrivalSeconds - sentSeconds - this.lastDelaySeconds) > JUMP_SECONDS
    ) {
      if (this.isPlaced) this.jumps++;
      sentSeconds = this.place(window, index, restartSeqs);
    } else if (ticks < 0) {
      this.framesOutOfOrder++;
      return false;
    }
    this.lastStamp = stamp;
    this.lastSentSeconds = sentSeconds;
    if (isTimed(arrivalSeconds)) this.noteDelay(arrivalSeconds - sentSeconds);
    return true;
  }

  private noteDelay(delaySeconds: number): void {
    if (++this.frames % FLOOR_PACKETS === 0) this.floorSeconds = [Infinity, this.floorSeconds[0]];
    if (delaySeconds < this.floorSeconds[0]) this.floorSeconds[0] = delaySeconds;
    this.lastDelaySeconds = delaySeconds;
  }

  /** The send time of the packet that starts a stretch. */
  private place(window: ProbeBatch, start: number, restartSeqs: ReadonlySet<number>): number {
    const { seq, sentSeconds: stamps, receivedSeconds } = window;
    const isFirst = this.frames === 0;
    // For each frame, when the stretch would have started if that frame had met no delay.
    let latest = receivedSeconds[start];
    let earliest = latest;
    let [ticks, stamp, frames] = [0, stamps[start], 0];
    for (let i = start + 1; i < window.length && (isFirst || frames < FLOOR_PACKETS); i++) {
      if (restartSeqs.size > 0 && restartSeqs.has(seq[i])) break;
      if (!isTimed(receivedSeconds[i]) || stamps[i] === stamp) continue;
      if (typeOf(stamps[i]) !== this.payloadType) {
        if (takesOver(window, i)) break;
        continue;
      }
      ticks += ticksBetween(stamp, stamps[i]);
      stamp = stamps[i];
      const implied = receivedSeconds[i] - ticks / this.hz;
      if (Math.abs(implied - latest) > JUMP_SECONDS) break;
      latest = implied;
      earliest = Math.min(earliest, implied);
      frames++;
    }
    this.isPlaced = true;
    return earliest - (isFirst ? 0 : Math.min(...this.floorSeconds));
  }
}

function takesOver({ length, sentSeconds: stamps }: ProbeBatch, start: number): boolean {
  const type = typeOf(stamps[start]);
  if (type === COMFORT_NOISE) return false;
  let [frames, stamp] = [1, stamps[start]];
  for (
    let i = start + 1;
    i < Math.min(length, start + 40 * TAKEOVER_PACKETS) && frames < TAKEOVER_PACKETS;
    i++
  ) {
    if (Number.isNaN(stamps[i]) || stamps[i] === stamp) continue;
    if (typeOf(stamps[i]) !== type) return false;
    stamp = stamps[i];
    frames++;
  }
  return frames === TAKEOVER_PACKETS;
}

function framesFrom(window: ProbeBatch, start: number): FrameTimes {
  const { sentSeconds: stamps, receivedSeconds } = window;
  const frames: FrameTimes = { ticks: [], arrivalSeconds: [] };
  let [ticks, stamp] = [0, stamps[start]];
  for (let i = start; i < window.length && frames.ticks.length < 10_000; i++) {
    if (!isTimed(receivedSeconds[i]) || (i > start && stamps[i] === stamp)) continue;
    if (receivedSeconds[i] - receivedSeconds[start] > RATE_SPAN_SECONDS) break;
    if (typeOf(stamps[i]) !== typeOf(stamp)) {
      if (takesOver(window, i)) break;
      continue;
    }
    ticks += ticksBetween(stamp, stamps[i]);
    stamp = stamps[i];
    frames.ticks.push(ticks);
    frames.arrivalSeconds.push(receivedSeconds[i]);
  }
  return frames;
}

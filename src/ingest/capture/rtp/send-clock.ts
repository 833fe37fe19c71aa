import { isLost, isTimed, UNTIMED, type ProbeBatch } from '../../../probes/batch.js';
import type { Sighting } from '../protocols/sighting.js';
import { FateColumn } from '../single/fate-column.js';
import type { ProbeWindow } from '../single/probe-window.js';

/** abs-send-time is 24 bits of seconds, 18 of them after the point. */
export const SEND_CLOCK_TICK_SECONDS = 2 ** -18;
const WRAP_SECONDS = 64;
const MOST_CANDIDATES = 4;
/** A change of delay, from one packet to the next, that no queue makes. */
const JUMP_SECONDS = 5;
const MOST_JUMP_SHARE = 0.01;
const LEAST_CARRYING_SHARE = 0.5;
const SHORTEST_SPAN_SECONDS = 0.2;
/** A clock that stands still makes the delay grow as fast as time passes; no lasting queue does at half that. */
const MOST_DELAY_GROWTH = 0.5;

/** One three-byte extension, read as if it were the clock. */
class Candidate {
  /** Seconds, plus an unknown constant. */
  readonly delays: FateColumn;
  packets = 0;
  private jumps = 0;
  private firstSeconds = NaN;
  private lastSeconds = NaN;
  private lastValue = 0;
  private delaySeconds = 0;

  constructor(window: ProbeWindow) {
    this.delays = new FateColumn(window);
  }

  get keepsTime(): boolean {
    const spanSeconds = this.lastSeconds - this.firstSeconds;
    const isSteady = Math.abs(this.delaySeconds) < MOST_DELAY_GROWTH * spanSeconds;
    return spanSeconds >= SHORTEST_SPAN_SECONDS && isSteady && this.jumps <= MOST_JUMP_SHARE * this.packets;
  }

  add(seq: number, seconds: number, value: number): void {
    if (this.packets++ === 0) this.firstSeconds = seconds;
    const wrapped = seconds - this.lastSeconds - (value - this.lastValue) * SEND_CLOCK_TICK_SECONDS || 0;
    const stepSeconds = wrapped - WRAP_SECONDS * Math.round(wrapped / WRAP_SECONDS);
    if (Math.abs(stepSeconds) > JUMP_SECONDS) this.jumps++;
    else this.delaySeconds += stepSeconds;
    this.delays.set(seq, this.delaySeconds);
    this.lastSeconds = seconds;
    this.lastValue = value;
  }
}

/** True send times from WebRTC's abs-send-time: the extension whose value keeps pace with the capture's clock. */
export class SendClock {
  private readonly candidates = new Map<number, Candidate>();
  private leastDelaySeconds = Infinity;

  constructor(private readonly window: ProbeWindow) {}

  add(seq: number, { clocks = [], seconds, isTimed: hasTime }: Sighting): void {
    const { candidates } = this;
    if (!hasTime) return;
    for (const { id, value } of clocks) {
      if (!candidates.has(id) && candidates.size < MOST_CANDIDATES)
        candidates.set(id, new Candidate(this.window));
      candidates.get(id)?.add(seq, seconds, value);
    }
  }

  /** Keeps only the extension that is the clock, given how many packets the stream has had. Returns whether one is. */
  settle(packets: number): boolean {
    const found = [...this.candidates].find(
      ([, candidate]) => candidate.keepsTime && candidate.packets >= LEAST_CARRYING_SHARE * packets,
    );
    this.candidates.clear();
    if (found) this.candidates.set(...found);
    return found !== undefined;
  }

  /** Once settled: writes the send times, so that the least delay of the first batch is zero. NaN where there is none. */
  convert({ length, seq, sentSeconds, receivedSeconds }: ProbeBatch): void {
    const [{ delays }] = this.candidates.values();
    if (this.leastDelaySeconds === Infinity) {
      for (const delay of seq.map((number) => delays.get(number)))
        if (isTimed(delay) && delay < this.leastDelaySeconds) this.leastDelaySeconds = delay;
    }
    for (let i = 0; i < length; i++) {
      const delay = delays.get(seq[i]);
      sentSeconds[i] = isTimed(delay) ? receivedSeconds[i] - (delay - this.leastDelaySeconds) : NaN;
      if (!isTimed(delay) && !isLost(receivedSeconds[i])) receivedSeconds[i] = UNTIMED;
    }
  }
}

import type { Route } from '../packet/route.js';
import { Flag, type Segment } from './segment.js';
import type { Sender } from './sender.js';

/** What a SYN said. */
interface Greeting {
  seq: number;
  mssBytes: number;
  windowShift: number;
  isCutShort: boolean;
  /** When it passed; NaN if it was sent twice, which makes its answer ambiguous. */
  seconds: number;
  /** How long the other end took to acknowledge it. */
  answerSeconds: number;
}

/** One end of a connection. */
export class End {
  greeting: Greeting | undefined = undefined;
  /** From its first data on; null if the user asked for another flow. */
  sender: Sender | null | undefined = undefined;
  hasFinished = false;

  /** Returns whether this SYN opens a new connection on ports that were in use. */
  isReopenedBy({ seq }: Segment): boolean {
    return this.greeting ? this.greeting.seq !== seq : this.sender !== undefined;
  }

  greet({ seq, mss, windowShift, isCutShort, seconds }: Segment): void {
    const sentSeconds = this.greeting ? NaN : seconds;
    this.greeting = {
      seq,
      mssBytes: mss,
      windowShift,
      isCutShort,
      seconds: sentSeconds,
      answerSeconds: Infinity,
    };
  }

  /** A packet from the other end, while this one has sent no data. */
  noteAnswer({ flags, ack, seconds }: Segment): void {
    const { greeting } = this;
    if (greeting?.answerSeconds !== Infinity || !(flags & Flag.ack) || ack !== ((greeting.seq + 1) | 0))
      return;
    if (seconds >= greeting.seconds) greeting.answerSeconds = seconds - greeting.seconds;
  }

  /** Tells a new sender what the handshake settled. */
  brief(sender: Sender, receiver: End): void {
    const [own, other] = [this.greeting, receiver.greeting];
    sender.size.agree(own?.mssBytes ?? 0);
    sender.size.agree(other?.mssBytes ?? 0);
    if (!own || !other) return;
    if (own.windowShift >= 0 && other.windowShift >= 0) sender.window.agree(other.windowShift);
    else if (!own.isCutShort && !other.isCutShort) sender.window.agree(0);
    const { signs } = sender.path;
    sender.board.timer.expect(own.answerSeconds);
    signs.toReceiverSeconds = Math.min(signs.toReceiverSeconds, own.answerSeconds);
    signs.toSenderSeconds = Math.min(signs.toSenderSeconds, other.answerSeconds);
    signs.handshakeSeconds = Math.min(signs.handshakeSeconds, own.answerSeconds + other.answerSeconds);
  }
}

/** Two addresses and two ports. `route` is the way that its first packet went, from `near` to `far`. */
export class Connection {
  near = new End();
  far = new End();
  lastSeconds = 0;

  constructor(readonly route: Route) {}

  /** Whether both ends have said that they are done. */
  get hasFinished(): boolean {
    return this.near.hasFinished && this.far.hasFinished;
  }

  /** Settles what is outstanding, and makes way for another connection on the same ports. */
  close(): void {
    this.near.sender?.close(this.lastSeconds);
    this.far.sender?.close(this.lastSeconds);
    this.near = new End();
    this.far = new End();
  }
}

import { Flag, type Segment } from './segment.js';
import type { Sender } from './sender/sender.js';

/** How long the last acknowledgements of a connection that has ended are waited for. */
const LINGER_SECONDS = 2;
/** A connection that is silent for so long is forgotten, and is read as another if it wakes. TCP retries sooner. */
const IDLE_SECONDS = 300;
const IDLE_WITHOUT_DATA_SECONDS = 30;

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
  /** It has sent a FIN. */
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
    const { signs } = sender.stream.path;
    sender.board.timer.expect(own.answerSeconds);
    signs.toReceiverSeconds = Math.min(signs.toReceiverSeconds, own.answerSeconds);
    signs.toSenderSeconds = Math.min(signs.toSenderSeconds, other.answerSeconds);
    signs.handshakeSeconds = Math.min(signs.handshakeSeconds, own.answerSeconds + other.answerSeconds);
  }
}

/** What passes between two addresses and two ports. Its first packet in the capture came from `near`. */
export class Connection {
  near = new End();
  far = new End();
  lastSeconds = 0;
  wasReset = false;

  /** Whether nothing more is to be expected of it. */
  isOverAt(seconds: number): boolean {
    const { near, far } = this;
    const silenceSeconds = Math.abs(seconds - this.lastSeconds);
    if (this.wasReset || (near.hasFinished && far.hasFinished)) return silenceSeconds > LINGER_SECONDS;
    return silenceSeconds > (near.sender || far.sender ? IDLE_SECONDS : IDLE_WITHOUT_DATA_SECONDS);
  }

  /** Settles what is outstanding. */
  close(): void {
    this.near.sender?.close();
    this.far.sender?.close();
  }

  /** Makes way for another connection on the same ports. */
  reopen(): void {
    this.close();
    this.near = new End();
    this.far = new End();
    this.wasReset = false;
  }
}

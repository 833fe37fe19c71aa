const LF = 0x0a;
/** Lines are live once so many chunks have come over at least so long. */
const LIVE_CHUNKS = 3;
const LIVE_SPAN_SECONDS = 0.1;
/** A filter in the pipe writes 4 KiB at a time; a file is read in much larger chunks. */
const MAX_LIVE_CHUNK_BYTES = 8 * 1024;
/** What ping wrote before we were ready is held until its pace shows, but no longer and no more than this. */
const MAX_HOLD_SECONDS = 1.5;
const MAX_HELD_BYTES = 32 * 1024;

/**
 * Times lines by when they come. Lines that come together are spread back at the pace of the others.
 * A backlog, such as a file that was piped in, gets no times.
 */
export class LinePacer {
  private held: Buffer[] = [];
  private heldBytes = 0;
  private holdsUntilSeconds: number | undefined;
  /** The small chunks since the last backlog; `lines` leaves out the first one's, which may have waited. */
  private trickle: { startSeconds: number; chunks: number; lines: number } | undefined;
  /** Seconds between lines, once they are known to be live. */
  private paceSeconds: number | undefined;
  private lastSeconds = -Infinity;

  /** `nowSeconds` counts from 1970. `pass` gets each piece of text in order, and one line at most if it is timed. */
  constructor(
    private readonly nowSeconds: () => number,
    private readonly pass: (text: Buffer, seconds: number | undefined) => void,
  ) {}

  write(chunk: Buffer): void {
    const now = this.nowSeconds();
    const lines = linesOf(chunk);
    const lineCount = lines.length - Number(chunk.at(-1) !== LF);
    if (this.paceSeconds === undefined && lineCount > 0) this.learnPace(now, chunk.length, lineCount);
    if (this.paceSeconds !== undefined) {
      return this.passTimed([...this.held.splice(0).flatMap(linesOf), ...lines], now, this.paceSeconds);
    }
    this.holdsUntilSeconds ??= now + MAX_HOLD_SECONDS;
    this.held.push(Buffer.from(chunk));
    this.heldBytes += chunk.length;
    this.poll();
  }

  /** Gives up the lines that have been held too long. To be called now and then, even if nothing comes. */
  poll(): void {
    if (this.heldBytes > MAX_HELD_BYTES || this.nowSeconds() >= (this.holdsUntilSeconds ?? Infinity))
      this.flush();
  }

  flush(): void {
    for (const chunk of this.held.splice(0)) this.pass(chunk, undefined);
  }

  private learnPace(now: number, bytes: number, lines: number): void {
    const { trickle } = this;
    if (!trickle || bytes > MAX_LIVE_CHUNK_BYTES) {
      this.trickle = bytes > MAX_LIVE_CHUNK_BYTES ? undefined : { startSeconds: now, chunks: 1, lines: 0 };
      return;
    }
    trickle.lines += lines;
    const spanSeconds = now - trickle.startSeconds;
    if (++trickle.chunks >= LIVE_CHUNKS && spanSeconds >= LIVE_SPAN_SECONDS)
      this.paceSeconds = spanSeconds / trickle.lines;
  }

  private passTimed(lines: Buffer[], now: number, paceSeconds: number): void {
    let left = lines.filter((line) => line.at(-1) === LF).length;
    const stepSeconds = Math.max(0, Math.min(paceSeconds, (now - this.lastSeconds) / (left || 1)));
    if (left > 0) this.lastSeconds = now;
    for (const line of lines) {
      if (line.at(-1) === LF) left--;
      this.pass(line, now - left * stepSeconds);
    }
  }
}

/** Each with its line feed, but perhaps the last. */
function linesOf(chunk: Buffer): Buffer[] {
  const lines = [];
  for (let at = 0; at < chunk.length; at += lines.at(-1)!.length)
    lines.push(chunk.subarray(at, chunk.indexOf(LF, at) + 1 || chunk.length));
  return lines;
}

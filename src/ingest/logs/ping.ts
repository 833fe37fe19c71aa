import type { TraceFormat } from '../format.js';
import { LineReader } from '../text/line-reader.js';
import { ROUND_TRIP_TRAITS } from '../text/open-flow.js';
import { DayCounter, parseDateTime, parseDecimalTime, type SplitTime } from '../text/time-text.js';
import { NumberedFlow } from './numbered-flow.js';
import {
  ENGLISH_WINDOWS_FAILURE,
  parsePingLine,
  WINDOWS_FAILURE,
  type PingLine,
  type PingReply,
} from './ping-lines.js';

const DEFAULT_INTERVAL_SECONDS = 1;
const SEQ_MODULUS = 65_536;
/** A number that is further back than this belongs to a new run. */
const MAX_REORDERING = 1000;
/** The patterns are not made for more; ping's own lines are a tenth of this. */
const MAX_LINE_CHARACTERS = 2000;

// A stamp in whole seconds is too coarse to time a probe, so each of these needs a fraction.
const EPOCH_STAMP = /^\[?(\d{9,10}[.,]\d{3,})\b/;
const DATE_STAMP = /^\[?(\d{4}[-/]\d\d[-/]\d\d[T_ ]\d\d:\d\d:\d\d[.,]\d{3,}(?:Z|[-+]\d\d:?\d\d)?)/;
const CLOCK_STAMP = /^.{0,30}?\b(\d\d?:\d\d:\d\d[.,]\d{3,})/;

/** One call of ping. */
interface Run {
  flow: NumberedFlow;
  hasHeader: boolean;
  isWindows: boolean;
  /** The highest number known to have been sent. */
  highestSeq: number | undefined;
  lines: number;
  arrivals: number;
  longestDelaySeconds: number;
}

class PingReader extends LineReader {
  protected readonly format = 'ping';
  private readonly flowsByTarget = new Map<string, NumberedFlow>();
  private readonly days = new DayCounter();
  private run: Run | undefined;
  private lastTarget = '';
  private wasInterrupted = false;
  private summarized = { sent: 0, received: 0 };

  protected readLine(line: string): void {
    if (line.length > MAX_LINE_CHARACTERS) return this.skipLine();
    if (line.includes('^C')) this.wasInterrupted = true;
    const parsed = parsePingLine(line);
    if (!parsed) return this.readOtherLine(line);
    switch (parsed.type) {
      case 'start':
        this.startRun(parsed.target, parsed);
        break;
      case 'replies':
        for (const reply of parsed.replies) this.readReply(reply, this.stampOf(line));
        break;
      case 'no-reply':
        // Not a loss yet: the reply may still come.
        this.noteSent(this.run ?? this.startRun(this.lastTarget), parsed.seq);
        break;
      case 'summary':
        this.readSummary(parsed);
        break;
      case 'windows-summary':
        this.endRun();
    }
  }

  protected isWhole(line: string): boolean {
    const type = line.length > MAX_LINE_CHARACTERS ? undefined : parsePingLine(line)?.type;
    if (type === 'replies' || type === 'summary') return true;
    return !this.run || ENGLISH_WINDOWS_FAILURE.test(line) || (type === 'no-reply' && !/\d$/.test(line));
  }

  protected contents(): string {
    const { sent, received } = this.summarized;
    return sent > 0
      ? `only ping's summary (${sent} sent, ${received} received); run ping without -q or -f`
      : "ping's output with no line for any probe";
  }

  protected override finish(): void {
    this.endRun();
  }

  private readOtherLine(line: string): void {
    if (!ENGLISH_WINDOWS_FAILURE.test(line) && !(this.run?.isWindows && WINDOWS_FAILURE.test(line))) return;
    const run = this.run ?? this.startRun(this.lastTarget);
    this.noteSent(run, undefined);
    run.isWindows = true;
    if (run.flow.firstSeq === undefined) run.flow.startRun(run.highestSeq);
  }

  private startRun(target: string, header?: PingLine & { type: 'start' }): Run {
    this.endRun();
    let flow = this.flowsByTarget.get(target);
    if (!flow) {
      const traits = { ...ROUND_TRIP_TRAITS, sendTimes: 'inferred' } as const;
      const details = { id: target ? `ping-${target}` : 'ping', kind: 'ping', traits };
      flow = new NumberedFlow(this.flows, details, this.options.intervalSeconds ?? DEFAULT_INTERVAL_SECONDS);
      this.flowsByTarget.set(target, flow);
    }
    flow.startRun(header?.firstSeq);
    flow.bytes = header?.bytes ?? flow.bytes;
    this.lastTarget = target;
    this.wasInterrupted = false;
    const [hasHeader, isWindows] = [header !== undefined, header?.isWindows ?? false];
    return (this.run = {
      flow,
      hasHeader,
      isWindows,
      highestSeq: undefined,
      lines: 0,
      arrivals: 0,
      longestDelaySeconds: 0,
    });
  }

  private readReply(reply: PingReply, stamp: SplitTime | undefined): void {
    const run = this.run && !this.startsNewRun(this.run, reply) ? this.run : this.startRun(reply.from);
    const { flow } = run;
    const seq = this.noteSent(run, reply.seq);
    if (!run.hasHeader) flow.bytes = reply.bytes || flow.bytes;
    run.isWindows = reply.seq === undefined;
    run.arrivals++;
    run.longestDelaySeconds = Math.max(run.longestDelaySeconds, reply.delaySeconds);
    const { traits } = flow.probes;
    traits.resolutionSeconds = Math.max(traits.resolutionSeconds, reply.resolutionSeconds);
    flow.list(seq, stamp && flow.clock.sent(stamp) - reply.delaySeconds, reply.delaySeconds);
  }

  /** Where the headers were filtered out, only the numbers show that ping was started again. */
  private startsNewRun(run: Run, { seq, isMarkedDuplicate }: PingReply): boolean {
    if (seq === undefined || run.highestSeq === undefined || isMarkedDuplicate) return false;
    const unwrapped = unwrap(seq, run.highestSeq);
    if (unwrapped < run.highestSeq - MAX_REORDERING) return true;
    return !run.hasHeader && seq <= 1 && unwrapped <= (run.flow.lastSeq ?? -1);
  }

  /** Returns the probe's number, unwrapped; where ping prints none, the next. */
  private noteSent(run: Run, printedSeq: number | undefined): number {
    const { highestSeq } = run;
    const seq =
      printedSeq === undefined ? (highestSeq ?? 0) + 1 : unwrap(printedSeq, highestSeq ?? printedSeq);
    run.highestSeq = Math.max(seq, highestSeq ?? seq);
    run.lines++;
    this.records++;
    return seq;
  }

  private readSummary({ sent, received, spanSeconds }: PingLine & { type: 'summary' }): void {
    const { run } = this;
    this.summarized = { sent: this.summarized.sent + sent, received: this.summarized.received + received };
    if (!run) return;
    if (received > run.arrivals) {
      if (run.lines > 0 && run.hasHeader) {
        const counts = `counts ${received} replies, but ${run.arrivals} are listed`;
        this.warn(
          'lines-missing',
          `the summary in line ${this.lineNumber} ${counts}; any gaps are read as losses.`,
        );
      }
    } else if (run.flow.firstSeq !== undefined) {
      run.highestSeq = Math.max(run.highestSeq ?? -1, run.flow.firstSeq + sent - 1);
    }
    this.endRun(!this.wasInterrupted);
    if (spanSeconds && run.flow.runLength === sent && this.options.intervalSeconds === undefined) {
      run.flow.stretchRun(spanSeconds);
    }
  }

  /** Unless ping has waited for them, the last few probes may have been on their way. */
  private endRun(hasWaited = false): void {
    const { run } = this;
    this.run = undefined;
    if (run?.highestSeq === undefined) return;
    const inFlight = Math.ceil(run.longestDelaySeconds / run.flow.intervalSeconds);
    run.flow.endRunAt(run.highestSeq, hasWaited || run.isWindows ? 0 : inFlight);
  }

  private stampOf(line: string): SplitTime | undefined {
    const epoch = EPOCH_STAMP.exec(line);
    if (epoch) return parseDecimalTime(epoch[1].replace(',', '.'));
    const date = DATE_STAMP.exec(line);
    return date ? parseDateTime(date[1]) : this.days.parse(CLOCK_STAMP.exec(line)?.[1] ?? '');
  }
}

/** The number that is nearest to `near` and prints as `seq`. */
function unwrap(seq: number, near: number): number {
  return seq + SEQ_MODULUS * Math.round((near - seq) / SEQ_MODULUS);
}

export const pingFormat: TraceFormat = {
  name: 'ping',
  encoding: 'text',
  recognizes: (head) =>
    head
      .toString()
      .split('\n')
      .slice(0, -1)
      .some((line) => {
        const type = line.length > MAX_LINE_CHARACTERS ? undefined : parsePingLine(line)?.type;
        return (
          type === 'start' || type === 'replies' || /packets transmitted, |^Request timed out\./.test(line)
        );
      }),
  open: (fileName, options) => new PingReader(fileName, options),
};

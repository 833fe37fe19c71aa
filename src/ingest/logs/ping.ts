import { isTimed } from '../../probes/batch.js';
import type { TraceFormat } from '../format.js';
import type { Counts } from '../text/summary-check.js';
import { counted } from '../text/wording.js';
import { EchoReader, headLines, MAX_ECHO_LINE_CHARACTERS } from './echo-reader.js';
import { unwrapSeq } from './numbered-flow.js';
import {
  ENGLISH_WINDOWS_FAILURE,
  parsePingLine,
  WINDOWS_FAILURE,
  type PingLine,
  type PingReply,
} from './ping-lines.js';
import { inFlightAtEnd, type Ending, type Run } from './ping-run.js';

/** A number that is further back than this belongs to a new run. */
const MAX_REORDERING = 1000;
const UNREACHABLE_IS_RECEIVED =
  'Windows counts an error such as "unreachable" as received; it is read as a loss.';

class PingReader extends EchoReader {
  protected readonly format = 'ping';
  private run: Run | undefined;
  private lastTarget = '';
  private wasInterrupted = false;
  /** The line of the first summary whose replies have no lines at all. */
  private bareSummaryLine: number | undefined;
  private summarized = { sent: 0, received: 0 };

  protected readLine(line: string): void {
    if (line.length > MAX_ECHO_LINE_CHARACTERS) return this.skipLine();
    if (line.includes('^C')) this.wasInterrupted = true;
    const parsed = parsePingLine(line);
    if (!parsed) return this.readOtherLine(line);
    switch (parsed.type) {
      case 'start':
        this.startRun(parsed.target, parsed);
        break;
      case 'replies':
        for (const reply of parsed.replies) this.readReply(reply, line);
        break;
      case 'no-reply':
        // Not a loss yet: the reply may still come.
        this.noteSent(this.run ?? this.startRun(this.lastTarget), parsed.seq);
        break;
      case 'summary':
        this.readSummary(parsed);
        break;
      case 'windows-summary':
        this.readWindowsSummary(parsed);
    }
  }

  protected isWhole(line: string): boolean {
    const parsed = line.length > MAX_ECHO_LINE_CHARACTERS ? undefined : parsePingLine(line);
    const type = parsed?.type;
    // A reply that is cut off before its time looks like one that never had any.
    if (parsed?.type === 'replies')
      return parsed.replies.every((reply) => isTimed(reply.delaySeconds) || this.run?.hasUntimedReplies);
    if (type === 'summary' || type === 'windows-summary') return true;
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
    if (this.bareSummaryLine && this.records > 0)
      this.summaries.note(
        `the summary in line ${this.bareSummaryLine} has no lines of its own, so its probes are not read.`,
      );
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
    const flow = this.flowTo(target);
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
      hasUntimedReplies: false,
      lastDelaySeconds: 0,
      longestDelaySeconds: 0,
    });
  }

  private readReply(reply: PingReply, line: string): void {
    const run = this.run && !this.startsNewRun(this.run, reply) ? this.run : this.startRun(reply.from);
    const { flow } = run;
    const seq = this.noteSent(run, reply.seq);
    if (!run.hasHeader) flow.bytes = reply.bytes || flow.bytes;
    run.isWindows = reply.seq === undefined;
    run.hasUntimedReplies ||= !isTimed(reply.delaySeconds);
    if (isTimed(reply.delaySeconds)) run.lastDelaySeconds = reply.delaySeconds;
    run.longestDelaySeconds = Math.max(run.longestDelaySeconds, run.lastDelaySeconds);
    this.listReply(flow, seq, reply, line);
  }

  /** Where the headers were filtered out, only the numbers show that ping was started again. */
  private startsNewRun(run: Run, { seq, isMarkedDuplicate }: PingReply): boolean {
    if (seq === undefined || run.highestSeq === undefined || isMarkedDuplicate) return false;
    const unwrapped = unwrapSeq(seq, run.highestSeq);
    if (unwrapped < run.highestSeq - MAX_REORDERING) return true;
    return !run.hasHeader && seq <= 1 && unwrapped <= (run.flow.lastSeq ?? -1);
  }

  /** Returns the probe's number, unwrapped; where ping prints none, the next. */
  private noteSent(run: Run, printedSeq: number | undefined): number {
    const { highestSeq } = run;
    const seq =
      printedSeq === undefined ? (highestSeq ?? 0) + 1 : unwrapSeq(printedSeq, highestSeq ?? printedSeq);
    run.highestSeq = Math.max(seq, highestSeq ?? seq);
    run.lines++;
    this.records++;
    return seq;
  }

  private readSummary({ sent, received, spanSeconds }: PingLine & { type: 'summary' }): void {
    const { run } = this;
    this.summarized = { sent: this.summarized.sent + sent, received: this.summarized.received + received };
    if (!run?.lines && received > 0) this.bareSummaryLine ??= this.lineNumber;
    if (!run) return;
    const { flow } = run;
    const lacksLines = received > flow.runCounts.received;
    if (!lacksLines && flow.firstSeq !== undefined)
      run.highestSeq = Math.max(run.highestSeq ?? -1, flow.firstSeq + sent - 1);
    const spacesProbes = spanSeconds && sent > 1 && this.options.intervalSeconds === undefined;
    if (spacesProbes && !lacksLines && flow.hasMadeUpTimes) flow.intervalSeconds = spanSeconds / (sent - 1);
    const inFlight = this.endRun(this.wasInterrupted ? 'stopped' : 'summarized');
    if (spacesProbes && flow.runLength === sent) flow.stretchRun(spanSeconds);

    const place = `in line ${this.lineNumber}`;
    if (lacksLines && run.lines > 0 && run.hasHeader) {
      const counts = `counts ${received} replies, but ${flow.runCounts.received} are listed`;
      this.warn('lines-missing', `the summary ${place} ${counts}; any gaps are read as losses.`);
    } else if (run.lines > 0) {
      this.summaries.compare(place, { sent, received }, flow.runCounts);
      if (inFlight > 0)
        this.summaries.note(
          `the summary ${place} counts as lost ${counted(inFlight, 'probe')} that ping did not wait for; here that is "in flight".`,
        );
    }
  }

  private readWindowsSummary(stated: Counts): void {
    const { run } = this;
    this.endRun();
    if (!run?.lines) return;
    const read = run.flow.runCounts;
    const cause =
      stated.sent === read.sent && stated.received > read.received ? UNREACHABLE_IS_RECEIVED : undefined;
    this.summaries.compare(`in line ${this.lineNumber}`, stated, read, cause);
  }

  /** Returns how many probes it leaves in flight. */
  private endRun(ending: Ending = 'stopped'): number {
    const { run } = this;
    this.run = undefined;
    return run?.highestSeq === undefined ? 0 : run.flow.endRunAt(run.highestSeq, inFlightAtEnd(run, ending));
  }
}

/** The output of ping on Linux, BusyBox, macOS, the BSDs and Windows. */
export const pingFormat: TraceFormat = {
  name: 'ping',
  encoding: 'text',
  recognizes: (head) =>
    headLines(head).some((line) => {
      const type = parsePingLine(line)?.type;
      // The shape of Windows's header alone is too common.
      if (type === 'start') return /ping|bytes?|octets|bajt|байт|字节|バイト/i.test(line);
      return (
        type === 'replies' ||
        (type === 'windows-summary' && /ping/i.test(head.toString('latin1'))) ||
        /packets transmitted, |^Request timed out\./.test(line)
      );
    }),
  open: (fileName, options) => new PingReader(fileName, options),
};

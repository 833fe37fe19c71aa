import { frameBytes } from '../../common/frame-bytes.js';
import { LOST } from '../../probes/batch.js';
import type { TraceFormat } from '../format.js';
import { echoOfMilliseconds, EchoReader, headLines, MAX_ECHO_LINE_CHARACTERS } from './echo-reader.js';
import type { NumberedFlow } from './numbered-flow.js';

const ICMP_HEADER_BYTES = 8;
const DEFAULT_PAYLOAD_BYTES = 56;
/** A number that is further back than this belongs to a new run. */
const MAX_REORDERING = 1000;
/** A loss is listed after later replies, or not at all. A log that starts at a higher number has had its top cut off. */
const LATE_LISTING_PROBES = 10;
/** Unless it is given -t, fping waits one period for a reply, and no longer than this. */
const LONGEST_DEFAULT_TIMEOUT_SECONDS = 2;
/** Replies that come this near to the timeout suggest that others came after it. */
const NEAR_TIMEOUT_SHARES = { least: 0.9, most: 1.02 };

// What stands before the colon: a stamp, perhaps, and "host", or "host (address)" under -n -A.
const TARGET = /(?:^|[\s\]])([\w.:%-]{1,255})(?: \(([\w.:%-]{1,64})\))?$/;
// [7], 64 bytes, 37.9 ms (39.0 avg, 2% loss)     [8], timed out (39.0 avg, 2% loss)
const PROBE = /^\[(\d{1,10})\], (?:(\d{1,5}) bytes, (\d{1,9})(?:[.,](\d{1,9}))? ms|timed out)/;
const SUMMARY = /^xmt\/rcv\/%\w+ = (\d{1,10})\/(\d{1,10})\//;
const LISTED_TIME = /^(?:-|(\d{1,9})(?:[.,](\d{1,9}))?)$/;

/** One target in one call of fping. */
interface Run {
  flow: NumberedFlow;
  firstListedSeq: number;
  highestSeq: number;
  longestDelaySeconds: number;
}

class FpingReader extends EchoReader {
  protected readonly format = 'fping';
  private readonly runsByTarget = new Map<string, Run>();
  private hasToldOfTimeout = false;

  protected readLine(line: string): void {
    const { target, address, report } = splitLine(line) ?? {};
    if (!target || !report) return;
    let match: RegExpExecArray | null;
    if ((match = PROBE.exec(report))) this.readProbe(target, address ?? target, match, line);
    else if ((match = SUMMARY.exec(report))) this.endRun(target, Number(match[1]), Number(match[2]));
    else if (report.startsWith('duplicate for')) this.flowTo(target).probes.duplicates++;
    else if (report.startsWith('[')) this.skipLine();
    else this.readList(target, address ?? target, listedTimes(report));
  }

  /** A list of times may have been cut anywhere, and only the lines above it could tell. */
  protected isWhole(line: string): boolean {
    const { target = '', report = '' } = splitLine(line) ?? {};
    const times = listedTimes(report);
    if (times.length === 0) return PROBE.test(report) || SUMMARY.test(report) || !/^\[| :/.test(line);
    const run = this.runsByTarget.get(target);
    const isLastWhole = / (-|\d{3,}|\d\d[.,]\d|[1-9][.,]\d\d|\d+[.,]\d{3})$/.test(line);
    return isLastWhole && (!run || times.length > run.highestSeq);
  }

  protected contents(): string {
    return "fping's totals and no line for any probe; run fping with -C, or with -c or -l and without -q";
  }

  protected override finish(): void {
    for (const target of this.runsByTarget.keys()) this.endRun(target);
  }

  private readProbe(target: string, address: string, match: RegExpExecArray, line: string): void {
    const [, seqText, size, whole, fraction] = match;
    const seq = Number(seqText);
    let run = this.runsByTarget.get(target);
    // fping prints each number once, so one that comes again starts a new run.
    if (!run || seq === run.firstListedSeq || seq < run.highestSeq - MAX_REORDERING) {
      this.endRun(target);
      run = { flow: this.flowTo(target), firstListedSeq: seq, highestSeq: seq, longestDelaySeconds: 0 };
      this.runsByTarget.set(target, run);
      run.flow.bytes ||= frameBytes(DEFAULT_PAYLOAD_BYTES, address);
      run.flow.startRun(seq < LATE_LISTING_PROBES ? 0 : seq);
    }
    run.highestSeq = Math.max(run.highestSeq, seq);
    this.records++;
    if (!whole) return;
    const echo = echoOfMilliseconds(whole, fraction);
    run.flow.bytes = frameBytes(Number(size) - ICMP_HEADER_BYTES, address);
    run.longestDelaySeconds = Math.max(run.longestDelaySeconds, echo.delaySeconds);
    this.listReply(run.flow, seq, echo, line);
  }

  /** The last line of -C. Under -q it is all there is. */
  private readList(target: string, address: string, times: RegExpExecArray[]): void {
    if (times.length === 0) return;
    if (this.runsByTarget.has(target))
      return this.endRun(target, times.length, times.filter(([, whole]) => whole).length);
    const flow = this.flowTo(target);
    const { traits } = flow.probes;
    flow.bytes ||= frameBytes(DEFAULT_PAYLOAD_BYTES, address);
    flow.startRun(0);
    times.forEach(([, whole, fraction], seq) => {
      const echo = whole ? echoOfMilliseconds(whole, fraction) : { delaySeconds: LOST, resolutionSeconds: 0 };
      traits.resolutionSeconds = Math.max(traits.resolutionSeconds, echo.resolutionSeconds);
      flow.list(seq, undefined, echo.delaySeconds);
    });
    this.records += times.length;
  }

  private endRun(target: string, sent?: number, received?: number): void {
    const run = this.runsByTarget.get(target);
    if (!run) return;
    this.runsByTarget.delete(target);
    const { flow } = run;
    // Old versions print no line for a loss, so only the summary tells of those at the end.
    const isAllListed = received === flow.runCounts.received;
    flow.endRunAt(Math.max(run.highestSeq, isAllListed ? sent! - 1 : -1));
    if (sent !== undefined && received !== undefined)
      this.summaries.compare(`in line ${this.lineNumber}`, { sent, received }, flow.runCounts);
    this.checkTimeout(run);
  }

  private checkTimeout({ flow, longestDelaySeconds }: Run): void {
    const { sent, received } = flow.runCounts;
    const share = longestDelaySeconds / Math.min(flow.runIntervalSeconds, LONGEST_DEFAULT_TIMEOUT_SECONDS);
    if (
      this.hasToldOfTimeout ||
      sent === received ||
      !(share > NEAR_TIMEOUT_SHARES.least && share < NEAR_TIMEOUT_SHARES.most)
    )
      return;
    this.hasToldOfTimeout = true;
    this.warn(
      'timeout-short',
      `the round trips of ${flow.probes.id} stop at fping's timeout, so some losses may be late replies; run it with -t 5000.`,
    );
  }
}

function splitLine(pasted: string): { target: string; address?: string; report: string } | undefined {
  const line = pasted.replaceAll('\u00a0', ' ');
  const colon = line.slice(0, MAX_ECHO_LINE_CHARACTERS).indexOf(' : ');
  const match = colon > 0 && TARGET.exec(line.slice(0, colon).trimEnd());
  return match ? { target: match[1], address: match[2], report: line.slice(colon + 3).trim() } : undefined;
}

/** Empty unless the report is nothing but times and dashes. */
function listedTimes(report: string): RegExpExecArray[] {
  const times = report.split(/\s+/).map((cell) => LISTED_TIME.exec(cell));
  return times.every((time) => time !== null) ? times : [];
}

function isFpingLine(line: string): boolean {
  const { target = '', report = '' } = splitLine(line) ?? {};
  const times = listedTimes(report);
  // "total : 12" is no list of times.
  const isList = times.length > 2 || (times.length > 0 && /\w[.:]+\w/.test(target));
  return isList || PROBE.test(report) || SUMMARY.test(report);
}

/** fping's output under -c, -C or -l. */
export const fpingFormat: TraceFormat = {
  name: 'fping',
  encoding: 'text',
  // A list of times may be longer than all that is looked at, so its start has to do.
  recognizes: (head) =>
    headLines(head).some(isFpingLine) ||
    /^[\w.:%-]{1,255} {1,255}:( (-|\d{1,9}([.,]\d{1,9})?)){50}/m.test(head.toString('latin1')),
  open: (fileName, options) => new FpingReader(fileName, options),
};

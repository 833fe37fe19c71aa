import { InputError } from '../../common/errors.js';
import type { Warning } from '../../common/warning.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { ReadOptions, Trace, TraceReader } from '../format.js';
import { MAX_LINE_BYTES } from '../limits.js';
import { FlowSet } from './flow-set.js';
import { SummaryCheck } from './summary-check.js';

const LF = 0x0a;
const MAX_WARNINGS = 20;
/** A longer string would be allocated outside the young generation, and be slow to collect. */
const DECODED_BYTES = 64 * 1024;

/** What every format with one record a line shares: splitting, line numbers, damage and the torn last line. */
export abstract class LineReader implements TraceReader {
  protected abstract readonly format: string;
  protected readonly flows: FlowSet;
  protected readonly summaries = new SummaryCheck();
  private readonly warnings: Warning[] = [];
  protected lineNumber = 0;
  /** Lines that stand for a packet, or for an event of one. */
  protected records = 0;
  private partialLine = Buffer.alloc(0);
  private skippedLines = 0;
  private firstSkippedLine = 0;

  constructor(
    protected readonly fileName: string,
    protected readonly options: ReadOptions,
  ) {
    this.flows = new FlowSet((cause) => this.fail(cause), options.flowId);
  }

  protected abstract readLine(line: string): void;
  /** Whether a last line with no line end is complete, and not the start of a longer one. */
  protected abstract isWhole(line: string): boolean;
  /** What the input holds besides probes. */
  protected abstract contents(): string;
  /** Called once, after the last line. */
  protected finish(): void {}

  write(chunk: Buffer): void {
    for (let at = 0; at < chunk.length; at += DECODED_BYTES)
      this.split(chunk.subarray(at, at + DECODED_BYTES));
  }

  drain(): ProbeFlow[] {
    return this.flows.drain();
  }

  end(isCutOff = false): Trace {
    const lastLine = this.partialLine.toString();
    // DOS tools end a file with Ctrl-Z, and a crash can leave it padded with zeros.
    const line = lastLine.replaceAll('\x1a', '').replaceAll('\0', '');
    if (line.trim() && !isCutOff) {
      if (this.isWhole(line)) this.readLines(Buffer.from(`${line}\n`));
      else this.warn('cut-off', `line ${this.lineNumber + 1}, the last, looks cut off and is left out.`);
    }
    this.finish();
    this.summaries.report((code, sentence) => this.warn(code, sentence));
    if (this.skippedLines > 0) {
      const others = this.skippedLines > 1 ? ` and ${this.skippedLines - 1} more are` : ' is';
      this.warn('lines-skipped', `line ${this.firstSkippedLine}${others} not understood and left out.`);
    }
    const { format, records, warnings } = this;
    return { format, packets: records, ...this.flows.end(), contents: this.contents(), warnings };
  }

  /** `lines` ends in a line feed. A reader that needs the speed works on these bytes itself. */
  protected readLines(lines: Buffer): void {
    for (const line of lines.toString('utf8', 0, lines.length - 1).split('\n')) {
      this.lineNumber++;
      if (line) this.readLine(line);
    }
  }

  protected fail(cause: string): never {
    throw new InputError(`${this.fileName}: line ${this.lineNumber}: ${cause}`);
  }

  protected warn(code: string, sentence: string): void {
    if (this.warnings.length < MAX_WARNINGS)
      this.warnings.push({ code, message: `${this.fileName}: ${sentence}` });
  }

  protected skipLine(): void {
    if (this.skippedLines++ === 0) this.firstSkippedLine = this.lineNumber;
  }

  private split(chunk: Buffer): void {
    const firstEnd = chunk.indexOf(LF) + 1;
    const line = Buffer.concat([this.partialLine, firstEnd > 0 ? chunk.subarray(0, firstEnd) : chunk]);
    if (line.length > MAX_LINE_BYTES) {
      this.lineNumber++;
      this.fail(`longer than the limit of ${MAX_LINE_BYTES} bytes`);
    }
    this.partialLine = line;
    if (firstEnd === 0) return;
    this.readLines(line);
    const lastEnd = chunk.lastIndexOf(LF) + 1;
    if (lastEnd > firstEnd) this.readLines(chunk.subarray(firstEnd, lastEnd));
    this.partialLine = Buffer.from(chunk.subarray(lastEnd));
  }
}

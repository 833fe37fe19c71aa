import { InputError } from '../../common/errors.js';
import type { Warning } from '../../common/warning.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { ReadOptions, Trace, TraceReader } from '../format.js';
import { FlowSet } from '../text/flow-set.js';
import { JsonSplitter, type JsonPartHandler } from './json-splitter.js';
import { SummaryCheck } from '../text/summary-check.js';

/** What every format in JSON shares: splitting, line numbers, damage and a cut-off end. */
export abstract class JsonReader implements TraceReader, JsonPartHandler {
  protected abstract readonly format: string;
  protected readonly flows: FlowSet;
  protected readonly summaries = new SummaryCheck();
  /** Objects that stand for a packet. */
  protected records = 0;
  private readonly splitter = new JsonSplitter(this);
  private readonly warnings: Warning[] = [];

  constructor(
    private readonly fileName: string,
    protected readonly options: ReadOptions,
  ) {
    this.flows = new FlowSet((cause) => this.fail(cause), options.flowId);
  }

  abstract limitOfPart(depth: number, keys: readonly string[]): number;
  abstract part(json: string, keys: readonly string[]): void;
  /** What the input holds besides probes. */
  protected abstract contents(): string;
  endOfDocument(): void {}
  /** Called once, after the last byte. */
  protected finish(): void {}

  write(chunk: Buffer): void {
    this.splitter.write(chunk);
  }

  drain(): ProbeFlow[] {
    return this.flows.drain();
  }

  end(): Trace {
    const { isUnfinished, lineNumber } = this.splitter;
    if (isUnfinished)
      this.warn('cut-off', `the JSON is cut off in line ${lineNumber}; the result covers what came before.`);
    this.finish();
    this.summaries.report((code, sentence) => this.warn(code, sentence));
    const { format, records, warnings } = this;
    return { format, packets: records, ...this.flows.end(), contents: this.contents(), warnings };
  }

  fail(cause: string): never {
    throw new InputError(`${this.fileName}: line ${this.splitter.lineNumber}: ${cause}`);
  }

  protected warn(code: string, sentence: string): void {
    this.warnings.push({ code, message: `${this.fileName}: ${sentence}` });
  }

  protected parse(json: string): unknown {
    try {
      return JSON.parse(json);
    } catch {
      return this.fail('the object that ends here is not valid JSON');
    }
  }
}

/** The value under these keys, if any. Loading zod for a few fields would slow the start of every format. */
export function member(value: unknown, ...path: string[]): unknown {
  return path.reduce((inner, key) => (inner as Record<string, unknown> | null | undefined)?.[key], value);
}

/** The finite number under this key, which may be in quotes; else NaN. */
export function numberIn(value: unknown, key: string): number {
  const found = member(value, key);
  const number = typeof found === 'number' || (typeof found === 'string' && found) ? Number(found) : NaN;
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : NaN;
}

/** The text under this key; else the empty string. */
export function textIn(value: unknown, key: string): string {
  const found = member(value, key);
  return typeof found === 'string' ? found : '';
}

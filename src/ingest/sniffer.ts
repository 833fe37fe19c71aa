import { InputError } from '../common/errors.js';
import type { ReadOptions, TraceFormat, TraceReader } from './format.js';
import { SNIFF_BYTES } from './limits.js';
import { ENCODING_SNIFF_BYTES, Utf8Transcoder } from './text/decoder.js';
import { describeUnknown } from './unknown-input.js';

/** Takes chunks, cut anywhere. */
export type ByteSink = Pick<TraceReader, 'write'>;

/** Tells the format as soon as the first bytes allow, so a slow pipe is not held up, then passes all bytes on. */
export class Sniffer<Sink extends ByteSink> {
  sink: Sink | undefined;
  private head = Buffer.alloc(0);
  private transcoder: Utf8Transcoder | undefined;

  constructor(
    private readonly formats: readonly TraceFormat[],
    private readonly fileName: string,
    private readonly open: (format: TraceFormat) => Sink,
  ) {}

  write(chunk: Buffer): void {
    if (this.sink) return this.sink.write(this.transcoder?.convert(chunk) ?? chunk);
    this.head = Buffer.concat([this.head, chunk]);
    if (this.head.length >= SNIFF_BYTES) this.decide();
    else if (this.head.length >= ENCODING_SNIFF_BYTES) this.sniff('');
  }

  /** For when no more is coming. Throws if no format fits. */
  decide(): Sink {
    const sink = this.sink ?? this.sniff('\n');
    if (sink) return sink;
    const head = this.head.subarray(0, SNIFF_BYTES);
    const text = new Utf8Transcoder(head).convert(head).toString();
    throw new InputError(`${this.fileName}: ${describeUnknown(head, text)}`);
  }

  private sniff(textEnding: string): Sink | undefined {
    const { head } = this;
    const binary = head.subarray(0, SNIFF_BYTES);
    const text = Buffer.concat([new Utf8Transcoder(head).convert(binary), Buffer.from(textEnding)]);
    const format = this.formats.find((candidate) =>
      candidate.recognizes({ binary, text }[candidate.encoding]),
    );
    if (!format) return undefined;
    this.sink = this.open(format);
    if (format.encoding === 'text') this.transcoder = new Utf8Transcoder(head);
    this.head = Buffer.alloc(0);
    this.write(head);
    return this.sink;
  }
}

/** A reader for input in any of these formats. */
export function openAnyFormat(
  formats: readonly TraceFormat[],
  fileName: string,
  options: ReadOptions,
): TraceReader {
  const sniffer = new Sniffer(formats, fileName, (format) => format.open(fileName, options));
  return {
    write: (chunk) => sniffer.write(chunk),
    drain: () => sniffer.sink?.drain() ?? [],
    end: (isCutOff) => sniffer.decide().end(isCutOff),
  };
}

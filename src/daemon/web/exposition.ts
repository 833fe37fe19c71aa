// Prometheus's text format. prom-client took 0.8 s over the 89,000 series of 1,000 paths, with the daemon stopped.

/** The content type of an `Exposition`'s bytes. */
export const METRICS_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

/** Adds one series, unless its value is null. It takes a value for each of the metric's labels, in their order. */
export type Recorder = (value: number | null, ...labelValues: string[]) => void;

/** A long string that grows piece by piece costs more to collect than to make. */
const CHUNK_CHARACTERS = 8192;

const escaped = (text: string): string =>
  /["\\\n]/.test(text) ? text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n') : text;

const numberText = (value: number): string =>
  Math.abs(value) === Infinity ? (value > 0 ? '+Inf' : '-Inf') : String(value);

/** The metrics of one scrape. */
export class Exposition {
  private readonly families: { chunks: Buffer[]; rest: string }[] = [];

  /** A name that ends in `_total` is a counter's. `help` is one line with no backslash. */
  define(shortName: string, help: string, ...labelNames: string[]): Recorder {
    const name = `queuescope_${shortName}`;
    const type = name.endsWith('_total') ? 'counter' : 'gauge';
    const family = { chunks: [] as Buffer[], rest: `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n` };
    this.families.push(family);
    return (value, ...labelValues) => {
      if (value === null) return;
      let labels = '';
      for (let i = 0; i < labelNames.length; i++)
        labels += `${i > 0 ? ',' : '{'}${labelNames[i]}="${escaped(labelValues[i])}"`;
      family.rest += `${name}${labels && `${labels}}`} ${numberText(value)}\n`;
      if (family.rest.length < CHUNK_CHARACTERS) return;
      family.chunks.push(Buffer.from(family.rest));
      family.rest = '';
    };
  }

  bytes(): Buffer {
    return Buffer.concat(this.families.flatMap(({ chunks, rest }) => [...chunks, Buffer.from(rest)]));
  }
}

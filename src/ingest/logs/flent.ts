import { frameBytes } from '../../common/frame-bytes.js';
import { isLost, LOST, UNTIMED } from '../../probes/batch.js';
import type { TraceFormat } from '../format.js';
import { MAX_FLENT_METADATA_BYTES, MAX_FLENT_SAMPLES, MAX_FLOWS, MAX_LINE_BYTES } from '../limits.js';
import { ROUND_TRIP_TRAITS } from '../text/open-flow.js';
import { splitTime } from '../text/time-text.js';
import { quoted } from '../text/wording.js';
import { FlentLoad } from './flent-load.js';
import { JsonReader, member, numberIn, textIn } from './json-reader.js';
import { NumberedFlow, unwrapSeq } from './numbered-flow.js';

const FILE_VERSION = 4;
/** Before this version, netperf's samples are round trips a second, and not milliseconds. */
const FIRST_VERSION_IN_MS = 4;
const DEFAULT_STEP_SECONDS = 0.2;
/** netperf waits for ever for a lost packet, and reports that wait as one long round trip. */
const STALL_SECONDS = 10;
const DEFAULT_PAYLOAD_BYTES = { ping: 56, irtt: 60, netperf: 1 };
type Tool = keyof typeof DEFAULT_PAYLOAD_BYTES;
/** Python writes these, though JSON has no such values. */
const NOT_FINITE = /(?<=": ?)(NaN|-?Infinity)(?=\s*[,}])/g;

interface Sample {
  /** NaN from netperf. */
  seq: number;
  /** Since 1970: when the reply came, or when a lost probe was sent. */
  seconds: number;
  /** Or `LOST`. */
  value: number;
}

/** Reads a whole test before it makes flows, because the series of the load may come after those of latency. */
class FlentReader extends JsonReader {
  protected readonly format = 'flent';
  private metadata: unknown;
  private readonly series = new Map<string, { tool: Tool; samples: Sample[] }>();
  private load = new FlentLoad();
  private heldSamples = 0;
  private version: number | undefined;
  private tail = '';

  /** The version is a bare number between the large members, so it is in none of the parts. */
  override write(chunk: Buffer): void {
    const text = this.tail + chunk.toString('latin1');
    const version = /"version"\s*:\s*(\d{1,3})\s*[,}]/.exec(text)?.[1];
    if (version) this.version = Number(version);
    this.tail = text.slice(-40);
    super.write(chunk);
  }

  limitOfPart(depth: number, [key]: readonly string[]): number {
    if (depth === 1 && key === 'metadata') return MAX_FLENT_METADATA_BYTES;
    return depth === 3 && key === 'raw_values' ? MAX_LINE_BYTES : 0;
  }

  part(json: string, [key, name]: readonly string[]): void {
    // Most objects are statistics of sockets and queues.
    if (key !== 'metadata' && !/"(val|lost)"/.test(json)) return;
    const object = this.parse(json.replace(NOT_FINITE, 'null'));
    if (key === 'metadata') this.metadata = object;
    else this.readSample(name, object);
  }

  override endOfDocument(): void {
    if ((this.version ?? 0) > FILE_VERSION)
      this.fail(`flent's file version ${this.version} is newer than ${FILE_VERSION}, which this reads`);
    for (const [name, { tool, samples }] of this.series) this.makeFlow(name, tool, samples);
    this.series.clear();
    this.load = new FlentLoad();
    this.heldSamples = 0;
  }

  protected override finish(): void {
    this.endOfDocument();
  }

  protected contents(): string {
    return "flent's results with no raw values of latency; run a test that pings, such as rrul or tcp_upload";
  }

  private readSample(name: string, sample: unknown): void {
    const [seq, seconds, span] = ['seq', 't', 'dur'].map((key) => numberIn(sample, key));
    const isLoss = member(sample, 'lost') === true;
    const value = isLoss ? LOST : numberIn(sample, 'val');
    if (Number.isNaN(seconds) || (Number.isNaN(value) && !isLoss)) return;
    if (++this.heldSamples > MAX_FLENT_SAMPLES)
      this.fail(`more samples than the limit of ${MAX_FLENT_SAMPLES}`);
    if (this.series.size + this.load.streamCount > MAX_FLOWS)
      this.fail(`more series than the limit of ${MAX_FLOWS}`);

    const isRoundTrip = /^Ping\b/i.test(name) || (Number.isInteger(seq) && !/^(TCP|HTTP)/.test(name));
    if (!isRoundTrip) return span > 0 ? this.load.add(name, seconds, span, value) : undefined;
    const tool = span > 0 ? 'netperf' : isLoss || member(sample, 'owd_up') !== undefined ? 'irtt' : 'ping';
    if (!this.series.has(name)) this.series.set(name, { tool, samples: [] });
    this.series.get(name)!.samples.push({ seq: Number.isInteger(seq) ? seq : NaN, seconds, value });
    this.records++;
  }

  private makeFlow(name: string, tool: Tool, samples: Sample[]): void {
    const { metadata } = this;
    const about = member(metadata, 'SERIES_META', name);
    const command = textIn(about, 'COMMAND');
    const label = name
      .replace(/^Ping \(ms\)/i, '')
      .toLowerCase()
      .match(/[\w.:]+/g) ?? ['ping'];
    const { load } = this;
    const [startSeconds, endSeconds] = [samples[0].seconds, samples.at(-1)!.seconds];
    const route = `${textIn(metadata, 'HOST')} (${load.label(startSeconds, endSeconds)})`.trim();
    const traits = { ...ROUND_TRIP_TRAITS, sendTimes: 'inferred' } as const;
    const stepSeconds = numberIn(metadata, 'STEP_SIZE');
    const flow = new NumberedFlow(
      this.flows,
      { id: ['flent', ...label].join('-'), kind: tool, route, traits },
      stepSeconds > 0 ? stepSeconds : DEFAULT_STEP_SECONDS,
    );
    const payloadBytes = Number(
      (tool === 'irtt' && / -l (\d{1,5})/.exec(command)?.[1]) || DEFAULT_PAYLOAD_BYTES[tool],
    );
    flow.bytes = frameBytes(payloadBytes, numberIn(metadata, 'IP_VERSION') === 6 ? '::' : '');
    const numbered = samples.filter(({ seq }) => seq >= 0);
    if (numbered.length === 0) this.listUnnumbered(flow, name, tool, samples);
    else {
      // ping counts from 1; fping and irtt count from 0.
      flow.startRun(
        tool === 'irtt' || /fping/.test(command) || numbered.some(({ seq }) => seq === 0) ? 0 : 1,
      );
      for (const { seq, seconds, value } of numbered)
        list(flow, unwrapSeq(seq, flow.lastSeq! > 0 ? flow.lastSeq! : seq), seconds, value / 1000);
      if (tool === 'ping') flow.probes.traits.resolutionSeconds = printedStepSeconds(numbered);
    }

    const stated = { sent: numberIn(about, 'PACKETS_SENT'), received: numberIn(about, 'PACKETS_RECEIVED') };
    if (stated.sent + stated.received >= 0)
      this.summaries.compare(`of ${quoted(name)}`, stated, flow.runCounts);
    flow.probes.warnings.push(...load.warnings(startSeconds, endSeconds));
  }

  private listUnnumbered(flow: NumberedFlow, name: string, tool: Tool, samples: Sample[]): void {
    const isRate = tool === 'netperf' && (this.version ?? this.versionByRelease()) < FIRST_VERSION_IN_MS;
    for (const { seconds, value } of samples) {
      const delaySeconds = isRate ? 1 / value : value / 1000;
      if (delaySeconds < STALL_SECONDS) list(flow, flow.runLength, seconds, delaySeconds);
    }
    const what = tool === 'netperf' ? "netperf's mean round trips, not single probes" : 'no sequence numbers';
    const message = `${quoted(name)} holds ${what}, so it cannot show losses. Prefer a series of ping or irtt.`;
    flow.probes.warnings.push({ code: 'losses-unlisted', message });
  }

  /** For a file that is cut off before its version. Version 4 came with flent 1.1. */
  private versionByRelease(): number {
    return /^(0\.|1\.0)/.test(textIn(this.metadata, 'FLENT_VERSION'))
      ? FIRST_VERSION_IN_MS - 1
      : FILE_VERSION;
  }
}

function list(flow: NumberedFlow, seq: number, seconds: number, delaySeconds: number): void {
  const stampSeconds = flow.clock.sent(splitTime(seconds));
  if (delaySeconds >= 0) flow.list(seq, stampSeconds - delaySeconds, delaySeconds);
  else flow.list(seq, stampSeconds, isLost(delaySeconds) ? LOST : UNTIMED);
}

/** ping and fping print three digits, and whole milliseconds from 100 up. 0 if these values are finer. */
function printedStepSeconds(samples: Sample[]): number {
  const stepMs = (ms: number): number => 10 ** Math.min(0, Math.max(-3, Math.floor(Math.log10(ms)) - 2));
  const values = samples.map(({ value }) => value).filter((ms) => ms > 0);
  const isRounded = values.every((ms) => Math.abs(ms / stepMs(ms) - Math.round(ms / stepMs(ms))) < 1e-6);
  return isRounded ? values.reduce((most, ms) => Math.max(most, stepMs(ms)), 0) / 1000 : 0;
}

/** The data file of a flent test. */
export const flentFormat: TraceFormat = {
  name: 'flent',
  encoding: 'text',
  recognizes: (head) =>
    /"(FLENT_VERSION|NETPERF_WRAPPER_VERSION|DATA_FILENAME|raw_values|x_values)"\s*:/.test(
      head.toString('latin1'),
    ),
  open: (fileName, options) => new FlentReader(fileName, options),
};

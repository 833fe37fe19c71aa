// What `check --save` writes: one JSON document with each direction's packets in columns. A probe table would not do,
// since it has no place for the companion flow or for what the check noticed.
import { causeOf, InputError } from '../common/errors.js';
import type { Warning } from '../common/warning.js';
import { allocateBatch, isLost, isTimed, LOST, UNTIMED, type ProbeBatch } from '../probes/batch.js';
import type { ProbeFlow, ProbeTraits } from '../probes/flow.js';
import { UNTIMED_CELL } from '../probes/table-text.js';
import type { Trace, TraceFormat, TraceReader } from './format.js';

const FORMAT = 'queuescope-check';
const VERSION = 1;
/** Several times what the fastest host can record in a check's time. */
const MOST_BYTES = 256 * 2 ** 20;

function columnsOf(batch: ProbeBatch): object {
  const cell = (time: number): number | string | null =>
    isTimed(time) ? time : isLost(time) ? null : UNTIMED_CELL;
  return {
    originSeconds: batch.originSeconds,
    receiverOffsetSeconds: batch.receiverOffsetSeconds,
    seq: Array.from(batch.seq),
    sent: Array.from(batch.sentSeconds),
    received: Array.from(batch.receivedSeconds, cell),
    bytes: Array.from(batch.bytes),
  };
}

/** The file's text. Read back, it gives the same flows to the last bit. */
export function savedCheckText(flows: readonly ProbeFlow[]): string {
  const legs = flows.map(({ probes, companion, ...details }) => ({
    ...details,
    probes: columnsOf(probes),
    companion: companion && columnsOf(companion),
  }));
  return `${JSON.stringify({ format: FORMAT, version: VERSION, legs })}\n`;
}

const isNumber = (value: unknown): value is number => Number.isFinite(value);
const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;
const isText = (value: unknown): value is string => typeof value === 'string';
const isList = (value: unknown): value is unknown[] => Array.isArray(value);
const isFate = (value: unknown): value is number | string | null =>
  isNumber(value) || value === null || value === UNTIMED_CELL;

/** A place in the document, which names itself when it does not hold what it should. */
class Place {
  constructor(
    private readonly value: unknown,
    private readonly path: string,
  ) {}

  get isPresent(): boolean {
    return this.value !== undefined;
  }

  at(key: string | number): Place {
    const path = isText(key) ? `${this.path}${this.path && '.'}${key}` : `${this.path}[${key}]`;
    return new Place((this.value as Record<string, unknown> | null | undefined)?.[key], path);
  }

  as<Value>(is: (value: unknown) => value is Value, wanted: string): Value {
    if (is(this.value)) return this.value;
    throw new Error(`${this.path} must be ${wanted}`);
  }

  items(): Place[] {
    return this.as(isList, 'a list').map((_, index) => this.at(index));
  }

  column<Value>(length: number, is: (value: unknown) => value is Value, wanted: string): Value[] {
    const values = this.as(
      (list): list is unknown[] => isList(list) && list.length === length,
      `a list of ${length}`,
    );
    const wrong = values.findIndex((value) => !is(value));
    if (wrong >= 0) this.at(wrong).as(is, wanted);
    return values as Value[];
  }
}

function batchAt(place: Place): ProbeBatch {
  const { length } = place.at('seq').as(isList, 'a list');
  const batch = allocateBatch(length, {
    originSeconds: place.at('originSeconds').as(isNumber, 'a number'),
    receiverOffsetSeconds: place.at('receiverOffsetSeconds').as(isNumber, 'a number'),
  });
  const fates = place.at('received').column(length, isFate, `a time, null or "${UNTIMED_CELL}"`);
  batch.seq.set(place.at('seq').column(length, isCount, 'a whole number'));
  batch.sentSeconds.set(place.at('sent').column(length, isNumber, 'a time'));
  batch.receivedSeconds.set(fates.map((fate) => (isText(fate) ? UNTIMED : (fate ?? LOST))));
  batch.bytes.set(place.at('bytes').column(length, isCount, 'a whole number'));
  return batch;
}

function traitsAt(place: Place): ProbeTraits {
  const oneOf = <Word extends string>(name: string, ...words: Word[]): Word =>
    place.at(name).as((value): value is Word => words.includes(value as Word), words.join(' or '));
  return {
    delay: oneOf('delay', 'one-way', 'round-trip'),
    sendTimes: oneOf('sendTimes', 'measured', 'inferred'),
    lossDirection: oneOf('lossDirection', 'forward', 'mixed'),
    lossOrder: oneOf('lossOrder', 'known', 'unknown'),
    clocks: oneOf('clocks', 'shared', 'separate'),
    resolutionSeconds: place.at('resolutionSeconds').as(isNumber, 'a number'),
    ...(place.at('load').isPresent && { load: oneOf('load', 'check') }),
  };
}

function flowAt(place: Place): ProbeFlow {
  const warningAt = (item: Place): Warning => ({
    code: item.at('code').as(isText, 'text'),
    message: item.at('message').as(isText, 'text'),
  });
  return {
    id: place.at('id').as(isText, 'text'),
    kind: place.at('kind').as(isText, 'text'),
    ...(place.at('route').isPresent && { route: place.at('route').as(isText, 'text') }),
    duplicates: place.at('duplicates').as(isCount, 'a whole number'),
    inFlight: place.at('inFlight').as(isCount, 'a whole number'),
    traits: traitsAt(place.at('traits')),
    warnings: place.at('warnings').items().map(warningAt),
    ...(place.at('transferBps').isPresent && {
      transferBps: place.at('transferBps').as(isNumber, 'a number'),
    }),
    probes: batchAt(place.at('probes')),
    ...(place.at('companion').isPresent && { companion: batchAt(place.at('companion')) }),
  };
}

function parse(text: string): Place {
  try {
    // DOS tools end a file with Ctrl-Z, and a crash can leave it padded with zeros.
    return new Place(JSON.parse(text.replaceAll('\x1a', '').replaceAll('\0', '')), '');
  } catch (error) {
    throw new Error(`the saved check is cut off or damaged (${causeOf(error)})`, { cause: error });
  }
}

function traceOf(text: string): Trace {
  const document = parse(text);
  const version = document.at('version').as(isCount, 'a whole number');
  if (version > VERSION)
    throw new Error(`a newer queuescope saved this check (version ${version}); use that to read it`);
  const flows = document.at('legs').items().map(flowAt);
  const packets = flows.reduce(
    (sum, { probes, companion }) => sum + probes.length + (companion?.length ?? 0),
    0,
  );
  return {
    format: savedCheckFormat.name,
    packets,
    flows,
    contents: 'an empty check',
    warnings: [],
  };
}

function openSavedCheck(fileName: string): TraceReader {
  const chunks: Buffer[] = [];
  let bytes = 0;
  return {
    write(chunk) {
      bytes += chunk.length;
      if (bytes > MOST_BYTES)
        throw new InputError(`${fileName}: longer than a saved check's limit of ${MOST_BYTES} bytes`);
      chunks.push(Buffer.from(chunk));
    },
    drain: () => [],
    end() {
      try {
        return traceOf(Buffer.concat(chunks).toString());
      } catch (error) {
        throw new InputError(`${fileName}: ${causeOf(error)}`);
      }
    },
  };
}

/** A run that `check --save` wrote. Its flows are `up` and `down`. */
export const savedCheckFormat: TraceFormat = {
  name: 'saved check',
  encoding: 'text',
  recognizes: (head) =>
    new RegExp(`^\\s*\\{\\s*"format"\\s*:\\s*"${FORMAT}"`).test(head.toString('latin1', 0, 1000)),
  open: openSavedCheck,
};

import { InputError } from '../../../common/errors.js';
import type { Capture } from '../capture.js';
import type { PartList } from './part-list.js';
import { MOST_KEPT_BYTES, type Part } from './part.js';
import { timeOrderOf } from './time-order.js';

/** Each pass reads a file through, so a file that is shuffled more than this would take too long to put right. */
const MOST_EXTRA_PASSES = 100;

async function feed(
  capture: Capture,
  part: Part,
  afterChunk: () => void,
  ranges?: [number, number][],
): Promise<void> {
  capture.startFile(part.name, ranges);
  for await (const chunk of part.chunks()) {
    capture.write(chunk);
    afterChunk();
  }
}

/**
 * Reads the parts of one capture in order of time, into a reader that `open` makes. Their order shows only
 * once they have been read, so if it was wrong they are read again, into a new reader.
 */
export async function readInTimeOrder<Reader extends { capture: Capture }>(
  { name, parts }: PartList,
  open: (name: string) => Reader,
  afterChunk: () => void,
): Promise<Reader> {
  let reader = open(name);
  for (const part of parts) await feed(reader.capture, part, afterChunk);
  const order = timeOrderOf(reader.capture.timeline.stretches);
  if (order.verdict === 'in-order') return reader;
  if (order.verdict === 'overlapping') {
    const [a, b] = order.parts.map((index) => parts[index].name);
    throw new InputError(
      `${a} and ${b} overlap in time, so they are not parts of one capture. For a pair, give two folders or two quoted patterns; to read them as one, use mergecap`,
    );
  }
  if (order.passes.length > parts.length + MOST_EXTRA_PASSES || !parts.every((part) => part.canRepeat)) {
    const message = `${name} holds files that were joined out of order, so the counts of lost packets are wrong. A stream of over ${MOST_KEPT_BYTES / 2 ** 20} MiB, or a file in over ${MOST_EXTRA_PASSES} runs, is not put right: name the files themselves, or use reordercap.`;
    reader.capture.warn({ code: 'out-of-order', message });
    return reader;
  }
  reader = open(name);
  for (const { part, ranges } of order.passes) await feed(reader.capture, parts[part], afterChunk, ranges);
  return reader;
}

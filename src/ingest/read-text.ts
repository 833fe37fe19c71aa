import { InputError } from '../common/errors.js';
import type { Part } from './capture/parts/part.js';
import type { ReadOptions, Trace } from './format.js';
import { FORMATS } from './formats.js';
import { openAnyFormat, Sniffer } from './sniffer.js';

/** Reads an input that is no capture. */
export async function readText(part: Part, options: ReadOptions, afterChunk: () => void): Promise<Trace> {
  const reader = openAnyFormat(FORMATS, part.name, options);
  for await (const chunk of part.chunks()) {
    reader.write(chunk);
    afterChunk();
  }
  return reader.end(part.source.isCutOff);
}

/** Throws, saying what the file is instead of a capture. */
export async function refuse(part: Part, rule: string): Promise<void> {
  const sniffer = new Sniffer(FORMATS, part.name, (format) => {
    throw new InputError(`${part.name}: its format is ${format.name}, and ${rule}`);
  });
  for await (const chunk of part.chunks()) sniffer.write(chunk);
  sniffer.decide();
}

import { causeOf, InputError } from '../../common/errors.js';
import { ByteSource } from '../../ingest/byte-source.js';
import { Utf8Transcoder } from '../../ingest/text/decoder.js';

const MOST_BYTES = 2 ** 20;

async function readText(source: ByteSource): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of source.chunks()) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MOST_BYTES) throw new InputError(`${source.name}: a JSON file may hold 1 MiB at most`);
  }
  return new Utf8Transcoder(bytes).convert(bytes).toString();
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const [, cause, position] = /^(.*?)(?: in JSON)?(?: at position (\d+).*)?$/s.exec(causeOf(error)) ?? [];
    const place = position ? `line ${text.slice(0, Number(position)).split('\n').length}: ` : '';
    throw new Error(`${place}not JSON: ${cause.replace(/\s+/g, ' ')}`, { cause: error });
  }
}

/** A JSON file, however it was saved; `-` is standard input. What `parse` throws gets the file's name. */
export async function readJsonFile<Value>(path: string, parse: (json: unknown) => Value): Promise<Value> {
  const source = new ByteSource(path);
  const text = await readText(source);
  try {
    return parse(parseJson(text));
  } catch (error) {
    throw new InputError(`${source.name}: ${causeOf(error)}`, { cause: error });
  }
}

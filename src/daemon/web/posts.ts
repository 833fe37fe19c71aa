import type { IncomingMessage } from 'node:http';
import { causeOf, InputError } from '../../common/errors.js';
import { ByteSource } from '../../ingest/byte-source.js';
import type { Trace } from '../../ingest/format.js';
import { openAnyFormat } from '../../ingest/sniffer.js';
import { probeTableFormat } from '../../ingest/table/table-reader.js';
import { allocateBatch } from '../../probes/batch.js';
import { flowOf, type ProbeFlow } from '../../probes/flow.js';
import { LIMITS } from '../limits.js';
import { parseOwnTable } from '../own-table.js';
import { Rejection } from './rejection.js';

const NAME = 'the post';
/** A post up to this size, some seconds of probes, is read in one piece. */
const SHORT_POST_BYTES = 64 * 2 ** 10;
const TOO_LARGE = `a post holds at most ${LIMITS.postBytes / 2 ** 20} MiB; "queuescope push" sends a long trace in parts`;

/** Reads posted probe tables, within the limits on each and on all of them at once. */
export class PostReader {
  private bytesInHand = 0;

  /** The table counts against the limit until `use` is done with it. */
  async withTable<Result>(
    request: IncomingMessage,
    use: (flow: ProbeFlow) => Promise<Result>,
  ): Promise<Result> {
    if (Number(request.headers['content-length']) > LIMITS.postBytes) throw new Rejection(413, TOO_LARGE);
    if (!['identity', 'gzip'].includes(request.headers['content-encoding'] ?? 'identity')) {
      throw new Rejection(415, 'a post is plain or gzipped');
    }
    const isShort = Number(request.headers['content-length']) <= SHORT_POST_BYTES;
    let bytes = 0;
    const admit = (chunk: Buffer): void => {
      bytes += chunk.length;
      this.bytesInHand += chunk.length;
      if (bytes > LIMITS.postBytes) throw new Rejection(413, TOO_LARGE);
      if (this.bytesInHand > LIMITS.postBytesAtOnce) throw new Rejection(503, 'too many posts at once');
    };
    try {
      const body = isShort ? await bodyOf(request) : request.iterator({ destroyOnReturn: false });
      const own = Buffer.isBuffer(body) && parseOwnTable(body, NAME);
      if (own) admit(body);
      return await use(own || (await readTable(body, admit)));
    } finally {
      this.bytesInHand -= bytes;
    }
  }
}

function bodyOf(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    request.on('data', (chunk: Buffer) => chunks.push(chunk));
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', (error) => reject(new Rejection(400, `${NAME}: cannot be read: ${causeOf(error)}`)));
  });
}

/** Parses each chunk as it comes, so that a long post does not hold the event loop. */
async function readTable(
  body: Buffer | AsyncIterable<Buffer>,
  admit: (chunk: Buffer) => void,
): Promise<ProbeFlow> {
  const source = new ByteSource(body, NAME, ['gzip']);
  const reader = openAnyFormat([probeTableFormat], source.name, {});
  try {
    for await (const chunk of source.chunks()) {
      admit(chunk);
      reader.write(chunk);
    }
    if (source.isCutOff) throw new InputError('the post: its gzip data is cut off');
    // HTTP has told us that the post is whole, so its last row needs no line end.
    reader.write(Buffer.from('\n'));
    return onlyFlowOf(reader.end());
  } catch (error) {
    throw error instanceof InputError ? new Rejection(400, error.message) : error;
  }
}

/** A row that was left out must not be acknowledged, so what is a warning in a file is an error here. */
function onlyFlowOf({ flows, warnings }: Trace): ProbeFlow {
  const leftOut = warnings.find(({ code }) => code === 'lines-skipped' || code === 'cut-off');
  if (leftOut)
    throw new InputError(`${leftOut.message.replace(/ and left out\.$|\.$/, '')}, so nothing was stored`);
  if (flows.length > 1) throw new InputError(`the post: holds ${flows.length} flows, not one`);
  const flow = flows[0] ?? flowOf(allocateBatch(0));
  return { ...flow, warnings: [...warnings, ...flow.warnings] };
}

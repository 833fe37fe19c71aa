import { constants, openSync, type Stats } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import { addAbortSignal, type Readable } from 'node:stream';
import { causeOf, InputError } from '../../common/errors.js';
import { isAskedFor, mostProbeLike } from '../../ingest/choose-flow.js';
import { followTrace } from '../../ingest/follow-trace.js';
import type { ReadOptions } from '../../ingest/format.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { wallClockSeconds } from '../clock.js';
import { LIMITS } from '../limits.js';
import { faultOfPathName } from '../path-name.js';
import { FollowedFile } from './followed-file.js';
import type { Inlet, Input } from './inlet.js';

const POLL_MS = 500;

interface OpenInput {
  /** A file that may grow, a named pipe, or `-`. */
  file: string;
  path: string;
  reading: ReadOptions;
}

/** Makes each flow of one input a path. The first gets the input's name, and the others add their id to it. */
class FlowRouter {
  private readonly paths = new Map<string, string>();
  private readonly toldCodes = new Set<string>();

  constructor(
    private readonly inlet: Inlet,
    private readonly input: OpenInput,
  ) {}

  async read(bytes: AsyncIterable<Uint8Array>): Promise<void> {
    const { file, reading } = this.input;
    const name = file === '-' ? 'standard input' : file;
    const settled = followTrace(bytes, { ...reading, name, nowSeconds: wallClockSeconds });
    let next = await settled.next();
    for (; !next.done; next = await settled.next()) await this.route(next.value);
    for (const { message } of next.value.warnings) this.inlet.onNotice(message);
    if (this.paths.size === 0)
      throw new InputError(`${name}: no probes found; it holds ${next.value.contents}`);
  }

  private async route(flows: ProbeFlow[]): Promise<void> {
    const { path, reading } = this.input;
    const wanted = flows.filter((flow) => flow.probes.length > 0 && isAskedFor(flow, reading.flowId));
    const first = this.paths.size === 0 && mostProbeLike(wanted);
    if (first) this.paths.set(first.id, path);
    for (const flow of wanted) {
      const name = this.paths.get(flow.id) ?? this.nameFlow(`${path} ${flow.id}`, flow.id);
      if (name === undefined) continue;
      for (const { code, message } of flow.warnings) this.tellOnce(code, `${name}: ${message}`);
      await this.inlet.put(name, flow);
    }
  }

  private nameFlow(name: string, id: string): string | undefined {
    const isFull = this.paths.size >= LIMITS.flowsPerInput;
    const fault = isFull ? `an input makes at most ${LIMITS.flowsPerInput} paths` : faultOfPathName(name);
    if (fault) this.tellOnce('flow-left-out', `${this.input.path}: flows are left out: ${fault}`);
    else this.paths.set(id, name);
    return this.paths.get(id);
  }

  private tellOnce(code: string, message: string): void {
    if (!this.toldCodes.has(code)) this.inlet.onNotice(message);
    this.toldCodes.add(code);
  }
}

/** A read that waits on a pipe through the file system could never be called off. */
const pipeAt = (file: string): Readable =>
  new Socket({ fd: openSync(file, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });

/** Ends quietly when the daemon stops, so that the reader still settles the probes that it holds. */
async function* untilStopped(stream: Readable, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  try {
    yield* addAbortSignal(signal, stream) as AsyncIterable<Uint8Array>;
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

/** Waits until the file can be opened, and says meanwhile why it cannot. Undefined if the input is to stop. */
async function awaitFile(inlet: Inlet, { file, path }: OpenInput): Promise<Stats | undefined> {
  for (let isAwaited = false; !inlet.signal.aborted; isAwaited = true) {
    try {
      await access(file, constants.R_OK);
      const stats = await stat(file);
      if (stats.isDirectory()) throw new Error('it is a folder, not a file');
      if (isAwaited) inlet.noteRecovery(path);
      return stats;
    } catch (error) {
      inlet.noteTrouble(path, `${file}: ${causeOf(error)}; waiting for it`);
      await inlet.pause(POLL_MS);
    }
  }
  return undefined;
}

/** As `tail -F` does, it goes on when the file is rotated or emptied. A named pipe is opened again for its next writer. */
async function followFile(router: FlowRouter, inlet: Inlet, input: OpenInput): Promise<void> {
  const followed = new FollowedFile(input.file, inlet);
  for (let stats; (stats = await awaitFile(inlet, input)); await inlet.pause(POLL_MS)) {
    try {
      await router.read(
        stats.isFIFO() ? untilStopped(pipeAt(input.file), inlet.signal) : followed.nextTrace(),
      );
    } catch (error) {
      if (inlet.signal.aborted) break;
      inlet.noteTrouble(input.path, `${causeOf(error)}; it is read again once it is replaced`);
      await followed.passOver().catch(() => undefined);
    }
  }
  await followed.close();
}

/** Follows a file, a named pipe or standard input. */
export function openInput(input: OpenInput): Input {
  return async (inlet) => {
    const router = new FlowRouter(inlet, input);
    if (input.file !== '-') return followFile(router, inlet, input);
    const end = await router
      .read(untilStopped(process.stdin, inlet.signal))
      .then(() => 'standard input has ended; the last estimates are still served', causeOf);
    if (!inlet.signal.aborted) inlet.noteTrouble(input.path, end);
  };
}

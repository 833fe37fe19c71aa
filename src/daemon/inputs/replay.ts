import { stat } from 'node:fs/promises';
import { causeOf, InputError } from '../../common/errors.js';
import { chooseFlow, isAskedFor, mostProbeLike } from '../../ingest/choose-flow.js';
import { followTrace } from '../../ingest/follow-trace.js';
import type { ReadOptions } from '../../ingest/format.js';
import { readTrace } from '../../ingest/read-trace.js';
import { concatBatches, sliceBatch } from '../../probes/batch.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { ANY_TRANSFER } from '../../probes/transfer.js';
import { firstSentFrom, sentAt } from '../paths/probe-lookup.js';
import type { Inlet, Input } from './inlet.js';

/** A file up to this size is read whole, so that its flow is chosen and settled just as `analyze` does it. */
const READ_WHOLE_BYTES = 32 * 2 ** 20;
const STEP_MS = 100;
const MAX_PROBES_PER_STEP = 10_000;

interface Replay {
  file: string;
  path: string;
  /** Seconds of the trace in one of ours; may be Infinity. */
  speed: number;
  reading: ReadOptions;
}

async function wholeFlow({ file, reading }: Replay): Promise<ProbeFlow> {
  const trace = await readTrace(file, reading);
  try {
    const flow = chooseFlow(trace, reading.flowId);
    return { ...flow, warnings: [...trace.warnings, ...flow.warnings] };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${file}: ${causeOf(error)}`) : error;
  }
}

/** One flow in parts, in bounded memory where it can be told from the start which. Yields at least once. */
async function* partsOf(replay: Replay): AsyncGenerator<ProbeFlow, void, void> {
  const { file, reading } = replay;
  const stats = await stat(file).catch(() => undefined);
  let id: string | undefined;
  if (stats?.isFile() && stats.size > READ_WHOLE_BYTES && reading.flowId !== ANY_TRANSFER) {
    for await (const flows of followTrace(file, reading)) {
      id ??= mostProbeLike(flows.filter((flow) => isAskedFor(flow, reading.flowId)))?.id;
      yield* flows.filter((flow) => flow.id === id);
    }
  }
  // The largest TCP transfer is known only at the end.
  if (id === undefined) yield await wholeFlow(replay);
}

/** Hands over each probe when its time has come. */
function pacer(inlet: Inlet, { path, speed }: Replay): (flow: ProbeFlow) => Promise<void> {
  const startMs = performance.now();
  let firstSentSeconds: number | undefined;
  return async ({ probes, traits }) => {
    for (let at = 0; at < probes.length && !inlet.signal.aborted;) {
      firstSentSeconds ??= sentAt(probes, 0);
      const playedSeconds = (speed * (performance.now() - startMs + 1)) / 1000;
      const due = firstSentFrom(probes, firstSentSeconds + playedSeconds);
      const end = Math.max(at, Math.min(due, at + MAX_PROBES_PER_STEP));
      // A copy, or the window would keep the whole trace alive.
      await inlet.put(path, { probes: concatBatches([sliceBatch(probes, at, end)]), traits });
      at = end;
      if (at >= due && at < probes.length) await inlet.pause(STEP_MS);
    }
  };
}

/** Starts reading at once, so that a file that cannot be read is an error before the daemon listens. */
export async function openReplay(replay: Replay): Promise<Input> {
  const parts = partsOf(replay);
  let next = await parts.next();
  return async (inlet) => {
    const play = pacer(inlet, replay);
    for (; !next.done && !inlet.signal.aborted; next = await parts.next()) {
      for (const { message } of next.value.warnings) inlet.onNotice(message);
      await play(next.value);
    }
    if (next.done && !inlet.signal.aborted) inlet.onNotice(`${replay.file}: the replay has ended`);
  };
}

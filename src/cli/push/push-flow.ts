import { formatCount } from '../../common/units.js';
import { sliceBatch } from '../../probes/batch.js';
import { ProgressLine, tell } from '../shared/output.js';
import { openSinkOf, type AccessFlags } from '../shared/sink-options.js';
import type { TraceFlags } from '../shared/trace-options.js';
import { readChosenFlow } from '../shared/trace-loading.js';

/** Well within the sink's buffer, so that nothing is dropped. */
const PROBES_PER_FLUSH = 100_000;

type PushFlags = TraceFlags & AccessFlags & { to: string; path: string; patience: number };

/** `queuescope push`: sends the chosen flow's probes, with their traits, to a daemon or a fleet. */
export async function pushFlow(flags: PushFlags): Promise<void> {
  const sink = await openSinkOf(flags, { patienceSeconds: flags.patience, stopsAtRefusal: true });
  const progress = new ProgressLine();
  try {
    const { probes, traits, warnings } = await readChosenFlow(flags);
    for (const { message } of warnings) tell(message);
    for (let at = 0; at < probes.length; at += PROBES_PER_FLUSH) {
      progress.show(`Sent ${formatCount(at)} of ${formatCount(probes.length)} probes`);
      sink.send({ probes: sliceBatch(probes, at, at + PROBES_PER_FLUSH), traits });
      await sink.flush();
    }
    const { duplicates, late } = sink.remarks;
    tell(`${formatCount(probes.length)} probes delivered to the path "${flags.path}"`);
    if (duplicates > 0)
      tell(`the path already had ${formatCount(duplicates)} of them, by number and send time`);
    if (late > 0)
      tell(`${formatCount(late)} are older than the path's window, so they do not change its estimate`);
  } finally {
    progress.clear();
    await sink.abandon();
  }
}

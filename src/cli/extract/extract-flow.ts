import { formatSeconds } from '../../common/units.js';
import { sliceBatch } from '../../probes/batch.js';
import type { ProbeTraits } from '../../probes/flow.js';
import { TABLE_HEADER, tableAnnotation, tableRows } from '../../probes/table-text.js';
import { print, tell } from '../shared/output.js';
import type { TraceFlags } from '../shared/trace-options.js';
import { readChosenFlow } from '../shared/trace-loading.js';

const ROWS_PER_WRITE = 2000;

/** `queuescope extract`: prints the chosen flow as a probe table. */
export async function extractFlow(flags: TraceFlags & { annotate?: boolean }): Promise<void> {
  const { probes, traits, warnings, transfer } = await readChosenFlow(flags);
  for (const { message } of warnings) tell(message);
  // Taken for light probes, a load would give wrong figures, so its table always says what it is.
  const isAnnotated = flags.annotate || traits.load !== undefined;
  const unsaid = isAnnotated ? [] : describeTraits(traits);
  if (unsaid.length > 0)
    tell(`A plain table does not say that ${unsaid.join('; that ')}. --annotate keeps this.`);

  await print((isAnnotated ? tableAnnotation(traits, transfer) : '') + TABLE_HEADER);
  for (let start = 0; start < probes.length; start += ROWS_PER_WRITE) {
    await print(tableRows(sliceBatch(probes, start, start + ROWS_PER_WRITE)));
  }
}

function describeTraits(traits: ProbeTraits): string[] {
  return [
    traits.delay === 'round-trip' && 'the delays are round trips',
    traits.sendTimes === 'inferred' && 'the send times are inferred',
    traits.sendTimes === 'nominal' && 'the send times are made up from sequence numbers',
    traits.lossDirection === 'mixed' && 'a loss may have happened on the way back',
    traits.lossOrder === 'unknown' && 'only the number of losses is known, not their places',
    traits.clocks === 'shared' && 'one clock took both times',
    traits.resolutionSeconds > 0 && `the delays come in steps of ${formatSeconds(traits.resolutionSeconds)}`,
  ].filter((clause) => clause !== false);
}

import { FULL_PACKET_BYTES } from '../common/frame-bytes.js';
import type { Truth } from '../simulate/truth.js';
import { shareOf } from './error-statistics.js';
import type { Confusion, DiagnosisScore } from './report.js';
import type { Run } from './run.js';

/** Poisson traffic at 60 % of the capacity keeps a packet waiting for so many others about once in 10¹² packets. */
const LOADED_PACKETS = 30;

/** What the diagnosis should call the queue: `none` if it dropped nothing and never grew long. */
export function trueQueueOf(truth: Truth): Truth['queueKind'] | 'none' {
  const slotSeconds = truth.scenario.links[truth.bottleneck - 1].slots?.maxSeconds ?? 0;
  const longSeconds = slotSeconds + (8 * LOADED_PACKETS * FULL_PACKET_BYTES) / truth.capacityBps;
  return truth.packetsDropped > 0 || truth.longestWaitSeconds > longSeconds ? truth.queueKind : 'none';
}

/** Small probes pass a policer untouched, so to see no load there is to give no answer. */
const isSilent = (actual: string, named: string): boolean =>
  named === 'unknown' || (actual === 'policer' && named === 'none');

function confusionOf(pairs: [actual: string, named: string][]): Confusion {
  const counts: Confusion['counts'] = {};
  for (const [actual, named] of pairs) {
    const row = (counts[actual] ??= {});
    row[named] = (row[named] ?? 0) + 1;
  }
  return {
    runs: pairs.length,
    rightShare: shareOf(pairs, ([actual, named]) => named === actual),
    wrongShare: shareOf(pairs, ([actual, named]) => named !== actual && !isSilent(actual, named)),
    counts,
  };
}

/** How often each kind of queue and of link was called what, from the probes alone. */
export function diagnosisOver(runs: Pick<Run, 'truth' | 'diagnosis'>[]): DiagnosisScore {
  return {
    queue: confusionOf(runs.map(({ truth, diagnosis }) => [trueQueueOf(truth), diagnosis.queue])),
    link: confusionOf(runs.map(({ truth, diagnosis }) => [truth.linkKind, diagnosis.link])),
  };
}

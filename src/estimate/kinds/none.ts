// A link that was never loaded shows no queue, of any kind.
import { formatRate, formatSeconds } from '../../common/units.js';
import { countUpTo, medianOf } from '../../numerics/order.js';
import { isBaseKnown, longWaitOf } from '../delay/waits.js';
import { countLosses } from '../losses/loss-runs.js';
import { LOADED_BUSY_SHARE } from '../periods/spells.js';
import { SURE } from '../significance.js';
import type { Claim, QueueKind, Sight } from './kind.js';

/** With no floor in sight, more loss than this could be a queue that stays full. */
const MAX_LOSS_ODDS = 0.02;

function inProbes({ waits, isLoaded, link, losses, transferBps }: Sight): Claim | null {
  const restsOnFloor = waits.empty !== null && medianOf(waits.sortedSeconds) <= waits.empty.topSeconds;
  const mayBeFull =
    countLosses(losses.runs) > MAX_LOSS_ODDS * waits.length || (!isBaseKnown(waits) && link.showsBusyLink);
  // Sparse probes can miss a queue's memory, and still show a busy link or losses at its longest waits.
  const idleShare = countUpTo(waits.sortedSeconds, waits.empty?.topSeconds ?? Infinity) / waits.length;
  const isBusy = link.kind === 'constant' && 1 - idleShare > LOADED_BUSY_SHARE;
  if (isBusy || losses.lift.evidence > SURE) return null;
  if (isLoaded || (mayBeFull && !restsOnFloor && !(waits.empty && link.kind === 'constant'))) return null;
  return {
    evidence: restsOnFloor
      ? 'Most probes found the queue empty.'
      : `The delays vary by ${formatSeconds(longWaitOf(waits), 2)}, but no backlog lasted.`,
    ...(transferBps && {
      summary: `A transfer of ${formatRate(transferBps)} did not delay the echoes. If that is the link's rate, fair queueing or a policer spares light flows. If it is less, the server was the limit.`,
    }),
  };
}

/** No load was seen. */
export const none: QueueKind = {
  title: 'No queue seen',
  sizeless: null,
  omits: ['loadedWaitSeconds'],
  inProbes,
  inOwnLoad: ({ slack }) => slack,
  summary: () =>
    'Either nothing filled the link, or its load left these probes untouched, as a policer does and fair queueing on a fast link.',
  advice: () =>
    'Measure again with a long download or upload running, or let queuescope check load the link.',
};

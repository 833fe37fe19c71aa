import { formatBytes, formatRate } from '../common/units.js';
import type { Warning } from '../common/warning.js';
import type { Budget } from '../live/check/budget.js';
import type { Transfer } from '../live/transfer/transfer.js';

/** Says what held a check's transfer back or cut it short, and what to do about it. */
export function transferWarnings(
  { limits, failure }: Transfer,
  budget: Budget,
  wasInterrupted: boolean,
): Warning[] {
  const messages = {
    rate: `The transfer was held to ${formatRate(budget.maxRateBps)}. To go further, raise --max-rate.`,
    bytes: `The transfer stopped at ${formatBytes(budget.maxBytes)}. To go further, raise --max-bytes.`,
    requests: 'The file is too short to keep the link busy. Name one that takes several seconds to fetch.',
  };
  const cause = wasInterrupted ? 'it was interrupted' : failure;
  return [
    ...limits.map((limit) => ({ code: 'check-limit', message: messages[limit] })),
    ...(cause ? [{ code: 'check-cut-short', message: `The check stopped with what it had: ${cause}.` }] : []),
  ];
}

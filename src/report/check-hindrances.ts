import { formatBytes, formatRate } from '../common/units.js';
import type { Warning } from '../common/warning.js';
import type { Budget } from '../live/check/budget.js';
import type { Hindrance } from '../live/check/ledger.js';
import type { CheckRun } from '../live/check/run-check.js';
import type { Direction } from '../live/check/wire.js';

/** The warnings about the check itself. The verdict's advice holds them, so they are not shown again. */
export const HINDRANCE_CODES = ['host-limit', 'check-limit', 'check-cut-short'];

/** Says what held a direction back, and what to do about it. */
export function hindranceWarning(
  hindrance: Hindrance,
  direction: Direction,
  terms: CheckRun['terms'],
): Warning {
  const hosts = ['This host', "The reflector's host"];
  const [sender, receiver] = direction === 'up' ? hosts : hosts.reverse();
  const { budget, offered } = terms;
  const flagOf = (limit: keyof Budget, name: string): string =>
    budget[limit] < offered[limit] ? `--${name}` : `--${name} and the reflector's --check-${name}`;
  const cure = 'Close other programs, or use a faster host.';
  const [code, message] = {
    sender: [
      'host-limit',
      `${sender} could not send as fast as the check asked, so it, and not the path, was the limit. ${cure}`,
    ],
    receiver: [
      'host-limit',
      `${receiver} dropped packets that it could not read in time, so the path may do better than is shown. ${cure}`,
    ],
    rate: [
      'check-limit',
      `The load was held to ${formatRate(budget.maxRateBps)}. To go further, raise ${flagOf('maxRateBps', 'max-rate')}.`,
    ],
    bytes: [
      'check-limit',
      `The load reached its limit of ${formatBytes(budget.maxBytes)}. To go further, raise ${flagOf('maxBytes', 'max-bytes')}.`,
    ],
    time: ['check-limit', 'The time ran out. With --direction, one direction has it all.'],
    silence: ['check-cut-short', 'The reflector fell silent, so the check stopped with what it had.'],
    interrupt: ['check-cut-short', 'The check was interrupted, and stopped with what it had.'],
  }[hindrance];
  return { code, message };
}

import { formatBytes, formatCount } from '../common/units.js';
import type { CheckRecord } from '../live/reflector/check-desk.js';
import type { ReflectorCounts } from '../live/reflector/reflector.js';
import type { Refusal } from '../live/reflector/responder.js';

const REFUSALS: Record<Refusal, { label: string; cause: string }> = {
  'not-allowed': { label: 'not allowed', cause: 'no --allow covers its address' },
  'too-short': { label: 'too short', cause: 'a reply would be longer; pad probes to 44 bytes' },
  'not-signed': { label: 'not signed', cause: 'it is not signed with our key' },
  loop: { label: 'likely to loop', cause: "it is itself a reply, or comes from a service's port" },
  'over-rate': { label: 'over the rate', cause: 'its address sends faster than --max-rate' },
  'check-off': { label: 'asking for a check', cause: 'it asks for a check, which needs --allow-check' },
  'check-version': { label: 'of another version', cause: 'it asks for a check of another version' },
  'check-busy': { label: 'during a check', cause: 'it asks for a check while another runs' },
  'check-too-often': { label: 'over the checks an hour', cause: 'it asks for more than --checks-per-hour' },
  'check-unproved': {
    label: 'unproved',
    cause: 'its sender has not proved that it receives at that address',
  },
};

/** The log's line for a check that has ended. */
export const checkRecordText = ({ client, receivedBytes, sentBytes }: CheckRecord): string =>
  `check by ${client}: received ${formatBytes(receivedBytes)}, sent ${formatBytes(sentBytes)}`;

/** The log's line for the first packet that is refused for a reason. */
export const firstRefusalText = (refusal: Refusal, peer: string): string =>
  `ignored a packet from ${peer}: ${REFUSALS[refusal].cause} (more like it are only counted)`;

/** The log's last line. */
export function reflectorCountsText({ answered, stalled, checks, refused }: ReflectorCounts): string {
  const ignored = (Object.entries(refused) as [Refusal, number][])
    .map(([refusal, count]) => `${formatCount(count)} ${REFUSALS[refusal].label}`)
    .join(', ');
  const late = stalled > 0 ? ` (${formatCount(stalled)} too late to be timed)` : '';
  const checked = checks > 0 ? ` and ${formatCount(checks)} ${checks === 1 ? 'check' : 'checks'}` : '';
  return `answered ${formatCount(answered)} probes${late}${checked}${ignored ? `; ignored ${ignored}` : ''}`;
}

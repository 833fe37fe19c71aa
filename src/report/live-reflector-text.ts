import type { ReflectorCounts } from '../live/reflector/reflector.js';
import type { Refusal } from '../live/reflector/responder.js';
import { formatCount } from './units.js';

const REFUSALS: Record<Refusal, { label: string; cause: string }> = {
  'not-allowed': { label: 'not allowed', cause: 'no --allow covers its address' },
  'too-short': { label: 'too short', cause: 'a reply would be longer; pad probes to 44 bytes' },
  'not-signed': { label: 'not signed', cause: 'it is not signed with our key' },
  loop: { label: 'likely to loop', cause: "it is itself a reply, or comes from a service's port" },
  'over-rate': { label: 'over the rate', cause: 'its address sends faster than --max-rate' },
};

export const firstRefusalText = (refusal: Refusal, peer: string): string =>
  `ignored a packet from ${peer}: ${REFUSALS[refusal].cause} (more like it are only counted)`;

export function reflectorCountsText({ answered, stalled, refused }: ReflectorCounts): string {
  const ignored = (Object.entries(refused) as [Refusal, number][])
    .map(([refusal, count]) => `${formatCount(count)} ${REFUSALS[refusal].label}`)
    .join(', ');
  const late = stalled > 0 ? ` (${formatCount(stalled)} too late to be timed)` : '';
  return `answered ${formatCount(answered)} probes${late}${ignored ? `; ignored ${ignored}` : ''}`;
}

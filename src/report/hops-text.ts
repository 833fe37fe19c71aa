// "Where is the queue?", in words.
import { formatSeconds } from '../common/units.js';
import type { QueuePlace } from '../live/hops/queue-place.js';

const HOME_ADDRESS = /^(192\.168\.|f[cd][0-9a-f]{2}:)/i;

function nameOf({ hops }: QueuePlace, hop: number): string {
  if (hop === 0) return 'this host';
  return `${hop === hops.length ? 'the far end' : `hop ${hop}`} (${hops[hop - 1].address})`;
}

/** Whose the stretch probably is. Only the order of the hops and their addresses tell. */
function ownerOf({ after, before, hops }: QueuePlace & { status: 'found' }): string {
  if (before === 1) return 'That is your own side: the Wi-Fi, the cable to the router, or this host itself.';
  if (after === 0) return 'So your own network cannot be told from what lies beyond it.';
  if (hops.slice(0, before).every(({ address }) => HOME_ADDRESS.test(address ?? ''))) {
    return 'That is past your first router, yet between private addresses: perhaps a mesh link or a second router.';
  }
  const isAtEdge = hops.slice(1, after).every(({ address }) => HOME_ADDRESS.test(address ?? ''));
  return isAtEdge
    ? 'That is past your Wi-Fi: usually the line between your router and your provider.'
    : "That is past your own line: in your provider's network, or beyond it.";
}

/** The answer, in two or three sentences. */
export function placeText(place: QueuePlace): string {
  if (place.status === 'unseen') return 'Unknown: no hop on the way answered ICMP echoes.';
  if (place.status === 'no-rise') {
    const beyond =
      place.after < place.hops.length ? ' The hops beyond it do not answer, and may hide a queue.' : '';
    return `No queue held up echoes under load, as far as ${nameOf(place, place.after)}.${beyond}`;
  }
  const { after, before, hops } = place;
  const rise = formatSeconds(hops[before - 1].riseSeconds ?? 0, 2);
  const silent = before - after === 2 ? `Hop ${after + 1}` : `Hops ${after + 1} to ${before - 1}`;
  return [
    `Between ${nameOf(place, after)} and ${nameOf(place, before)}, where the delay rises by ${rise}.`,
    ...(before - after > 1 ? [`${silent} could not be timed.`] : []),
    ownerOf(place),
  ].join(' ');
}

/** A table of the hops, its header first, with a column of rises for each named place. They share one route. */
export function hopRows(places: [name: string, place: QueuePlace][]): string[][] {
  const cell = (seconds: number | null): string =>
    seconds === null ? '-' : formatSeconds(Number(seconds.toFixed(6)), 2);
  const rows = places[0][1].hops.map(({ hop, address, idleSeconds }, i) => [
    String(hop),
    address ?? 'silent',
    cell(idleSeconds),
    ...places.map(([, { hops }]) => cell(hops[i].riseSeconds)),
  ]);
  return [['Hop', 'Address', 'Idle', ...places.map(([name]) => `Rise, ${name.toLowerCase()}`)], ...rows];
}

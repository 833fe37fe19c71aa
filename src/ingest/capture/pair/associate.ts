import { FULL_DEPTH, TELLING_DEPTH } from '../packet/payload-hash.js';
import type { Route } from '../packet/route.js';
import type { Leg, PacketStore } from './packet-store.js';
import { areDistinctButForCopies, hashesWithIpIds, spreadIndices, type Track } from './track.js';

const SAMPLED_PACKETS = 256;
const CONVINCING_VOTES = 3;
const MOST_LEGS_PER_KEY = 16;

/** A leg of the second capture that is looking for its like in the first. */
interface Seeker {
  leg: Leg;
  isPayloadDistinct: boolean;
  keys: Set<number>;
  best?: { leg: Leg; score: number };
}

/** How many of the two addresses and two ports are the same. */
function likeness(a: Route, b: Route): number {
  const parts = ['sourceAddress', 'destinationAddress', 'sourcePort', 'destinationPort'] as const;
  return parts.filter((part) => a[part] === b[part]).length;
}

/**
 * For each leg of the first capture, the legs of the second that carry the same packets: the one on the same
 * route, and those that NAT or a relay made of it. There are several if NAT gave it a new port on the way.
 */
export function associate(first: PacketStore, second: PacketStore): Map<Leg, Leg[]> {
  const byRoute = new Map(first.legs().map((leg) => [leg.route.toString(), leg]));
  const partners = new Map<Leg, Leg[]>();
  const unplaced = new Set<Leg>();
  for (const leg of second.legs()) {
    const same = byRoute.get(leg.route.toString());
    if (same) partners.set(same, [leg]);
    else unplaced.add(leg);
  }
  for (let depth = FULL_DEPTH; depth >= 0; depth--) {
    const seekers = [...unplaced]
      .filter((leg) => leg.depth >= depth)
      .map((leg) => seekerOf(leg, second, depth));
    if (seekers.length > 0) seek(seekers, first, depth, partners);
    for (const { leg, best, isPayloadDistinct } of seekers) {
      if (!best || (!isPayloadDistinct && partners.has(best.leg))) continue;
      if (!partners.get(best.leg)?.push(leg)) partners.set(best.leg, [leg]);
      unplaced.delete(leg);
    }
  }
  return partners;
}

function seekerOf(leg: Leg, store: PacketStore, depth: number): Seeker {
  const track = store.trackOf([leg], depth);
  const isPayloadDistinct = depth >= TELLING_DEPTH && areDistinctButForCopies(track.hashes);
  const keys = isPayloadDistinct ? track.hashes : hashesWithIpIds(track);
  const sample = spreadIndices(track.length, SAMPLED_PACKETS).map((i) => keys[i]);
  // The bare payload too, so that packets with nothing to tell them apart still find their route.
  return { leg, isPayloadDistinct, keys: new Set([...sample, track.hashes[0]]) };
}

/** Looks through the first capture for the seekers' packets. */
function seek(seekers: Seeker[], first: PacketStore, depth: number, taken: Map<Leg, Leg[]>): void {
  const byKey = new Map<number, Seeker[]>();
  for (const seeker of seekers) {
    for (const key of seeker.keys)
      byKey.set(key, [...(byKey.get(key) ?? []), seeker].slice(0, MOST_LEGS_PER_KEY));
  }
  for (const leg of first.legs()) {
    if (leg.depth < depth) continue;
    for (const [seeker, votes] of countVotes(first.trackOf([leg], depth), byKey)) {
      // A few bytes prove little, so they count only where a snap length left no more.
      const isDeepEnough = depth >= TELLING_DEPTH || Math.min(leg.depth, seeker.leg.depth) === depth;
      if (isDeepEnough && (seeker.isPayloadDistinct || !taken.has(leg))) propose(seeker, leg, votes);
    }
  }
}

function countVotes(track: Track, byKey: Map<number, Seeker[]>): Map<Seeker, number> {
  const found = new Set<number>();
  for (const keys of [track.hashes, hashesWithIpIds(track)]) {
    for (let i = 0; i < keys.length; i++) if (byKey.has(keys[i])) found.add(keys[i]);
  }
  const votes = new Map<Seeker, number>();
  for (const key of found)
    for (const seeker of byKey.get(key) ?? []) votes.set(seeker, (votes.get(seeker) ?? 0) + 1);
  return votes;
}

function propose(seeker: Seeker, leg: Leg, votes: number): void {
  const { route } = seeker.leg;
  if (route.isUdp !== leg.route.isUdp) return;
  const alike = likeness(route, leg.route);
  const isProven = seeker.isPayloadDistinct && votes >= CONVINCING_VOTES;
  // An echo of the packets has the same contents, so the ends of the route count for more than the votes.
  const score = alike * 2 * SAMPLED_PACKETS + votes;
  if ((isProven || sharesAnEnd(route, leg.route)) && score > (seeker.best?.score ?? 0))
    seeker.best = { leg, score };
}

/** NAT changes one end of a route, and a relay both. */
export const sharesAnEnd = (a: Route, b: Route): boolean =>
  a.source === b.source || a.destination === b.destination;

import { sharesAnEnd } from './associate.js';
import type { Leg } from './packet-store.js';
import { Passage } from './passage.js';

/** Flows that go the other way are listed if one is this much larger than any that goes the stated way. */
const DOMINANT_RATIO = 4;

interface Directions {
  forward: Passage[];
  /** Followed from the second capture to the first. */
  backward: Passage[];
  seemsSwapped: boolean;
}

const legOf = (passage: Passage): Leg => passage.from.legs[0];

/** Told without trusting that the clocks agree. With no evidence, the order that the user gave stands. */
function goesBackwards(passage: Passage, opposite: Passage | undefined): boolean {
  const [here, there] = [legOf(passage), passage.to.legs[0]];
  // Routers lower the hop limit. A relay, which changes both ends of the route, sets it anew.
  if (here.hopLimit !== there.hopLimit && sharesAnEnd(here.route, there.route))
    return here.hopLimit < there.hopLimit;
  // The clocks' offset is in both directions' figures; one has a delay added to it, and the other taken away.
  if (opposite && opposite.matched.length > 0 && passage.matched.length > 0) {
    return passage.usualDelaySeconds < opposite.usualDelaySeconds;
  }
  return passage.matching.strangers > passage.lost;
}

const largest = (passages: Passage[]): number =>
  passages.reduce((most, { sent }) => Math.max(most, sent.length), 0);
const hasLoss = (passages: Passage[]): boolean => passages.some((passage) => passage.lost > 0);

/** Sorts flows, each followed from the first capture to the second, by the way they really go. */
export function sortByDirection(passages: Passage[]): Directions {
  const byRoute = new Map(passages.map((passage) => [legOf(passage).route.toString(), passage]));
  const forward: Passage[] = [];
  const backward: Passage[] = [];
  for (const passage of passages) {
    const { source, destination } = legOf(passage).route;
    const isBackward = goesBackwards(passage, byRoute.get(`${destination} > ${source}`));
    const oriented = isBackward ? new Passage(passage.to, passage.from) : passage;
    if (oriented.matched.length > 0) (isBackward ? backward : forward).push(oriented);
  }
  // Probes outnumber their replies by those that were lost.
  const seemsSwapped =
    largest(backward) > DOMINANT_RATIO * largest(forward) ||
    (hasLoss(backward) && !hasLoss(forward) && largest(backward) > largest(forward));
  return { forward, backward, seemsSwapped };
}

import { stepsBetween } from '../counters.js';
import type { Sighting } from '../protocols/sighting.js';
import { FlowIndex, type Flow } from '../single/flow-list.js';

/** A shorter gap is too short for another stream to have been proven in it. */
const SHORTEST_GAP = 3;
/** A stream that was silent for this long starts a new spell. */
const SILENCE_SECONDS = 1;
/** Two paths differ in delay, so the first packets on the new one may overtake the last on the old. */
const OVERTAKING_SECONDS = 0.5;
/** The other stream must have run for this share of the gap; after an outage both come back at once. */
const LEAST_COVERED_SHARE = 0.5;
const MOST_SIBLINGS = 64;

/**
 * Tells a stream's gap from loss when it went on meanwhile on another route, as through a relay, or under another
 * SSRC on its own. Such a sibling starts as the stream stops; a relay's other leg, which runs all along, does not.
 */
export class Handovers {
  private readonly siblings = new FlowIndex<number | string>();

  register(flow: Flow): void {
    this.siblings.add(flow.ssrc, flow);
    this.siblings.add(flow.route.toString(), flow);
  }

  forgetEnded(): void {
    this.siblings.forgetEnded();
  }

  /** Call it with each packet, before the flow's `lastSeconds` moves on. */
  note(flow: Flow, sighting: Sighting): void {
    const gap = stepsBetween(flow.lastSeq, sighting.seq, 16) - 1;
    if (gap >= SHORTEST_GAP && this.wentOn(flow, sighting.seconds)) sighting.followsAbsence = true;
    if (sighting.followsAbsence || sighting.seconds - flow.lastSeconds > SILENCE_SECONDS)
      flow.spellSeconds = sighting.seconds;
    flow.lastSeq = sighting.seq;
  }

  private wentOn(flow: Flow, seconds: number): boolean {
    const others = [flow.ssrc, flow.route.toString()].flatMap((key) =>
      this.siblings.get(key).slice(-MOST_SIBLINGS),
    );
    const coveredSeconds = others
      .filter((other) => other !== flow && other.spellSeconds > flow.lastSeconds - OVERTAKING_SECONDS)
      .filter(
        (other) =>
          other.spellSeconds > flow.spellSeconds + OVERTAKING_SECONDS ||
          other.spellSeconds > flow.lastSeconds,
      )
      .reduce(
        (total, other) => total + other.lastSeconds - Math.max(other.spellSeconds, flow.lastSeconds),
        0,
      );
    return coveredSeconds > 0 && coveredSeconds >= LEAST_COVERED_SHARE * (seconds - flow.lastSeconds);
  }
}

import { firstPast, indicesWhere, UNMATCHED, type Matching, type Track } from './track.js';

const BEAM_WIDTH = 8;
/** Costs are in mean spacings between sends, like the changes of delay that they are weighed against. */
const LOSS_COST = 0.25;
const STRANGER_COST = 2;
/** Once the delay often changes by this much, a longer wait and a loss look alike. */
const AMBIGUOUS_STEP = 0.3;
const MOST_AMBIGUOUS_SHARE = 0.02;
const LONGEST_EDGE_DELAY_SECONDS = 2;

/** The latest pairing of an alignment, linked to those before it. */
interface Pairing {
  source: number;
  arrival: number;
  delaySeconds: number;
  previous: Pairing | undefined;
}

interface Alignment {
  last: Pairing;
  cost: number;
}

/**
 * For packets that are all alike, as ns-3's are over IPv6. It takes them to arrive in order and the two clocks
 * to agree, and finds the losses that leave the delay smoothest. Where that is in doubt, it only counts them.
 */
export function matchByTiming(sent: Track, arrived: Track): Matching {
  const plain = { method: 'timing' as const, duplicates: 0, strangers: 0 };
  if (sent.length === arrived.length) return { ...plain, arrivalOf: indicesWhere(sent.length) };
  const arrivalOf = new Int32Array(sent.length).fill(UNMATCHED);
  const spacingSeconds = (sent.seconds[sent.length - 1] - sent.seconds[0]) / (sent.length - 1) || 1;
  const last = align(sent, arrived, spacingSeconds);
  if (!last) return { ...plain, arrivalOf };

  let [first, paired, ambiguous] = [last, 0, 0];
  for (let pairing: Pairing | undefined = last; pairing; pairing = pairing.previous) {
    arrivalOf[pairing.source] = pairing.arrival;
    if (Math.abs(pairing.delaySeconds - first.delaySeconds) > AMBIGUOUS_STEP * spacingSeconds) ambiguous++;
    first = pairing;
    paired++;
  }
  let arrivals = last.arrival - first.arrival + 1;
  if (ambiguous <= MOST_AMBIGUOUS_SHARE * paired)
    return { ...plain, arrivalOf, strangers: arrivals - paired };

  // A search that found too many losses runs out of sends before it runs out of arrivals.
  if (last.source === sent.length - 1) arrivals = arrivalsDue(sent, arrived).end - first.arrival;
  const sends = last.source - first.source + 1;
  arrivalOf.fill(UNMATCHED);
  for (let i = 0; i < arrivals; i++) {
    arrivalOf[first.source + Math.round((i * (sends - 1)) / (arrivals - 1))] = first.arrival + i;
  }
  return { ...plain, method: 'count', arrivalOf, strangers: Math.max(0, arrivals - sends) };
}

/** The arrivals that can be of packets in `sent`. */
function arrivalsDue(sent: Track, arrived: Track): { start: number; end: number } {
  const lastDueSeconds = sent.seconds[sent.length - 1] + LONGEST_EDGE_DELAY_SECONDS;
  const start = firstPast(0, arrived.length, (i) => arrived.seconds[i] >= sent.seconds[0]);
  return { start, end: firstPast(start, arrived.length, (i) => arrived.seconds[i] > lastDueSeconds) };
}

/** A beam search over the arrivals. */
function align(sent: Track, arrived: Track, spacingSeconds: number): Pairing | undefined {
  const sentAfter = (seconds: number, from = 0): number =>
    firstPast(from, sent.length, (i) => sent.seconds[i] > seconds);
  const { start, end } = arrivalsDue(sent, arrived);
  if (start === end) return undefined;
  const pair = (source: number, arrival: number, previous?: Pairing): Pairing => ({
    source,
    arrival,
    delaySeconds: arrived.seconds[arrival] - sent.seconds[source],
    previous,
  });

  // If both captures began before the flow, the first arrival is one of the first sends; if not, a recent one.
  const latest = sentAfter(arrived.seconds[start]) - 1;
  const isFromOutset = arrived.seconds[start] - sent.seconds[0] < LONGEST_EDGE_DELAY_SECONDS;
  let beam = Array.from({ length: Math.min(BEAM_WIDTH, latest + 1) }, (_, i) => ({
    last: pair(isFromOutset ? i : latest - i, start),
    cost: i * LOSS_COST,
  }));

  for (let arrival = start + 1; arrival < end; arrival++) {
    const bySource = new Map<number, Alignment>();
    const consider = (last: Pairing, cost: number): void => {
      if (cost < (bySource.get(last.source)?.cost ?? Infinity)) bySource.set(last.source, { last, cost });
    };
    for (const { last, cost } of beam) {
      consider(last, cost + STRANGER_COST);
      const due = sentAfter(arrived.seconds[arrival] - last.delaySeconds, last.source + 1);
      for (const source of [last.source + 1, due - 1, due]) {
        if (source <= last.source || !(sent.seconds[source] <= arrived.seconds[arrival])) continue;
        const next = pair(source, arrival, last);
        const step = Math.abs(next.delaySeconds - last.delaySeconds) / spacingSeconds;
        consider(next, cost + step + LOSS_COST * (source - last.source - 1));
      }
    }
    beam = [...bySource.values()].sort((a, b) => a.cost - b.cost).slice(0, BEAM_WIDTH);
  }
  return beam[0].last;
}

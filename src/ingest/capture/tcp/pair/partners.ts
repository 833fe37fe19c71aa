import { nameOfConnection } from '../flow-names.js';
import { Note } from '../ledger.js';
import type { Stream } from '../path.js';
import { RowReader } from '../row-reader.js';
import type { Tracker } from '../tracker.js';

/** Some of a stream's first segments may be lost, so several are looked for in the other capture. */
const OPENING_ROWS = 16;

/** One capture of a pair, with the rows of each of its streams. */
export class Side {
  readonly rowsOf = new Map<Stream, number[]>();
  readonly row: RowReader;

  constructor(readonly tracker: Tracker) {
    const { ledger, streams } = tracker;
    tracker.closeEnded(Infinity);
    this.row = new RowReader(ledger);
    for (let at = 0; at < ledger.endRow; at++) {
      const stream = streams.get(this.row.moveTo(at).stream)!;
      if (!this.rowsOf.get(stream)?.push(at)) this.rowsOf.set(stream, [at]);
    }
  }
}

/** The same stream in the other capture. Add `seqShift` to a sequence number here to get the one there. */
export interface Partner {
  stream: Stream;
  seqShift: number;
}

const idOf = ({ route }: Stream): string => nameOfConnection(route).id;

/** Calls `found` for each stream of `early` that holds one of the first segments of a stream of `late`. */
function findOpenings(early: Side, late: Side, found: (early: Stream, late: Stream) => void): void {
  const openings = new Map<number, { stream: Stream; stamp: number }[]>();
  for (const [stream, rows] of late.rowsOf) {
    for (const at of rows.slice(0, OPENING_ROWS)) {
      const { seq, stamp } = late.row.moveTo(at);
      if (late.row.has(Note.unseen)) continue;
      const rivals = openings.get(seq);
      if (!rivals) openings.set(seq, [{ stream, stamp }]);
      else if (rivals.length < OPENING_ROWS) rivals.push({ stream, stamp });
    }
  }
  for (const [stream, rows] of early.rowsOf) {
    const { sourcePort, destinationPort } = stream.route;
    let [best, bestPorts] = [undefined as Stream | undefined, 0];
    for (let i = 0; i < rows.length && bestPorts < 2; i++) {
      const { seq, stamp } = early.row.moveTo(rows[i]);
      for (const opening of openings.get(seq) ?? []) {
        const { route } = opening.stream;
        const samePorts =
          Number(route.sourcePort === sourcePort) + Number(route.destinationPort === destinationPort);
        const isStamped = stream.hasStamps && opening.stream.hasStamps;
        const likeness = isStamped ? (opening.stamp === stamp ? samePorts + 0.5 : 0) : samePorts;
        if (likeness > bestPorts) [best, bestPorts] = [opening.stream, likeness];
      }
    }
    if (best) found(stream, best);
  }
}

/**
 * For each stream of `side`, the same in `other`. NAT changes addresses and ports, so streams are known by a segment
 * that both hold. A firewall that renumbers segments leaves the ports, and the two SYNs tell by how much.
 */
export function partnersOf(side: Side, other: Side): Map<Stream, Partner> {
  const partners = new Map<Stream, Partner>();
  findOpenings(other, side, (there, here) => partners.set(here, { stream: there, seqShift: 0 }));
  findOpenings(side, other, (here, there) => partners.set(here, { stream: there, seqShift: 0 }));
  const taken = new Set([...partners.values()].map(({ stream }) => stream));
  const greeted = (streams: Iterable<Stream>): Stream[] =>
    [...streams].filter(({ initialSeq }) => initialSeq !== undefined);
  const spare = new Map(
    greeted(other.rowsOf.keys())
      .filter((stream) => !taken.has(stream))
      .map((stream) => [idOf(stream), stream]),
  );
  for (const stream of greeted(side.rowsOf.keys())) {
    const there = partners.has(stream) ? undefined : spare.get(idOf(stream));
    if (there && there.firstStamp === stream.firstStamp)
      partners.set(stream, { stream: there, seqShift: (there.initialSeq! - stream.initialSeq!) | 0 });
  }
  return partners;
}

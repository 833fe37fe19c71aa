import { JUMP_SECONDS, type Stretch } from '../timeline.js';

/** Records with no header between them are taken for misplaced files only if they fit this closely elsewhere. */
const LONGEST_JOIN_SECONDS = 10;

/** One reading of a file, for the records in these ranges: from the first number, up to the second. */
export interface Pass {
  part: number;
  ranges: [number, number][];
}

/** What a first reading shows of the order of a capture's files and of the stretches in them. */
export type TimeOrder =
  | { verdict: 'in-order' }
  | { verdict: 'misordered'; passes: Pass[] }
  | { verdict: 'overlapping'; parts: [number, number] };

type Span = Pick<Stretch, 'startSeconds' | 'endSeconds'>;
type Piece = Stretch & { endRecord: number; place: number };

/** Whether two spans share more time than a capture's own disorder explains. */
export function overlap(a: Span, b: Span): boolean {
  const sharedSeconds = Math.min(a.endSeconds, b.endSeconds) - Math.max(a.startSeconds, b.startSeconds);
  const shorterSeconds = Math.min(a.endSeconds - a.startSeconds, b.endSeconds - b.startSeconds);
  return sharedSeconds > Math.min(JUMP_SECONDS, shorterSeconds / 2);
}

/** The stretches with those of one key joined, sorted by time. */
function piecesOf(
  stretches: readonly Stretch[],
  keyOf: (stretch: Stretch, index: number) => number,
): Piece[] {
  const pieces: Piece[] = [];
  stretches.forEach((stretch, i) => {
    const next = stretches.at(i + 1);
    const endRecord = next?.part === stretch.part ? next.firstRecord : Infinity;
    if (i === 0 || keyOf(stretch, i) !== keyOf(stretches[i - 1], i - 1)) {
      pieces.push({ ...stretch, endRecord, place: pieces.length });
    }
    const piece = pieces[pieces.length - 1];
    piece.endRecord = endRecord;
    piece.startSeconds = Math.min(piece.startSeconds, stretch.startSeconds);
    piece.endSeconds = Math.max(piece.endSeconds, stretch.endSeconds);
  });
  return pieces.sort((a, b) => a.startSeconds - b.startSeconds);
}

const firstOverlap = (pieces: Piece[]): number =>
  pieces.findIndex((piece, i) => i > 0 && overlap(pieces[i - 1], piece));

/** A clock that was set back also makes time jump, but leaves no gap that the stretch after it fits. */
function fitsClosely(pieces: Piece[]): boolean {
  return pieces.slice(1).every((piece, i) => {
    const before = pieces[i];
    const isNewJoin = piece.place !== before.place + 1 && piece.section === before.section;
    return !isNewJoin || piece.startSeconds - before.endSeconds <= LONGEST_JOIN_SECONDS;
  });
}

function passesOver(pieces: Piece[]): Pass[] {
  const passes: Pass[] = [];
  pieces.forEach(({ part, firstRecord, endRecord, place }, i) => {
    const before = i > 0 ? pieces[i - 1] : undefined;
    if (before?.part !== part || before.place > place) passes.push({ part, ranges: [] });
    const { ranges } = passes[passes.length - 1];
    const last = ranges.at(-1);
    if (last?.[1] === firstRecord) last[1] = endRecord;
    else ranges.push([firstRecord, endRecord]);
  });
  return passes;
}

/** Orders the smallest pieces that do not overlap: stretches, or else what lies between headers, or else whole files. */
export function timeOrderOf(stretches: readonly Stretch[]): TimeOrder {
  const finest = piecesOf(stretches, (_, index) => index);
  const files = piecesOf(stretches, ({ part }) => part);
  const choices = [
    ...(fitsClosely(finest) ? [finest] : []),
    piecesOf(stretches, ({ section }) => section),
    files,
  ];
  const pieces = choices.find((choice) => firstOverlap(choice) < 0);
  if (!pieces) {
    const at = firstOverlap(files);
    return { verdict: 'overlapping', parts: [files[at - 1].part, files[at].part] };
  }
  if (pieces.every(({ place }, i) => place === i)) return { verdict: 'in-order' };
  return { verdict: 'misordered', passes: passesOver(pieces) };
}

// An idle link shows little, so what a path remembers stands in for what its window lacks.
import type { KnownFigure } from '../daemon/feed/messages.js';
import type { FigureFields } from '../estimate/report.js';

/** A figure to show. `atSeconds` is when it was seen, since 1970, or null if it is of the latest window. */
export type ShownFigure = FigureFields & { atSeconds: number | null };

type PresentFigure = Omit<FigureFields, 'reason'> & Partial<FigureFields>;

/** A figure that the window repeats counts as its own for this long after it was seen. */
const SAME_WINDOW_SECONDS = 10;

function tellsMore(known: KnownFigure, present: PresentFigure): boolean {
  if (known.value === null || known.status === 'given') return false;
  if (present.value === null) return true;
  if (present.status === 'at-least') return (known.high ?? known.value) >= present.value;
  // A remembered capacity is handed to later windows, which report it as their own.
  return present.status === 'estimated' && present.value === known.value;
}

/** The window's figure, or the remembered one where that tells more. `heardSeconds` is the window's end. */
export function shownFigureOf(
  present: PresentFigure,
  known: KnownFigure | undefined,
  heardSeconds: number,
): ShownFigure {
  if (!known || !tellsMore(known, present)) return { reason: null, ...present, atSeconds: null };
  const isOld = present.value !== known.value || heardSeconds - (known.atSeconds ?? 0) > SAME_WINDOW_SECONDS;
  return { ...known, atSeconds: isOld ? known.atSeconds : null };
}

/** Whether a diagnosis says what kind of queue there is. */
export const namesQueue = (diagnosis: { queue: string } | null): boolean =>
  diagnosis !== null && diagnosis.queue !== 'none' && diagnosis.queue !== 'unknown';

// What is on show stands in the URL, so that it can be bookmarked and sent, and Back undoes a zoom.
import { queryOf, rangeIn, type TimeRange } from './history/time-range.js';

/** With no path, the overview. With no range, the recent past. */
export interface Place {
  path?: string;
  range?: TimeRange;
}

/** "#office?from=-86400". */
export const hashOf = ({ path = '', range }: Place): string =>
  `#${encodeURIComponent(path)}${range ? `?${queryOf(range)}` : ''}`;

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // Typed by hand, as "100%" is.
    return text;
  }
}

/** Reads what `hashOf` wrote. */
export function placeIn(hash: string): Place {
  const [name, query = ''] = hash.slice(1).split('?');
  return { path: decoded(name) || undefined, range: rangeIn(query) };
}

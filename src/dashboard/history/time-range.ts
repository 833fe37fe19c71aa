import { DAY, HOUR, MINUTE } from '../time-text.js';

/** A stretch of time to draw. With no end it follows the present. `endSeconds` counts from 1970. */
export interface TimeRange {
  spanSeconds: number;
  endSeconds: number | null;
}

/** A start and an end, in seconds since 1970. */
export type Bounds = [fromSeconds: number, toSeconds: number];

/** Estimates come once a second, so a shorter range would hold too few for a line. */
const SHORTEST_SPAN_SECONDS = 10;
/** All that the daemon keeps. */
const LONGEST_SPAN_SECONDS = 400 * DAY;
/** About one for every two pixels of a chart. */
const MOST_POINTS = 500;
/** Steps that people count in: a point of a year's chart is a day, and so holds every hour once. */
const ROUND_STEPS_SECONDS = [
  ...[1, 2, 5, 10, 20, 30].flatMap((count) => [count, count * MINUTE]),
  ...[1, 2, 3, 6, 12, 24].map((count) => count * HOUR),
].sort((a, b) => a - b);

/** What is drawn until a range is chosen, cut to the time that the path has data for. */
export const RECENT: TimeRange = { spanSeconds: HOUR, endSeconds: null };

/** Where the range lies at the time `nowSeconds`. */
export function boundsOf({ spanSeconds, endSeconds }: TimeRange, nowSeconds: number): Bounds {
  const toSeconds = endSeconds ?? nowSeconds;
  return [toSeconds - spanSeconds, toSeconds];
}

/** A span in whole seconds, within what can be drawn. */
export const drawableSpanOf = (seconds: number): number =>
  Math.round(Math.min(Math.max(seconds, SHORTEST_SPAN_SECONDS), LONGEST_SPAN_SECONDS));

/** The range between two times. One that reaches the present follows it. */
export function rangeBetween([fromSeconds, toSeconds]: Bounds, nowSeconds: number): TimeRange {
  const spanSeconds = drawableSpanOf(toSeconds - fromSeconds);
  const endSeconds = (fromSeconds + toSeconds + spanSeconds) / 2;
  return { spanSeconds, endSeconds: endSeconds >= nowSeconds ? null : Math.round(endSeconds) };
}

/** `factor` times as long, about the middle; or up to the present, if it follows that. */
export function zoomed(range: TimeRange, factor: number): TimeRange {
  const spanSeconds = drawableSpanOf(factor * range.spanSeconds);
  const growthSeconds = spanSeconds - range.spanSeconds;
  return { spanSeconds, endSeconds: range.endSeconds && Math.round(range.endSeconds + growthSeconds / 2) };
}

/** Later by `share` of its length. */
export function shifted(range: TimeRange, share: number, nowSeconds: number): TimeRange {
  const endSeconds = Math.round((range.endSeconds ?? nowSeconds) + share * range.spanSeconds);
  return { ...range, endSeconds };
}

/** The range, following the present if it has come up against it. */
export const withinPast = (range: TimeRange, nowSeconds: number): TimeRange =>
  (range.endSeconds ?? 0) >= nowSeconds ? { ...range, endSeconds: null } : range;

/** How many points to ask for, so that each is a round step. The two spare ones are for the ends. */
export function pointsFor({ spanSeconds }: TimeRange): number {
  const stepSeconds = ROUND_STEPS_SECONDS.find((step) => spanSeconds / step <= MOST_POINTS) ?? DAY;
  return Math.ceil(spanSeconds / stepSeconds) + 2;
}

/** The range in the history route's terms. */
export function queryOf({ spanSeconds, endSeconds }: TimeRange): string {
  return endSeconds === null ? `from=-${spanSeconds}` : `from=${endSeconds - spanSeconds}&to=${endSeconds}`;
}

/** Reads what `queryOf` wrote. Undefined if it is no range. */
export function rangeIn(query: string): TimeRange | undefined {
  const [, ago, from, to] = /^from=(?:-(\d{1,11})|(\d{1,11})&to=(\d{1,11}))$/.exec(query)?.map(Number) ?? [];
  if (ago > 0) return { spanSeconds: drawableSpanOf(ago), endSeconds: null };
  return to > from ? { spanSeconds: drawableSpanOf(to - from), endSeconds: to } : undefined;
}

/** Earlier times count from a host's start or a simulation's, and are not dates. */
export const YEAR_2000_SECONDS = 946_684_800;
const SAME_ORIGIN_SECONDS = 86_400;

/**
 * The origin to count another clock's times from, given one of its readings and the time here at that moment.
 * It is ours unless that clock counts from somewhere else altogether, such as its host's start.
 */
export function originOfOtherClock(readingSeconds: number, originSeconds: number, seconds: number): number {
  const aheadSeconds = readingSeconds - originSeconds - seconds;
  return originSeconds + (Math.abs(aheadSeconds) < SAME_ORIGIN_SECONDS ? 0 : Math.round(aheadSeconds));
}

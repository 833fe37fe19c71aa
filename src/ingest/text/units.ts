const TIME_UNITS: [name: RegExp, exponent: number][] = [
  [/^(s|secs?|seconds?)$/, 0],
  [/^(ms|msecs?|millis|milliseconds?)$/, -3],
  // A µ from a DOS code page reads as æ, and one that was encoded twice has an â before it.
  [/^(â?[uµμæ](s|secs?)|micros|microseconds?)$/, -6],
  [/^(ns|nsecs?|nanos|nanoseconds?)$/, -9],
];

/** The power of ten of a second that a unit such as `ms` stands for. */
export function timeUnitExponent(unit: string): number | undefined {
  return TIME_UNITS.find(([name]) => name.test(unit.toLowerCase()))?.[1];
}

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

/** What a UDP or ICMP echo payload takes on an Ethernet link, with the headers that logs leave out. */
export function frameBytes(payloadBytes: number, address: string): number {
  const isIpv6 = /:.*:/.test(address);
  return 14 + (isIpv6 ? 40 : 20) + 8 + payloadBytes;
}

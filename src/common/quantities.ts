import { UsageError } from './errors.js';

const PREFIXES: Record<string, number> = {
  '': 1,
  k: 1e3,
  m: 1e6,
  g: 1e9,
  t: 1e12,
  ki: 2 ** 10,
  mi: 2 ** 20,
  gi: 2 ** 30,
  ti: 2 ** 40,
};

const SECONDS_PER_UNIT: [RegExp, number][] = [
  [/^(s|secs?|)$/, 1],
  [/^(ms|msecs?)$/, 1e-3],
  [/^([uµμ]s|usecs?)$/, 1e-6],
  [/^(ns|nsecs?)$/, 1e-9],
  [/^(m|min)$/, 60],
  [/^h$/, 3600],
  [/^d$/, 86_400],
];

function parse(text: string | number, wanted: string, scaleOf: (unit: string) => number | undefined): number {
  const match = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)$/i.exec(String(text).trim());
  const value = match ? Number(match[1]) * (scaleOf(match[2]) ?? NaN) : NaN;
  if (!Number.isFinite(value)) throw new UsageError(`${JSON.stringify(text)} is not ${wanted}`);
  return value;
}

/** Bit/s from `10M`, `10Mbit`, `10Mb/s` or `1.25MB/s`. */
export function parseRateBps(text: string | number): number {
  return parse(text, 'a rate such as 10M or 500kbit', (unit) => {
    // tc reads "mbps" as megabytes a second and most people as megabits: neither guess is safe.
    if (/^[kmgt]?bps$/.test(unit) && unit !== 'bps') {
      throw new UsageError(
        `"${text}" means bytes to tc and bits to others; write ${unit[0]}bit, or ${unit[0]}B/s`,
      );
    }
    const match = /^([kmgt]i?)?(bits?(?:\/s)?|b\/s|bps|b)?$/i.exec(unit);
    if (!match) return undefined;
    return PREFIXES[(match[1] ?? '').toLowerCase()] * (/^B(\/s|ps)?$/.test(match[2] ?? '') ? 8 : 1);
  });
}

/** Bytes from `1500`, `64k` or `2MB`. As in tc and iperf, a size's k is 1024. */
export function parseSizeBytes(text: string | number): number {
  return parse(text, 'a size such as 1500 or 64k', (unit) => {
    const match = /^(?:([kmgt])i?)?(b|bytes?)?$/.exec(unit.toLowerCase());
    return match ? PREFIXES[match[1] ? `${match[1]}i` : ''] : undefined;
  });
}

/** Seconds from `20ms`, `1.5`, `60s` or `5min`. */
export function parseSeconds(text: string | number): number {
  const scaleOf = (unit: string): number | undefined =>
    SECONDS_PER_UNIT.find(([pattern]) => pattern.test(unit.toLowerCase()))?.[1];
  return parse(text, 'a time such as 20ms or 60s', scaleOf);
}

/** A plain number, which may end in k, M or G (powers of 1000). */
export function parseNumber(text: string | number): number {
  return parse(text, 'a number', (unit) =>
    /^[kKMG]?$/.test(unit) ? PREFIXES[unit.toLowerCase()] : undefined,
  );
}

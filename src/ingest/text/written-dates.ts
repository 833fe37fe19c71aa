/** By their first letters, in English, German, French, Spanish, Italian, Portuguese and Dutch. */
const MONTHS = [
  /^(jan|ene|gen)/,
  /^f[eé][bv]/,
  /^(m[aä]r|mrz|mrt|maa)/,
  /^a[pvb]r/,
  /^(ma[yig]|mei)/,
  /^(jun|juin|giu)/,
  /^(jul|juil|lug)/,
  /^(aug|ao[uû]|ago)/,
  /^se[pt]/,
  /^(o[ck]t|ott|out)/,
  /^nov/,
  /^(d[eé][cz]|dic)/,
];
/** Zones whose name changes in summer, in hours east. Any other name is taken as UTC: only differences matter. */
const ZONE_HOURS = new Map(
  Object.entries({ WEST: 1, BST: 1, CET: 1, CEST: 2, EET: 2, EEST: 3, AEST: 10, AEDT: 11 }).concat(
    Object.entries({ EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 }),
  ),
);
const MAX_CHARACTERS = 100;
const CLOCK =
  /(?:^|[ T_:,])(\d\d?)(:\d\d)(:\d\d(?:[.,]\d+)?)?(?:\s?([AaPp])\.?[Mm]\.?(?![A-Z]))?(?: ?(Z|[A-Z]{3,4})\b)?(?: ?([-+]\d\d(?::?\d\d)?))?(?=$| )/;

/**
 * Rewrites a date and time as ISO 8601: `4 Mar 2026 10:00:00`, `Mar 4, 2026 10:00:00 AM`, `04.03.2026 10:00`,
 * or what `date` prints. Undefined if it is none, or if either the day or the month may come first.
 */
export function asIsoDateTime(text: string): string | undefined {
  const clock =
    text.length <= MAX_CHARACTERS &&
    CLOCK.exec(
      text
        .normalize('NFKC')
        .replace(/(\/\d{4}):/, '$1 ')
        .replace(/ \(.*\)$/, ''),
    );
  if (!clock) return undefined;
  const [whole, hours, minutes, seconds = ':00', half, zoneName = '', offset] = clock;
  const date = dateOf(clock.input.replace(whole, ' ').trim());
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : hours;
  const zoneHours = ZONE_HOURS.get(zoneName) ?? 0;
  const zone = offset ?? `${zoneHours < 0 ? '-' : '+'}${twoDigits(Math.abs(zoneHours))}`;
  return date && `${date}T${hour}${minutes}${seconds}${zone}`;
}

function dateOf(text: string): string | undefined {
  const numbers = text.match(/\d+/g) ?? [];
  // A weekday comes before the month, and may look like one: "mar." is Tuesday.
  const month = (text.toLowerCase().match(/\p{L}{3,}/gu) ?? [])
    .map((word) => MONTHS.findIndex((pattern) => pattern.test(word)) + 1)
    .findLast((number) => number > 0);
  const [a, b, c] = numbers;
  if (month && numbers.length === 2) {
    if (a!.length === 4) return isoDate(a!, month, b);
    return isoDate(b.length === 2 ? `20${b}` : b, month, a!);
  }
  if (numbers.length !== 3) return undefined;
  if (a!.length === 4) return isoDate(a!, b, c);
  return /^\d\d?\. ?\d\d?\. ?\d{4}$/.test(text) ? isoDate(c, b, a!) : undefined;
}

const twoDigits = (value: string | number): string => String(value).padStart(2, '0');
const isoDate = (year: string, month: string | number, day: string): string =>
  `${year}-${twoDigits(month)}-${twoDigits(day)}`;

import { median } from 'simple-statistics';

/** RFC 3551, by payload type; the video types from 25 to 34 all count at 90 kHz. */
const STATIC_RATES_HZ = new Map<number, number>([
  ...[0, 3, 4, 5, 7, 8, 9, 12, 13, 15, 18].map((type): [number, number] => [type, 8000]),
  ...[14, 25, 26, 28, 31, 32, 33, 34].map((type): [number, number] => [type, 90_000]),
  [6, 16_000],
  [10, 44_100],
  [11, 44_100],
  [16, 11_025],
  [17, 22_050],
]);
const COMMON_RATES_HZ = [8000, 16_000, 32_000, 48_000, 90_000];
const RARE_RATES_HZ = [1000, 11_025, 12_000, 22_050, 24_000, 44_100, 96_000, 192_000];
/** A queue that fills or drains stretches the arrivals by less than this. */
const LOOSE_TOLERANCE = 0.15;
const TIGHT_TOLERANCE = 0.02;
const TRUSTED_SPAN_SECONDS = 5;

/** The first packet of each frame. */
export interface FrameTimes {
  ticks: number[];
  arrivalSeconds: number[];
}

/** Ticks a second, and what to warn of. */
export interface ClockRate {
  /** NaN where nothing tells it. */
  hz: number;
  doubt?: string;
}

const isWithin = (tolerance: number, a: number, b: number): boolean => Math.abs(Math.log(a / b)) < tolerance;

/** The median over long spans, which neither queueing nor a few jumps of the timestamp can move far. */
function measureHz({ ticks, arrivalSeconds }: FrameTimes): number {
  const lag = Math.ceil(ticks.length / 4);
  const rates = ticks
    .slice(lag)
    .map((later, i) => (later - ticks[i]) / (arrivalSeconds[i + lag] - arrivalSeconds[i]))
    .filter((rate) => !Number.isNaN(rate));
  const hz = rates.length > 0 ? median(rates) : NaN;
  return hz >= 500 && hz <= 1e6 ? hz : NaN;
}

/** The given rate, or else the payload type's, or else the usual rate that is nearest to the measured one. */
export function chooseClockRate(payloadType: number, frames: FrameTimes, givenHz?: number): ClockRate {
  const measuredHz = measureHz(frames);
  const spanSeconds = (frames.arrivalSeconds.at(-1) ?? 0) - (frames.arrivalSeconds[0] ?? 0);
  const isRuledOut = (hz: number): boolean =>
    spanSeconds >= TRUSTED_SPAN_SECONDS && measuredHz > 0 && !isWithin(LOOSE_TOLERANCE, hz, measuredHz);
  const measured = `The RTP timestamps advance at about ${Math.round(measuredHz)} Hz`;

  if (givenHz)
    return {
      hz: givenHz,
      doubt: isRuledOut(givenHz) ? `${measured}, not the ${givenHz} Hz given.` : undefined,
    };
  const staticHz = STATIC_RATES_HZ.get(payloadType);
  if (staticHz && !isRuledOut(staticHz)) return { hz: staticHz };
  const standardHz =
    [...COMMON_RATES_HZ, ...RARE_RATES_HZ].find((hz) => isWithin(TIGHT_TOLERANCE, hz, measuredHz)) ??
    COMMON_RATES_HZ.find((hz) => isWithin(LOOSE_TOLERANCE, hz, measuredHz));
  if (standardHz) return { hz: standardHz };
  if (measuredHz > 0)
    return {
      hz: measuredHz,
      doubt: `${measured}, which is no usual rate; give the true one if you know it.`,
    };
  return {
    hz: NaN,
    doubt: "The RTP clock rate cannot be told from the capture's times, so only loss is read.",
  };
}

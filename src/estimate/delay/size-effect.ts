// Larger probes take longer even on an empty path.
import { fitLine } from '../../numerics/line.js';
import { isOneSize, type TimedProbes } from './timed-probes.js';

/** Sizes this close take much the same time. */
const CLASS_BYTES = 64;
/** Enough for one of them to have met a short queue. */
const MIN_CLASS_PROBES = 20;

/** The slope of the delay against size, judged from each size's fastest probe; 0 if none shows. */
export function secondsPerByteOf({ length, bytes, delaySeconds }: TimedProbes): number {
  if (isOneSize(bytes)) return 0;
  const classes = new Map<number, { probes: number; fastest: number }>();
  for (let i = 0; i < length; i++) {
    const key = Math.floor(bytes[i] / CLASS_BYTES);
    const sizeClass = classes.get(key) ?? { probes: 0, fastest: i };
    if (sizeClass.probes++ === 0) classes.set(key, sizeClass);
    if (delaySeconds[i] < delaySeconds[sizeClass.fastest]) sizeClass.fastest = i;
  }
  const fastest = [...classes.values()]
    .filter(({ probes }) => probes >= MIN_CLASS_PROBES)
    .map((each) => each.fastest);
  const sizes = fastest.map((i) => bytes[i]);
  if (Math.max(...sizes) - Math.min(...sizes) < CLASS_BYTES / 2) return 0;
  const delays = fastest.map((i) => delaySeconds[i]);
  return Math.max(fitLine(sizes, delays).slope, 0);
}

/** The delays that the probes would have had at the typical size. */
export function atTypicalSize(timed: TimedProbes, secondsPerByte: number): TimedProbes {
  if (secondsPerByte === 0) return timed;
  const { bytes, typicalBytes } = timed;
  const delaySeconds = timed.delaySeconds.map(
    (delay, i) => delay - secondsPerByte * (bytes[i] - typicalBytes),
  );
  return { ...timed, delaySeconds };
}

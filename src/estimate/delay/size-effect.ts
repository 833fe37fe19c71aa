import { fitLine } from '../../numerics/line.js';
import type { TimedProbes } from './timed-probes.js';

const CLASS_BYTES = 64;
const MIN_CLASS_PROBES = 20;

/** Larger probes take longer even on an empty path. Takes that slope off, judged from each size's fastest, and returns it. */
export function removeSizeEffect({ length, bytes, delaySeconds, typicalBytes }: TimedProbes): number {
  let sameSize = 0;
  while (sameSize < length && bytes[sameSize] === typicalBytes) sameSize++;
  if (sameSize === length) return 0;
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
  const { slope: secondsPerByte } = fitLine(
    sizes,
    fastest.map((i) => delaySeconds[i]),
  );
  if (secondsPerByte <= 0) return 0;
  for (let i = 0; i < length; i++) delaySeconds[i] -= secondsPerByte * (bytes[i] - typicalBytes);
  return secondsPerByte;
}

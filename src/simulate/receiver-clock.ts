import type { Random } from '../numerics/random.js';
import type { ClockSpec } from './scenario.js';

/** What the receiver's clock reads at a true time. It is off by just its offset at `setAtSeconds`. */
export function receiverClock(
  spec: ClockSpec,
  setAtSeconds: number,
  random: Random,
): (seconds: number) => number {
  const {
    offsetSeconds = 0,
    driftPpm = 0,
    noiseSeconds = 0,
    resolutionSeconds = 0,
    tickSeconds = 0,
    step,
  } = spec;
  const phaseSeconds = tickSeconds > 0 ? random.uniform() * tickSeconds : 0;
  const nextTick = (seconds: number): number =>
    phaseSeconds + Math.ceil((seconds - phaseSeconds) / tickSeconds) * tickSeconds;
  return (arrivalSeconds) => {
    const seconds = tickSeconds > 0 ? nextTick(arrivalSeconds) : arrivalSeconds;
    let reading = seconds + offsetSeconds + 1e-6 * driftPpm * (seconds - setAtSeconds);
    if (step && seconds >= step.atSeconds) reading += step.bySeconds;
    if (noiseSeconds > 0) reading += random.exponential(noiseSeconds);
    return resolutionSeconds > 0 ? Math.floor(reading / resolutionSeconds) * resolutionSeconds : reading;
  };
}

import { mean, median } from 'simple-statistics';
import { bootstrapInterval, centralInterval, type Interval } from '../../numerics/bootstrap.js';
import { meanInterval } from '../../numerics/mean-interval.js';
import type { Random } from '../../numerics/random.js';

/** A 95 % interval, with its width in a form that compares across loads. */
export interface RelativeInterval extends Interval {
  /** Half its width, over the mean. */
  relativeHalfWidth: number;
}

/** Of the time-averaged flow counts of independent runs. All intervals are 95 %. */
export interface RunStatistics {
  meanFlows: number;
  medianFlows: number;
  /** The paper's quantile interval: where one run falls. It does not shrink with more runs. */
  spreadOfRuns: RelativeInterval;
  /** The paper's bootstrap interval: where the mean of all the runs falls. */
  intervalForMean: RelativeInterval;
  /** Student's interval for the same mean. */
  ordinaryIntervalForMean: RelativeInterval;
}

/**
 * The centre and the spread of the runs' mean numbers of flows. Heavy tails skew them, so the bootstrap's interval
 * stands beside Student's.
 */
export function runStatistics(flowsOfRuns: number[], resamples: number, random: Random): RunStatistics {
  const meanFlows = mean(flowsOfRuns);
  const relative = ({ low, high }: Interval): RelativeInterval => ({
    low,
    high,
    relativeHalfWidth: meanFlows > 0 ? (high - low) / (2 * meanFlows) : 0,
  });
  return {
    meanFlows,
    medianFlows: median(flowsOfRuns),
    spreadOfRuns: relative(centralInterval(flowsOfRuns)),
    intervalForMean: relative(bootstrapInterval(flowsOfRuns, mean, random, resamples)),
    ordinaryIntervalForMean: relative(meanInterval(flowsOfRuns)),
  };
}

import { SCHEME_IDS } from '../estimate/report.js';
import {
  errorMoments,
  RunBootstrap,
  shareOf,
  statisticOf,
  type ErrorMoments,
  type RunErrors,
} from './error-statistics.js';
import { isAskedFor } from './judge.js';
import type { Comparison, EstimatorId, EstimatorScore, Quantity, SchemeRank, Statistic } from './report.js';
import type { Run } from './run.js';

/** A scheme that answers less often could look good by picking the easy runs. */
const RANKED_ANSWER_SHARE = 0.5;

const answeredShare = (errors: RunErrors): number => shareOf(errors, (error) => error !== null);
const rmseOf = (moments: ErrorMoments[]): Statistic =>
  statisticOf(moments.map(({ meanSquare }) => Math.sqrt(meanSquare)));

/** `step` indexes `Run.errors`; the default is the whole run. */
function errorsOf(runs: Run[], quantity: Quantity, estimator: EstimatorId, step = -1): RunErrors {
  return runs.map(({ errors }) => errors.at(step)?.[quantity].get(estimator) ?? null);
}

/** Best first. */
export function rankSchemes(allRuns: Run[], quantity: Quantity): SchemeRank[] {
  const runs = allRuns.filter(({ truth }) => isAskedFor(quantity, truth));
  return SCHEME_IDS.map((scheme) => ({ scheme, errors: errorsOf(runs, quantity, scheme) }))
    .filter(({ errors }) => answeredShare(errors) >= RANKED_ANSWER_SHARE)
    .map(({ scheme, errors }) => ({ scheme, rmse: Math.sqrt(errorMoments(errors).meanSquare) }))
    .sort((a, b) => a.rmse - b.rmse);
}

/** Every estimator of the quantity, over the runs in which it was there to be found. */
export function compareEstimators(allRuns: Run[], quantity: Quantity, seed: number): Comparison {
  const runs = allRuns.filter(({ truth }) => isAskedFor(quantity, truth));
  if (runs.length === 0) return { quantity, runs: 0, bestScheme: null, referenceScheme: null, scores: [] };
  const steps = runs[0].errors;
  const bootstrap = new RunBootstrap(runs.length, seed);
  const ranks = rankSchemes(runs, quantity);
  const bestScheme = ranks.at(0)?.scheme ?? null;
  const referenceScheme = ranks.find(({ rmse }) => rmse > 0)?.scheme ?? null;
  const reference = bootstrap.momentsOf(referenceScheme ? errorsOf(runs, quantity, referenceScheme) : []);

  function scoreOf(estimator: EstimatorId): EstimatorScore {
    const errors = errorsOf(runs, quantity, estimator);
    const moments = bootstrap.momentsOf(errors);
    return {
      estimator,
      answeredShare: answeredShare(errors),
      withinTenPercentShare: shareOf(errors, (error) => error !== null && Math.abs(error) <= 0.1),
      bias: statisticOf(moments.map(({ bias }) => bias)),
      variance: statisticOf(moments.map(({ variance }) => variance)),
      rmse: rmseOf(moments),
      relativeEfficiency: statisticOf(
        moments.map((own, index) => (reference.at(index)?.meanSquare ?? NaN) / own.meanSquare),
      ),
      convergence: steps.map(({ probes }, step) => {
        const soFar = errorsOf(runs, quantity, estimator, step);
        return { probes, answeredShare: answeredShare(soFar), rmse: rmseOf(bootstrap.momentsOf(soFar)) };
      }),
    };
  }
  const scores = [...steps[0][quantity].keys()].map(scoreOf);
  return { quantity, runs: runs.length, bestScheme, referenceScheme, scores };
}

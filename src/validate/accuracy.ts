import { median } from 'simple-statistics';
import { finiteOrNull, shareOf } from './error-statistics.js';
import {
  answerOf,
  covers,
  SCORED_FIGURES,
  isAskedFor,
  isUnknowable,
  misleads,
  TOLERANCES,
  trueValueOf,
} from './judge.js';
import type { FigureAccuracy, FigureName, MisleadingFigure, Mode } from './report.js';
import type { Run } from './run.js';

const MODES: Mode[] = ['told', 'blind'];
/** Told the capacity, the estimate only repeats it. */
const SCORED = SCORED_FIGURES.flatMap((name) => MODES.map((mode) => ({ name, mode }))).filter(
  ({ name, mode }) => name !== 'capacityBps' || mode === 'blind',
);

const medianOf = (values: number[]): number | null =>
  values.length > 0 ? finiteOrNull(median(values)) : null;

function accuracyOf(runs: Run[], name: FigureName, mode: Mode): FigureAccuracy {
  const asked = runs
    .filter(({ truth }) => isAskedFor(name, truth))
    .map(({ truth, estimates }) => ({
      figure: estimates[mode][name],
      trueValue: trueValueOf(name, truth) ?? NaN,
    }));
  const answered = asked.filter(({ figure }) => answerOf(figure) !== null);
  const errors = asked.map(({ figure, trueValue }) =>
    Math.abs((answerOf(figure) ?? Infinity) / trueValue - 1),
  );
  const widths = answered.flatMap(({ figure: { low, high }, trueValue }) =>
    low === null || high === null ? [] : [(high - low) / trueValue],
  );
  return {
    figure: name,
    mode,
    runs: asked.length,
    answeredShare: shareOf(errors, Number.isFinite),
    tolerance: TOLERANCES[name],
    withinToleranceShare: shareOf(errors, (error) => error <= TOLERANCES[name]),
    medianError: medianOf(errors),
    coverageShare:
      answered.length > 0 ? shareOf(answered, ({ figure, trueValue }) => covers(figure, trueValue)) : null,
    medianIntervalWidth: medianOf(widths),
    misleadingShare: shareOf(runs, ({ truth, estimates }) => misleads(name, estimates[mode][name], truth)),
  };
}

/** How each figure of the recommended estimate fared, with the capacity given and without. */
export function accuracyOver(runs: Run[]): FigureAccuracy[] {
  return SCORED.map(({ name, mode }) => accuracyOf(runs, name, mode));
}

/** The figures of one run that mislead, in either mode. */
export function misleadingFiguresOf({ truth, estimates }: Run): MisleadingFigure[] {
  return SCORED.filter(({ name, mode }) => misleads(name, estimates[mode][name], truth)).map(
    ({ name, mode }) => ({
      seed: truth.seed,
      mode,
      figure: name,
      truth: isUnknowable(name, truth) ? null : trueValueOf(name, truth),
      ...estimates[mode][name],
    }),
  );
}

// The residuals of any fit, scaled so that a right model gives them a known spread.
import { rulesOf } from '../gam/families/index.js';
import { isOneCurve } from '../gam/result/state.js';
import { GamFit } from '../gam/result/fit.js';
import { type DrawnFit, isAdditive } from '../models/traits.js';
import { readAll } from '../input/numbers.js';
import { isYesOrNo, unitVariances, type UsedRows, usedRows } from './additive-rows.mjs';
import { fittedAt } from './residuals.mjs';
import { sampleOf } from './samples.mjs';
import { stateOf } from './state-of.mjs';

export interface Residuals {
  readonly fitted: Float64Array;
  readonly y: Float64Array;
  readonly weights?: Float64Array;
  /** With variance 1, if the model is right. For a quantile, 1 below the curve and otherwise 0. */
  readonly standard: Float64Array;
  /** Near normal, if the model is right. Counts and shares have none. */
  readonly normal?: Float64Array;
  /** For counts and shares: the variance of each y, and of its standard residual's square. */
  readonly counts?: Record<'variances' | 'variancesOfSquares', Float64Array>;
  /** What orders the rows: their time, or else the x of a curve. */
  readonly x?: Float64Array;
  /** Only rows of one series are neighbours. */
  readonly series?: Float64Array;
  readonly pooled?: boolean;
}

/** In an exponential family, the excess kurtosis is dispersion / weight times V'' + V'^2 / V. */
function countMoments(fit: GamFit, { fitted, weights }: UsedRows): Residuals['counts'] {
  const step = 1e-3;
  const [below, at, above] = [1 - step, 1, 1 + step].map(
    (factor) =>
      unitVariances(
        fit,
        fitted.map((mean) => factor * mean),
      ) as Float64Array,
  );
  const scaleOf = (row: number): number => fit.dispersion / (weights?.[row] ?? 1);
  return {
    variances: at.map((variance, i) => scaleOf(i) * variance),
    variancesOfSquares: at.map((variance, i) => {
      const width = step * fitted[i];
      const slope = (above[i] - below[i]) / (2 * width);
      const bend = (above[i] - 2 * variance + below[i]) / width ** 2;
      const kurtosis = scaleOf(i) * (bend + slope ** 2 / variance);
      return Math.max(0, 2 + (kurtosis || 0));
    }),
  };
}

function additiveResiduals(fit: GamFit): Residuals | undefined {
  const rows = usedRows(fit);
  if (!rows) return undefined;
  const { y, fitted, weights } = rows;
  const { ordering, columns } = GamFit.attachmentsOf(fit);
  const input = (column: number | undefined): Float64Array | undefined =>
    column === undefined || !columns ? undefined : rows.keep(readAll(columns()[column]));
  const common = {
    y,
    fitted,
    weights,
    x: input(ordering?.time) ?? (isOneCurve(fit) ? rows.column(fit.terms[0].fields[0]) : undefined),
    series: input(ordering?.series),
  };
  if (fit.quantile !== undefined)
    return { ...common, standard: y.map((value, i) => Number(value < fitted[i])) };
  const scaled = (kind: 'pearson' | 'deviance'): Float64Array =>
    rows.keep(fit.residuals({ kind })).map((value) => value / Math.sqrt(fit.dispersion));
  return {
    ...common,
    standard: scaled('pearson'),
    ...(rulesOf(stateOf(fit)).distribution?.isDiscrete
      ? { counts: countMoments(fit, rows) }
      : { normal: scaled('deviance') }),
    pooled: isYesOrNo(fit, rows),
  };
}

/** Undefined if the fit does not have its rows. */
export function residualsOf(fit: DrawnFit): Residuals | undefined {
  if (isAdditive(fit)) return additiveResiduals(fit);
  const sample = fit.data && sampleOf({ key: undefined, fit }, 'rows');
  if (!sample) return undefined;
  const { y, weights } = sample;
  const fitted = fittedAt(fit, sample);
  const standard = y.map(
    (value, i) => ((value - fitted[i]) * Math.sqrt(weights?.[i] ?? 1)) / fit.sigma,
  );
  return {
    y,
    fitted,
    weights,
    standard,
    normal: standard,
    x: sample.x.length === 1 ? sample.x[0] : undefined,
  };
}

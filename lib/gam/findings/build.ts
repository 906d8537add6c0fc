// From native code's result to a GamFit: its statistics, tests and warnings.
import type { FittedModel, GamResult, TermReport } from '../../../binding.js';
import { interpolates } from '../../fits/causes.js';
import { fTail } from '../../fits/special.js';
import type { Numbers } from '../../input/numbers.js';
import { rulesOf } from '../families/index.js';
import type { ColumnState } from '../request/columns.js';
import type { Request } from '../request/request.js';
import type { NamedTerm } from '../request/terms.js';
import { GamFit } from '../result/fit.js';
import { QuantileFits } from '../result/quantile-fits.js';
import type { GamState, ModelState } from '../result/state.js';
import { gamWarnings } from './warnings.js';

/** Choosing a lambda picks the test that shows the most, and counts as this share of a second test: see scripts/calibrate.mjs. */
const TESTS_PER_LAMBDA = 0.6;

/** The sum of weighted chi-squares is taken for one chi-square with the same mean and variance. */
function pValueOf(
  report: TermReport,
  dispersion: number,
  residualDf: number,
  chosen: number,
): number {
  const { statistic, nullSum, nullSquares } = report;
  if (Number.isNaN(dispersion)) return NaN;
  if (!(nullSum > 0 && nullSquares > 0 && statistic > 0)) return 1;
  const p = fTail(
    statistic / (nullSum * dispersion),
    Math.max((nullSum * nullSum) / nullSquares, 1),
    residualDf,
  );
  return -Math.expm1((1 + TESTS_PER_LAMBDA * chosen) * Math.log1p(-p));
}

function modelStateOf(
  fitted: FittedModel,
  asked: readonly Pick<NamedTerm, 'name' | 'lambdas'>[],
  dispersion: number,
  residualDf: number,
): ModelState {
  const { terms, eliminated, coefficients, reports } = fitted;
  const total = reports.reduce((sum, { variance }) => sum + variance, 0);
  const statistics = reports.map((report, j) => {
    const chosen = terms[j].margins.length > 0 ? asked[j].lambdas.filter(Number.isNaN).length : 0;
    return {
      name: asked[j].name,
      df: Math.max(report.df, 0),
      pValue: pValueOf(report, dispersion, residualDf, chosen),
      importance: total > 0 ? report.variance / total : 0,
      concurvity: report.concurvity,
      average:
        terms[j].margins.length > 0 && terms[j].numberColumn !== undefined
          ? report.mean
          : undefined,
      newLevelCovariance: report.newLevelCovariance,
    };
  });
  return { terms, eliminated, coefficients, statistics };
}

/** Squares of normal noise have this dispersion. */
const SQUARES_DISPERSION = 2;

function stateOf(result: GamResult, request: Request, columns: readonly ColumnState[]): GamState {
  const { settings } = request;
  const { n, mean, logVariance } = result;
  // Rounding can take a fit with no penalty past its rows.
  const df = Math.min(mean.df, n);
  const { freeDispersion, hasShape } = rulesOf(request);
  const dispersion = freeDispersion && interpolates({ n, df }) ? NaN : result.dispersion;
  const estimated = [
    typeof settings.correlation === 'string' && result.rho !== 0,
    hasShape && settings.shape === undefined,
  ];
  const { orderedValues: values, cuts } = result;
  // The intercept stands for one of the cuts.
  const others = (logVariance ? logVariance.df - 1 : 0) + (cuts ? cuts.length - 1 : 0);
  const parameters = df + others + estimated.filter(Boolean).length;
  // An estimated dispersion belongs to no distribution of counts or trials.
  const minusTwoLogLikelihood = request.isQuasi ? NaN : result.minusTwoLogLikelihood;
  const varianceTerms =
    typeof settings.variance === 'string'
      ? [{ name: settings.terms.at(0)?.name ?? '', lambdas: Float64Array.of(NaN) }]
      : settings.variance;
  const state = {
    model: request.model,
    family: request.family,
    quantile: request.quantile,
    link: request.link,
    isQuasi: request.isQuasi,
    levels: request.levels,
    ordered: values && cuts && { values, cuts },
    bounds: request.bounds,
    isPinned: settings.terms.at(0)?.margins.at(0)?.through?.length ? (true as const) : undefined,
    columns,
    y: settings.y,
    weights: settings.weights,
    offset: settings.offset,
    mean: modelStateOf(mean, settings.terms, dispersion, freeDispersion ? n - df : Infinity),
    posterior: result.posterior,
    logVariance:
      logVariance && modelStateOf(logVariance, varianceTerms, SQUARES_DISPERSION, Infinity),
    n,
    df,
    deviance: result.deviance,
    nullDeviance: result.nullDeviance,
    rSquared: result.totalSquares > 0 ? 1 - result.squares / result.totalSquares : 1,
    rmse: Math.sqrt(result.squares / result.weight),
    ranges: result.ranges.length > 0 ? result.ranges : undefined,
    modelsMissing: settings.modelsMissing,
    dispersion,
    shape: result.shape,
    spread: result.spread,
    aic: minusTwoLogLikelihood + 2 * parameters,
    bic: minusTwoLogLikelihood + Math.log(n) * parameters,
    iterations: result.passes,
    refits: result.refits,
    correlation: result.rho,
    inflation: result.inflation > 1 ? result.inflation : undefined,
    lacksNeighbours:
      (typeof settings.correlation === 'string' && !result.hasNeighbours) || undefined,
    judged: {
      variance: settings.variance === 'auto',
      correlation: typeof settings.correlation === 'string',
    },
  };
  return { ...state, warnings: gamWarnings({ state, result, request }) };
}

/** One that takes the row's index is of this table alone. */
const rowAccessor = (source: unknown): unknown =>
  typeof source === 'function' && source.length === 1 ? source : undefined;

/** `input` gives the rows, if there are any to keep. Of several quantiles, it is the first. */
export function buildFit(
  result: GamResult,
  request: Request,
  columns: readonly ColumnState[],
  input?: () => readonly Numbers[],
): GamFit {
  return new GamFit(stateOf(result, request, columns), {
    columns: request.keepData ? input : undefined,
    threads: request.settings.threads,
    ordering: { time: request.settings.time, series: request.settings.series },
    accessors: { y: rowAccessor(request.options.y), weights: rowAccessor(request.options.weights) },
  });
}

export function buildQuantileFits(
  ...[result, request, ...rest]: Parameters<typeof buildFit>
): QuantileFits {
  const quantiles = [request.quantile, ...(request.settings.moreQuantiles ?? [])];
  return new QuantileFits(
    [result, ...result.moreQuantiles].map((own, k) =>
      buildFit(own, { ...request, quantile: quantiles[k] }, ...rest),
    ),
  );
}

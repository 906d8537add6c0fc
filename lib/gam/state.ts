// What a GamFit is made of, which is also what is saved.
import type {
  FittedModel,
  GamPosterior,
  GamResult,
  NativeModel,
  TermReport,
} from '../../binding.js';
import { refusal } from '../errors.js';
import { fTail } from '../fits/special.js';
import { checkWarnings } from '../fits/state.js';
import type { Warning } from '../fits/warnings.js';
import { native } from '../native.js';
import {
  FINITE,
  integerFrom,
  NOT_NEGATIVE,
  optionsIn,
  readNumber,
  requireChoice,
  requireNumber,
  type Rule,
} from '../options/check.js';
import { requireSavedArray } from '../saved/envelope.js';
import type { ColumnState } from './columns.js';
import { FAMILIES, LAWS, type Shape } from './families.js';
import { isLabel } from './labels.js';
import type { AdditiveName, Request } from './request.js';
import type { NamedTerm } from './terms.js';
import type { Family } from './types.js';
import { gamWarnings } from './warnings.js';

export interface TermStatistics {
  readonly name: string;
  readonly df: number;
  readonly pValue: number;
  readonly importance: number;
}

/** A model with its raw coefficients. */
export interface ModelState extends NativeModel {
  readonly coefficients: Float64Array;
  /** One for each term. */
  readonly statistics: readonly TermStatistics[];
}

export interface GamState extends Shape {
  readonly model: AdditiveName;
  readonly family: Family;
  readonly quantile?: number;
  readonly columns: readonly ColumnState[];
  /** Indices among the columns. */
  readonly y: number;
  readonly weights?: number;
  readonly offset?: number;
  readonly mean: ModelState;
  readonly posterior: GamPosterior;
  readonly logVariance?: ModelState;
  readonly n: number;
  readonly df: number;
  readonly deviance: number;
  readonly nullDeviance: number;
  readonly aic: number;
  readonly bic: number;
  readonly iterations: number;
  readonly correlation: number;
  /** By how much noise that rows share has multiplied the curve's variance. Absent for 1. */
  readonly inflation?: number;
  /** Whether the data were asked about the noise's level, and about its correlation. */
  readonly judged: { readonly variance: boolean; readonly correlation: boolean };
  readonly warnings: readonly Warning[];
}

/** With less than this left over, the residuals say nothing of the noise. */
export const LEAST_RESIDUAL_DF = 0.5;
/** Choosing a lambda picks the test that shows the most, and counts as this share of a second test. */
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
    };
  });
  return { terms, eliminated, coefficients, statistics };
}

/** Squares of normal noise have this dispersion. */
const SQUARES_DISPERSION = 2;

export function stateOf(
  result: GamResult,
  request: Request,
  columns: readonly ColumnState[],
): GamState {
  const { settings } = request;
  const { n, mean, logVariance } = result;
  const { df } = mean;
  const family = settings.family === 'quantile' ? 'gaussian' : settings.family;
  const { freeDispersion } = LAWS[family];
  const dispersion = freeDispersion && n - df < LEAST_RESIDUAL_DF ? NaN : result.dispersion;
  const estimated = [
    typeof settings.correlation === 'string' && result.rho !== 0,
    family === 'student' || (family === 'negativeBinomial' && settings.shape === undefined),
  ];
  const parameters = df + (logVariance ? logVariance.df - 1 : 0) + estimated.filter(Boolean).length;
  const varianceTerms =
    typeof settings.variance === 'string'
      ? [{ name: settings.terms.at(0)?.name ?? '', lambdas: Float64Array.of(NaN) }]
      : settings.variance;
  const state = {
    model: request.model,
    family,
    quantile: settings.family === 'quantile' ? settings.shape : undefined,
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
    dispersion,
    shape: result.shape,
    spread: result.spread,
    aic: result.minusTwoLogLikelihood + 2 * parameters,
    bic: result.minusTwoLogLikelihood + Math.log(n) * parameters,
    iterations: result.passes,
    correlation: result.rho,
    inflation: result.inflation > 1 ? result.inflation : undefined,
    judged: {
      variance: settings.variance === 'auto',
      correlation: typeof settings.correlation === 'string',
    },
  };
  return { ...state, warnings: gamWarnings(state, result, request) };
}

const ANY_NUMBER: Rule = { text: 'a number', holds: () => true };

function requireListOf(name: string, list: unknown, length?: number): Record<string, unknown>[] {
  if (!Array.isArray(list) || (length !== undefined && list.length !== length))
    throw refusal('ERR_SPLINE_FORMAT', name, `a list of ${length ?? 'some'} objects`, list);
  return list.map((item: unknown) => optionsIn(item ?? null, `each of ${name}`));
}

/** Native code checks the terms against each other, and against the coefficients. */
function checkModel(name: string, model: ModelState, columns: readonly ColumnState[]): void {
  const column = integerFrom(0, columns.length - 1);
  const { data } = native.gamAtKnots({
    model,
    coefficients: requireSavedArray(`${name}.coefficients`, model.coefficients),
  });
  requireSavedArray(`${name}'s values at the knots`, data);
  native.gamValues(
    { model, coefficients: model.coefficients, names: columns.map(() => ''), link: 'identity' },
    columns.map(() => new Float64Array(0)),
  );
  for (const { margins, levelColumn, numberColumn, levels } of model.terms) {
    for (const index of [...margins.map((margin) => margin.column), numberColumn, levelColumn]) {
      if (
        index !== undefined &&
        columns[requireNumber('column', index, column)].isLevel !== (index === levelColumn)
      )
        throw refusal(
          'ERR_SPLINE_FORMAT',
          `column ${index}`,
          'of the kind that its term takes',
          columns[index],
        );
    }
    const labels = levelColumn === undefined ? undefined : columns[levelColumn].labels;
    if (labels)
      for (const code of levels ?? [])
        requireNumber('a level', code, integerFrom(0, labels.length - 1));
  }
  for (const term of requireListOf(`${name}.statistics`, model.statistics, model.terms.length)) {
    if (typeof term.name !== 'string')
      throw refusal('ERR_SPLINE_FORMAT', "a term's name", 'a string', term.name);
    for (const key of ['df', 'pValue', 'importance']) requireNumber(key, term[key], ANY_NUMBER);
  }
}

/** Checks a state that was loaded. */
export function checkState(state: GamState): void {
  requireChoice('family', state.family, FAMILIES);
  readNumber('quantile', state.quantile, { text: 'between 0 and 1', holds: (v) => v > 0 && v < 1 });
  requireNumber('n', state.n, integerFrom(1));
  for (const key of ['df', 'deviance', 'nullDeviance', 'shape', 'spread', 'iterations'] as const)
    requireNumber(key, state[key], NOT_NEGATIVE);
  for (const key of ['aic', 'bic', 'dispersion'] as const)
    requireNumber(key, state[key], ANY_NUMBER);
  requireNumber('correlation', state.correlation, FINITE);
  readNumber('inflation', state.inflation, NOT_NEGATIVE);
  requireListOf('judged', [state.judged]);
  checkWarnings(state.warnings);
  for (const { field, labels } of requireListOf('columns', state.columns)) {
    if (
      typeof field !== 'string' ||
      !(labels === undefined || (Array.isArray(labels) && labels.every(isLabel)))
    )
      throw refusal('ERR_SPLINE_FORMAT', 'each column', 'a field with its labels', field);
  }
  const column = integerFrom(0, state.columns.length - 1);
  requireNumber('y', state.y, column);
  for (const key of ['weights', 'offset'] as const) readNumber(key, state[key], column);
  checkModel('mean', state.mean, state.columns);
  if (state.logVariance !== undefined) checkModel('logVariance', state.logVariance, state.columns);
  const { coefficients, terms, eliminated } = state.mean;
  const levels = eliminated === undefined ? 0 : terms[eliminated].levels?.length;
  requireSavedArray('levelSpreads', state.posterior.levelSpreads, levels);
  const { length } = requireSavedArray('root', state.posterior.root);
  requireNumber(
    "the root's columns",
    length / coefficients.length,
    integerFrom(1, coefficients.length - (levels ?? 0)),
  );
}

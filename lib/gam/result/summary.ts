// A GamFit's statistics, what it found in words, and their printed form.
import type { RefitReason, TermKind } from '../../../binding.js';
import { rough } from '../../fits/summary.js';
import type { Warning } from '../../warning.js';
import type { Coefficient } from './coefficients.js';
import { gridOver, type GamEvaluator } from './evaluator.js';
import type { Label } from '../request/labels.js';
import { levelsOf } from './levels.js';
import type { AdditiveName } from '../request/request.js';
import { type GamState, isOneCurve, SIGNIFICANCE, type ModelState } from './state.js';
import { columnsOfTerm } from '../request/terms.js';
import { type Family, rulesOf } from '../families/index.js';
import type { Link } from '../families/links.js';

export interface FittedTerm {
  readonly name: string;
  readonly kind: TermKind;
  /** Its share of the fit's degrees of freedom. A straight line has 1. */
  readonly df: number;
  /** One for each penalty. Passing them back gives the same fit. */
  readonly lambda: readonly number[];
  /** A smooth's, or one array for each margin of a surface. */
  readonly knots: Float64Array | readonly Float64Array[] | undefined;
  /** The chance that an idle term would seem to matter this much. */
  readonly pValue: number;
  /** The variance of its effect over the rows, as a share of the sum over the terms. */
  readonly importance: number;
  /** The fields that it reads: its margins, and then its `by`, levels or number. */
  readonly fields: readonly string[];
  /** Whether its smoothness varies along its field. `lambda` is then that of its roughest place. */
  readonly adaptive: boolean;
  /** In the order of its coefficients. */
  readonly levels: readonly Label[] | undefined;
  /** The share of its effect that the other terms could stand in for, from 0 to 1. NaN if the fit was saved without it. */
  readonly concurvity: number;
}

/** The statistics are named as on the fit. */
export interface GamSummary {
  readonly model: AdditiveName;
  readonly family: Family;
  readonly link: Link['name'];
  readonly quantile: number | undefined;
  readonly n: number;
  readonly df: number;
  readonly deviance: number;
  readonly devianceExplained: number;
  readonly rSquared: number;
  readonly rmse: number;
  readonly dispersion: number;
  readonly aic: number;
  readonly bic: number;
  readonly correlation: number;
  readonly terms: readonly FittedTerm[];
  /** Of the linear terms, and of the factors' levels. */
  readonly coefficients: readonly Coefficient[];
  /** What the fit found, as sentences. */
  readonly findings: readonly string[];
  /** Why the model was fitted more than once: a reason for each further fit, in order. */
  readonly refits: readonly RefitReason[];
  readonly warnings: readonly Warning[];
  toString(): string;
}

export function describeTerms({ columns }: GamState, model: ModelState): readonly FittedTerm[] {
  const described = model.terms.map((term, j) => {
    const knots = term.margins.map((margin) => margin.knots.slice());
    const { name, df, pValue, importance, concurvity = NaN } = model.statistics[j];
    const levels = levelsOf(columns, term);
    return Object.freeze({
      name,
      kind: term.kind,
      df,
      lambda: Object.freeze(Array.from(term.lambdas)),
      knots: knots.length > 1 ? Object.freeze(knots) : knots.at(0),
      pValue,
      importance,
      concurvity,
      adaptive: term.margins.at(0)?.adaptive !== undefined,
      fields: Object.freeze(columnsOfTerm(term).map((column) => columns[column].field)),
      levels: levels && Object.freeze(levels),
    });
  });
  return Object.freeze(described);
}

/** Rounding error just below 0 must not print a sign. */
const tenths = (value: number): string => value.toFixed(1).replace(/^-(?=0\.0$)/, '');
const counted = (count: number): string => Math.round(count).toLocaleString('en-US');

/** With less than this beyond its null space, a curve is that null space to the eye. */
const STRAIGHT_DF = 0.1;

function curveFinding({ mean, isPinned }: GamState): string {
  const { df, pValue } = mean.statistics[0];
  const { periodic, knots, monotone } = mean.terms[0].margins[0];
  // Points to pass through take df away without making the curve straight.
  const shape =
    df < Number(!periodic) + STRAIGHT_DF && !isPinned
      ? `The curve is ${periodic || (monotone && df < STRAIGHT_DF) ? 'level' : 'a straight line'}`
      : `The curve bends, with ${(df + 1).toFixed(1)} degrees of freedom on ${knots.length} knots`;
  return pValue > SIGNIFICANCE
    ? `${shape}, and cannot be told from a constant (p = ${pValue.toPrecision(2)}).`
    : `${shape}.`;
}

function varianceFinding(state: GamState, evaluator: GamEvaluator): string {
  const { logVariance, dispersion } = state;
  const perWeight = state.weights === undefined ? '' : ' at weight 1';
  if (!logVariance) {
    const verdict = state.judged.variance ? 'The noise is even: its' : "The noise's";
    return `${verdict} standard deviation is ${rough(Math.sqrt(dispersion))}${perWeight}.`;
  }
  if (!isOneCurve(logVariance))
    return `The noise's variance follows ${logVariance.statistics.map(({ name }) => name).join(', ')}.`;
  const grid = gridOver(logVariance.terms[0].margins[0].knots);
  const noise = evaluator
    .relativeVariances(logVariance, evaluator.alone(grid))
    .map((ratio) => Math.sqrt(ratio * dispersion));
  return `The noise is uneven: its standard deviation runs from ${rough(Math.min(...noise))} to ${rough(Math.max(...noise))}${perWeight}, following ${logVariance.statistics[0].name}.`;
}

function correlationFinding(state: GamState): string | undefined {
  const { correlation, judged, n, inflation } = state;
  if (state.lacksNeighbours)
    return 'The noise was not checked for correlation: the rows are too few, or share their x. If they have an order, give it as time.';
  if (correlation === 0)
    return judged.correlation && !inflation
      ? "Neighbouring rows' noise shows no correlation."
      : undefined;
  const worth = (n * (1 - correlation)) / (1 + correlation);
  return `Neighbouring rows' noise is correlated (${rough(correlation)}), so the ${counted(n)} rows are worth about ${counted(Number(worth.toPrecision(2)))} independent ones.`;
}

function noiseFindings(state: GamState, evaluator: GamEvaluator): (string | undefined)[] {
  const rules = rulesOf(state);
  if (Number.isNaN(state.dispersion)) return [];
  return rules.isLeastSquares
    ? [varianceFinding(state, evaluator), correlationFinding(state)]
    : [rules.describeNoise(state), correlationFinding(state)];
}

export function findingsOf(state: GamState, evaluator: GamEvaluator): string[] {
  const curve = state.model === 'autoSpline' ? curveFinding(state) : undefined;
  const shared =
    state.inflation === undefined
      ? undefined
      : `Rows with nearly the same x share noise. The curve does not follow it, and its band is ${rough(Math.sqrt(state.inflation))} times as wide for it.`;
  const shapes = state.mean.terms.flatMap(({ margins }, j) => {
    const { monotone, curvature, adaptive } = margins.at(0) ?? {};
    const name = curve ? 'It' : `The effect of ${state.mean.statistics[j].name}`;
    const shape = [monotone, curvature].filter(Boolean).join(' and ');
    return [
      shape ? `${name} is kept ${shape}.` : undefined,
      adaptive && `${name} is smoothed more in some places than in others.`,
    ];
  });
  return [curve, ...shapes, ...noiseFindings(state, evaluator), shared].filter(
    (finding) => finding !== undefined,
  );
}

function sizeOf({ knots, levels }: FittedTerm): string {
  const counts =
    knots instanceof Float64Array ? [knots.length] : knots?.map(({ length }) => length);
  return [counts && `${counts.join(' x ')} knots`, levels && `${levels.length} levels`]
    .filter(Boolean)
    .join(', ');
}

const MOST_PRINTED_TERMS = 40;
const LONGEST_NAME = 40;

function table(terms: readonly FittedTerm[]): string[] {
  const clipped = (name: string): string => {
    const line = name.replace(/\p{Cc}/gu, ' ');
    return line.length > LONGEST_NAME ? `${line.slice(0, LONGEST_NAME - 3)}...` : line;
  };
  const rows = [
    ['term', 'kind', 'size', 'df', 'importance', 'p-value'],
    ...terms
      .slice(0, MOST_PRINTED_TERMS)
      .map((term) => [
        clipped(term.name),
        term.kind,
        sizeOf(term),
        tenths(term.df),
        `${tenths(100 * term.importance)}%`,
        term.pValue < 1e-4 ? '<0.0001' : term.pValue.toPrecision(2),
      ]),
  ];
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  const textColumns = 3;
  const lines = rows.map((row) =>
    row
      .map((cell, k) => (k < textColumns ? cell.padEnd(widths[k]) : cell.padStart(widths[k])))
      .join('  '),
  );
  return terms.length > MOST_PRINTED_TERMS
    ? [...lines, `and ${terms.length - MOST_PRINTED_TERMS} more terms`]
    : lines;
}

export function printed(summary: GamSummary): string {
  const { quantile, family, n, df, devianceExplained, rSquared, rmse, terms } = summary;
  const explained = `${tenths(100 * devianceExplained)}% of the deviance explained`;
  const errors = `R squared ${rSquared.toFixed(3).replace(/^-(?=0\.0+$)/, '')}, typical error ${rough(rmse)}`;
  // Where the noise is modelled, the deviance is of whitened rows, and would mislead.
  const quality =
    quantile !== undefined || Number.isNaN(rmse)
      ? explained
      : rulesOf(summary).isLeastSquares
        ? errors
        : `${errors}, ${explained}`;
  const link = summary.link === rulesOf({ family }).link.name ? '' : ` (${summary.link} link)`;
  const outcome = quantile === undefined ? family + link : `quantile ${quantile}`;
  return [
    `GamFit: ${outcome}, n = ${n}, df ${df.toFixed(1)}, ${quality}`,
    ...(summary.model === 'gam' && terms.length > 0 ? table(terms) : []),
    ...summary.findings,
    ...summary.warnings.map(({ code, message }) => `warning (${code}): ${message}`),
  ].join('\n  ');
}

// What a GamFit is made of, which is also what is saved.
import type { GamPosterior, NativeModel, RefitReason } from '../../../binding.js';
import type { Warning } from '../../warning.js';
import type { Ordered, Parameters } from '../families/family.js';
import type { ColumnState } from '../request/columns.js';
import type { Outcome } from '../request/outcome.js';
import type { AdditiveName } from '../request/request.js';

/** A term whose p-value is above this is said to show no effect. */
export const SIGNIFICANCE = 0.05;

export interface TermStatistics {
  readonly name: string;
  readonly df: number;
  readonly pValue: number;
  readonly importance: number;
  /** The share of its effect that the other terms could stand in for. */
  readonly concurvity?: number;
  /** Of a smooth times a number, over the rows. Any other term's is 0. */
  readonly average?: number;
  /** Of a random curve: see TermSummary in native/gam/systems/system.h. */
  readonly newLevelCovariance?: Float64Array;
}

/** A model with its raw coefficients. */
export interface ModelState extends NativeModel {
  readonly coefficients: Float64Array;
  /** One for each term. */
  readonly statistics: readonly TermStatistics[];
}

export interface GamState extends Parameters, Outcome {
  readonly model: AdditiveName;
  readonly ordered?: Ordered;
  /** Of one curve, in y's units. */
  readonly bounds?: Float64Array;
  /** Whether it was given points to pass through. */
  readonly isPinned?: true;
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
  /** A fit that was saved without these has them only if its deviance is the sum of squares. */
  readonly rSquared?: number;
  readonly rmse?: number;
  /** The least and the greatest value of each column, unless the fit was made from sums. */
  readonly ranges?: Float64Array;
  readonly modelsMissing?: boolean;
  readonly aic: number;
  readonly bic: number;
  readonly iterations: number;
  /** Why the model was fitted again, in order. */
  readonly refits?: readonly RefitReason[];
  readonly correlation: number;
  /** By how much noise that rows share has multiplied the curve's variance. Absent for 1. */
  readonly inflation?: number;
  /** Whether the data were asked about the noise's level, and about its correlation. */
  readonly judged: { readonly variance: boolean; readonly correlation: boolean };
  /** Whether the correlation was to be looked for, and the rows had no neighbours to show it. */
  readonly lacksNeighbours?: true;
  readonly warnings: readonly Warning[];
}

/** Whether a model, or a fit, is one smooth in one field. */
export function isOneCurve({
  terms,
}:
  | NativeModel
  | { readonly terms: readonly { kind: string; fields: readonly string[] }[] }): boolean {
  if (terms.length !== 1 || terms[0].kind !== 'smooth') return false;
  const term = terms[0];
  return 'margins' in term
    ? (term.levelColumn ?? term.numberColumn) === undefined && !term.margins[0].hasMissing
    : term.fields.length === 1;
}

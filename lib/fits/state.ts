// What a fit is made of, which is also what is saved.
import type { Criterion, Estimate, Selection } from '../../binding.js';
import { refusal } from '../errors.js';
import type { Rows } from '../input/rows.js';
import {
  FINITE,
  integerFrom,
  NOT_NEGATIVE,
  optionsIn,
  requireChoice,
  requireNumber,
} from '../options/check.js';
import { requireSavedArray } from '../saved/envelope.js';
import { type WarningHints, warningsOf } from './warnings.js';
import type { Warning } from '../warning.js';

export type ModelName = 'bigSpline' | 'smoothSpline' | 'bigTps' | 'ordSpline';

export interface FitState {
  readonly model: ModelName;
  readonly n: number;
  readonly lambda: number;
  readonly df: number;
  readonly rss: number;
  readonly tss: number;
  readonly criterion: Criterion;
  readonly alpha: number;
  readonly dfOffset: number;
  readonly warnings: readonly Warning[];
  readonly knots: Float64Array;
  /** Absent if no column of x held dates. */
  readonly dateColumns?: readonly number[];
  /** The names of the columns of x, if they were a table's fields. */
  readonly fields?: readonly string[];
  readonly cellX?: Float64Array;
  readonly cellY?: Float64Array;
  readonly cellCount?: Float64Array;
  readonly cellWeight?: Float64Array;
}

/** What a fit has in this process, and loses when it is saved. */
export interface Attachments {
  /** The input, which is looked up only when it is needed. */
  readonly rows?: () => Rows;
  readonly threads?: number;
  /** The columns of x that held dates. The fit adds them to what it saves. */
  readonly dateColumns?: readonly number[];
  /** Likewise, the fields that x was read from. */
  readonly fields?: readonly string[];
}

export function commonState(
  model: ModelName,
  result: Estimate,
  settings: Selection,
  hints: WarningHints,
): FitState {
  const { n, lambda, df, rss, tss, knots, cells } = result;
  const { criterion, alpha, dfOffset = 0 } = settings;
  const warnings = warningsOf(result, settings, hints);
  return {
    model,
    n,
    lambda,
    df,
    rss,
    tss,
    criterion,
    alpha,
    dfOffset,
    warnings,
    knots,
    cellX: cells?.x,
    cellY: cells?.y,
    cellCount: cells?.count,
    cellWeight: cells?.weight,
  };
}

export function requireAscending(name: string, values: Float64Array): void {
  if (values.length === 0 || values.some((value, i) => i > 0 && value <= values[i - 1])) {
    throw refusal('ERR_SPLINE_FORMAT', name, 'ascending', values);
  }
}

export function checkWarnings(warnings: unknown): void {
  const isWarning = (warning: unknown): boolean => {
    const { code, message } = optionsIn(warning, 'each warning');
    return typeof code === 'string' && typeof message === 'string';
  };
  if (!Array.isArray(warnings) || !warnings.every(isWarning)) {
    throw refusal('ERR_SPLINE_FORMAT', 'warnings', 'a list of codes and messages', warnings);
  }
}

/** Checks the common part of a loaded state, whose cells have this many columns of x. */
export function checkCommonState(state: FitState, dimensions: number): void {
  requireNumber('n', state.n, integerFrom(2));
  for (const name of ['lambda', 'df', 'rss', 'tss', 'alpha'] as const)
    requireNumber(name, state[name], NOT_NEGATIVE);
  requireNumber('dfOffset', state.dfOffset, FINITE);
  requireChoice('criterion', state.criterion, ['gcv', 'reml', 'loocv']);
  requireSavedArray('knots', state.knots);
  checkWarnings(state.warnings);
  for (const column of state.dateColumns ?? [])
    requireNumber('each of dateColumns', column, integerFrom(0, dimensions - 1));
  const fields: unknown = state.fields;
  const areNames = (list: unknown[]): boolean =>
    list.length === dimensions && list.every((name) => typeof name === 'string');
  if (fields !== undefined && !(Array.isArray(fields) && areNames(fields)))
    throw refusal('ERR_SPLINE_FORMAT', 'fields', 'a name for each column of x', fields);
  if (state.cellX === undefined) return;
  const { length } = requireSavedArray('cellY', state.cellY);
  requireSavedArray('cellX', state.cellX, length * dimensions);
  requireSavedArray('cellCount', state.cellCount, length);
  if (state.cellWeight !== undefined) requireSavedArray('cellWeight', state.cellWeight, length);
}

/** Checks the coefficients and covariance root of a dense model with this many columns. */
export function checkTerms(terms: unknown, columns: number): void {
  const { length } = requireSavedArray('terms', terms);
  requireNumber('the columns of terms', length / columns, integerFrom(2, columns + 1));
}

// Words the warnings of a fit.
import type { Estimate, Selection } from '../../binding.js';
import { show } from '../errors.js';
import { option, type Wording, words } from '../words.js';
import { type Warning, warning, type WarningCode } from '../warning.js';
import { gapWarning, mainCause, periodWarning } from './causes.js';

const rows = (count: number): string => (count === 1 ? '1 row was' : `${count} rows were`);

/** `lacking` counts the missing values of each field. */
export function omittedWarning(missing: number, lacking = new Map<string, number>()): Warning {
  const mostNamed = 5;
  const fields = [...lacking].filter(([, count]) => count > 0).sort((a, b) => b[1] - a[1]);
  const named = fields.slice(0, mostNamed).map(([field, count]) => `${count} in ${show(field)}`);
  if (fields.length > mostNamed) named.push(`and some in ${fields.length - mostNamed} more fields`);
  const where = named.length > 0 ? `: ${named.join(', ')}` : '';
  return { code: 'rows-omitted', message: `${rows(missing)} left out for missing values${where}` };
}

/** What a model adds to its estimate, for the wording of its warnings. */
export interface WarningHints {
  readonly shape: 'curve' | 'levels' | 'surface';
  /** The number of knots, if the caller left it to the default. */
  readonly defaultKnots?: number;
  /** Of a surface's columns, if the caller has not said whether they share a unit. */
  readonly spans?: readonly number[];
  /** The range of x, for a curve that may have taken it as its period. */
  readonly range?: Float64Array;
  /** Whether an accumulator's sums have left a surface few digits. */
  readonly blurred?: boolean;
  /** How this fit can be given more knots. */
  readonly moreKnots: Wording;
  readonly monotone?: boolean;
  /** The caller's own bounds on the search. */
  readonly search?: { readonly low?: number; readonly high?: number };
  /** The rounding that was used, and a finer one if that was too coarse. */
  readonly rounding?: number;
  readonly finerRounding?: number;
}

export const LARGER_COUNT = 'Try a larger count of knots';

/** A df within this of 1 is that of a constant. */
const CONSTANT_DF_SLACK = 1e-9;
/** A df that misses its target by less than this share has reached it. */
const DF_TOLERANCE = 1e-4;

function boundMessage(result: Estimate, { search }: WarningHints): Wording {
  const end = result.bound === 'smooth' ? 'high' : 'low';
  if (search?.[end] !== undefined)
    return words`the search stopped at ${option(`search.${end}`)}; widen it`;
  return result.bound === 'smooth'
    ? 'lambda is at the smooth end of its search: the data show no curve beyond a constant or a linear trend'
    : 'lambda is at the rough end of its search: the fit is all but unpenalised. The data have little noise or correlated noise, or need more knots';
}

export function warningsOf(result: Estimate, settings: Selection, hints: WarningHints): Warning[] {
  const warnings: Warning[] = [];
  const warn = (code: WarningCode, wording: Wording): number =>
    warnings.push(warning(code, wording));
  if (result.missing) warnings.push(omittedWarning(result.missing));
  if (result.outside)
    warn('rows-omitted', `${rows(result.outside)} left out for lying outside the range`);
  const flat = hints.monotone === true && result.df < 1 + CONSTANT_DF_SLACK && result.tss > 0;
  // A constraint against the data, or a wrong period, leaves residuals that mimic the other causes.
  const cause = flat
    ? undefined
    : result.gridStep !== undefined && hints.range
      ? periodWarning(hints.range, result.gridStep)
      : mainCause(result, hints, settings);
  if (cause) warnings.push(cause);
  if (result.gap && cause?.code !== 'curve-overshoots') warnings.push(gapWarning(result.gap));
  if (flat)
    warn('monotone-flat', 'the constraint leaves only a constant; the data may run the other way');
  const explained =
    cause && hints.search?.[result.bound === 'smooth' ? 'high' : 'low'] === undefined;
  if (result.bound && result.converged && !flat && !explained)
    warn('lambda-at-bound', boundMessage(result, hints));
  if (!result.converged)
    warn(
      'search-not-converged',
      words`the search for lambda ran out of iterations; raise ${option('search.maxIterations')}`,
    );
  if (settings.df !== undefined && Math.abs(result.df - settings.df) > DF_TOLERANCE * settings.df) {
    warn(
      'df-not-reached',
      `df ${settings.df} was asked for, and ${result.df.toFixed(4)} is the nearest found`,
    );
  }
  if (hints.blurred) {
    warn(
      'rss-imprecise',
      'the weights are too unequal for one-pass sums to hold, so the surface and its statistics are rough. Fit in one call, or give the accumulator a rounding',
    );
  } else if (result.impreciseRss) {
    warn(
      'rss-imprecise',
      'the residuals are too small beside the trend for one-pass sums to measure, so rss, sigma and the intervals are rough. Fit in one call, or subtract the trend first',
    );
  }
  return warnings;
}

// Words the warnings of a fit.
import type { FitResult, FitSettings } from '../../binding.js';

export type WarningCode =
  | 'rows-omitted'
  | 'knots-too-few'
  | 'rounding-too-coarse'
  | 'lambda-at-bound'
  | 'search-not-converged'
  | 'df-not-reached'
  | 'monotone-flat'
  | 'rss-imprecise';

export interface Warning {
  readonly code: WarningCode;
  readonly message: string;
}

const rows = (count: number): string => (count === 1 ? '1 row was' : `${count} rows were`);

function boundMessage(result: FitResult, settings: FitSettings): string {
  const bounded = (result.bound === 'smooth' ? settings.highSpar : settings.lowSpar) !== undefined;
  if (bounded)
    return `the search stopped at search.${result.bound === 'smooth' ? 'high' : 'low'}; widen it`;
  return result.bound === 'smooth'
    ? 'lambda is at the smooth end of its search: the data show no curve beyond a constant or a linear trend'
    : 'lambda is at the rough end of its search: the fit is all but unpenalised. The data have little noise or correlated noise, or need more knots';
}

/** `moreKnots` says how this model is given more. */
export function warningsOf(result: FitResult, settings: FitSettings, moreKnots: string): Warning[] {
  const warnings: Warning[] = [];
  const warn = (code: WarningCode, message: string): number => warnings.push({ code, message });
  if (result.missing) warn('rows-omitted', `${rows(result.missing)} left out for missing values`);
  if (result.outside)
    warn('rows-omitted', `${rows(result.outside)} left out for lying outside the range`);
  if (result.finerRounding !== undefined) {
    warn(
      'rounding-too-coarse',
      `rounding ${result.rounding} puts nine tenths of the rows in a handful of cells. Set rounding to ` +
        `${Number(result.finerRounding.toPrecision(1))} or false and place knots where the data are, or leave out the outlying x`,
    );
  }
  if (result.knotsTooFew && !result.unconverged) {
    const evidence =
      result.knotsTooFew === 'df'
        ? `the fit spends nearly all the degrees of freedom that its knots allow (${result.df.toFixed(1)})`
        : 'neighbouring residuals go together, so the curve misses structure or the noise is correlated';
    warn(
      'knots-too-few',
      `${evidence}. ${settings.autoKnots ? 'Try a larger count of knots' : moreKnots}`,
    );
  }
  const flat = settings.monotone !== undefined && result.df < 1 + 1e-9 && result.tss > 0;
  if (flat)
    warn('monotone-flat', 'the constraint leaves only a constant; the data may run the other way');
  if (result.bound && !result.unconverged && !flat)
    warn('lambda-at-bound', boundMessage(result, settings));
  if (result.unconverged)
    warn(
      'search-not-converged',
      'the search for lambda ran out of iterations; raise search.maxIterations',
    );
  if (settings.df !== undefined && Math.abs(result.df - settings.df) > 1e-4 * settings.df) {
    warn(
      'df-not-reached',
      `df ${settings.df} was asked for, and ${result.df.toFixed(4)} is the nearest found`,
    );
  }
  if (result.impreciseRss) {
    warn(
      'rss-imprecise',
      'the residuals are too small beside the trend for one-pass sums to measure, so rss, sigma and the intervals are rough. Fit in one call, or subtract the trend first',
    );
  }
  return warnings;
}

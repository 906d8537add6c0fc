// Words the ways in which a fit may mislead. Each names the cause, gives the evidence, and advises.
import type { Estimate, Selection } from '../../binding.js';
import type { WarningHints } from './warnings.js';
import { type Warning, warning } from '../warning.js';
import { option, type Words, words } from '../words.js';

/** Sigma rests on too little below one residual df. A line through three rows has a hair less. */
const LEAST_RESIDUAL_DF = 0.99;
/** Residuals below this share of the variation are those of arithmetic. */
const EXACT_SHARE = 1e-16;
/** Columns whose spans differ by more than this are taken to be in different units. */
const MOST_SPAN_RATIO = 8;

export const interpolates = ({ n, df }: { n: number; df: number }): boolean =>
  n - df < LEAST_RESIDUAL_DF;

export const rounded = (value: number, digits = 3): number => Number(value.toPrecision(digits));

/** An x, with the digits that tell it from another at this distance. */
export function placed(x: number, distance: number): number {
  const extra = Math.ceil(Math.log10(Math.abs(x / distance)));
  return rounded(x, Math.min(15, 3 + (extra > 0 ? extra : 0)));
}

const AUTO_SPLINE = { model: 'autoSpline' };

/** The fitter that takes the same x, and models what this one cannot. */
function richerFitter({ shape }: WarningHints, family: string): Words {
  const given = [option('family', family)];
  if (shape === 'surface') return [{ model: 'gam', given: words`a tensor term and ${given}` }];
  return words`${{ ...AUTO_SPLINE, given }}${shape === 'levels' ? ', on the ranks of the levels' : ''}`;
}

type Cause = (result: Estimate, hints: WarningHints, settings: Selection) => Warning | undefined;

const unequalAxes: Cause = (_, { spans }) => {
  if (!spans || Math.max(...spans) <= MOST_SPAN_RATIO * Math.min(...spans)) return undefined;
  return warning(
    'axes-unequal',
    words`the columns of x span ${spans.map((span) => rounded(span)).join(' and ')}, and a thin plate bends alike in all directions, so it all but ignores the narrowest. Pass ${option('standardize', true)}, or ${option('standardize', false)} if they do share a unit`,
  );
};

const crowdedCells: Cause = (_, { rounding, finerRounding }) =>
  finerRounding === undefined
    ? undefined
    : warning(
        'rounding-too-coarse',
        words`rounding ${String(rounding)} puts nine tenths of the rows in a handful of cells. Set ${option('rounding')} to ${rounded(finerRounding, 1)} or false and place knots where the data are, or leave out the outlying x`,
      );

const overshoot: Cause = ({ overshoot: found }, hints) =>
  found &&
  warning(
    'curve-overshoots',
    words`between the rows the fit reaches about ${placed(found.value, Math.max(found.y[1] - found.value, found.value - found.y[0]))}, though y only runs from ${found.y.map((y) => placed(y, found.y[1] - found.y[0])).join(' to ')}. Pass a small ${option('df')}; or, if y is positive and spans orders of magnitude, fit log y or use ${richerFitter(hints, 'gamma')}`,
  );

const interpolation: Cause = (result) =>
  interpolates(result)
    ? warning(
        'fit-interpolates',
        words`the fit spends ${result.df.toFixed(2)} degrees of freedom on ${result.n} rows, which leaves none to judge the noise by, so its bands are NaN. For a band, pass a smaller ${option('df')}; if the rows are noisy, ${option('criterion', 'reml')} finds one`,
      )
    : undefined;

const missedRows: Cause = (result, { defaultKnots, rounding }, { lambdas }) => {
  const sites = result.cells?.y.length ?? result.sites ?? 0;
  const unpenalised = lambdas?.length === 1 && lambdas[0] === 0;
  if (!unpenalised || defaultKnots === undefined || sites <= defaultKnots) return undefined;
  if (result.rss <= EXACT_SHARE * result.tss) return undefined;
  return warning(
    'knots-too-few',
    words`lambda is 0, but the ${defaultKnots} default knots are fewer than the distinct x, so the fit does not interpolate the rows. Pass ${option('knots', 'all')}${rounding ? words` and ${option('rounding', false)}` : ''}`,
  );
};

const roundingError: Cause = ({ roundingShare }) =>
  roundingShare === undefined
    ? undefined
    : warning(
        'rounding-too-coarse',
        words`rounding x makes about ${Math.round(100 * roundingShare)}% of the residual sum of squares, so sigma is too large and the slopes are rough. Set ${option('rounding')} to false, or make it ten times finer`,
      );

const outliers: Cause = ({ outliers: found }, hints) =>
  found &&
  warning(
    'outliers',
    words`a few rows lie more than ${rounded(found.size, 2)} standard deviations from the fit and pull on it, starting with ${{ rows: [...found.rows] }}. If they are errors or codes for a missing value, leave them out, or use the robust fit: ${richerFitter(hints, 'student')}`,
  );

const correlatedNoise: Cause = ({ noiseGrowth }) =>
  noiseGrowth === undefined
    ? undefined
    : warning(
        'noise-correlated',
        words`the noise of neighbouring rows goes together: rows scatter ${noiseGrowth.toFixed(1)} times as far about their fourth neighbours as about their first. So the band is too narrow, and a lambda that is chosen from the data follows the noise. Use ${AUTO_SPLINE}, which models the correlation; more knots make it worse`,
      );

const fewKnots: Cause = ({ knotsTooFew, converged, df }, { moreKnots }) => {
  if (!knotsTooFew || !converged) return undefined;
  const evidence =
    knotsTooFew === 'df'
      ? `the fit spends nearly all the degrees of freedom that its knots allow (${df.toFixed(1)})`
      : 'neighbouring residuals go together, so the curve misses structure';
  const doubt =
    knotsTooFew === 'df'
      ? ''
      : words`; but if it is the noise that goes together, as in a time series, use ${AUTO_SPLINE}`;
  return warning('knots-too-few', words`${evidence}. ${moreKnots}${doubt}`);
};

const unevenNoise: Cause = ({ uneven }, { shape }) => {
  if (!uneven) return undefined;
  const { axis, ratio, loudAt, quietAt } = uneven;
  const name = { curve: 'x', levels: 'rank', surface: `x[${axis}]` }[shape];
  const [loud, quiet] = [loudAt, quietAt].map((x) => placed(x, loudAt - quietAt));
  const remedy =
    shape === 'surface'
      ? { model: 'gam', given: words`${option('variance')} terms` }
      : words`${AUTO_SPLINE}, which models it`;
  return warning(
    'noise-uneven',
    words`the noise is ${rounded(ratio, 2)} times as large near ${name} = ${loud} as near ${quiet}, so the band is too narrow in one place and too wide in the other. Use ${remedy}, or pass ${option('weights')} of 1 / variance`,
  );
};

/** Each would produce the signs of those after it, so only the first that holds is reported. */
const CAUSES = [
  unequalAxes,
  crowdedCells,
  interpolation,
  missedRows,
  overshoot,
  roundingError,
  outliers,
  correlatedNoise,
  fewKnots,
  unevenNoise,
];

export function mainCause(...fit: Parameters<Cause>): Warning | undefined {
  for (const cause of CAUSES) {
    const found = cause(...fit);
    if (found) return found;
  }
  return undefined;
}

export function gapWarning([from, to]: Float64Array): Warning {
  return warning(
    'gap-in-data',
    words`there are no rows and no knots from x = ${placed(from, to - from)} to ${placed(to, to - from)}, so the curve there is a guess and its band is too narrow. Use ${AUTO_SPLINE}, or pass ${option('knots')} as evenly spaced positions: either lets the band widen there`,
  );
}

export function periodWarning([min, max]: Float64Array, step: number): Warning {
  return warning(
    'period-assumed',
    words`no range was given, so the period is that of the data, and the curve is made equal at x = ${min} and ${max}. If those are a step apart, as December and January are, pass ${option('range', [min, rounded(max + step, 15)])}; if they are the same point, pass ${option('range', [min, max])}`,
  );
}

// Small additive fits and accumulators that between them use every saved field.
import { accumulator, autoSpline, gam } from 'smoothsplines';
import { HOUR, OUTCOMES, shops } from './gam-data.mjs';

const few = (smooth) => ({ smooth, knots: 4, range: [0, 1] });
const MIXED = [
  { ...few('a'), by: 'kind' },
  { ...HOUR, knots: 5 },
  { linear: 'b' },
  { random: 'shop' },
];
const SURFACES = [{ tensor: [few('a'), few('b')] }, { interaction: [few('a'), few('c')] }];

export const SOME_SHOPS = {
  ...{ a: [0.1, 0.5, 0.93], b: [0.7, 0.2, 0.4], c: [0.3, 0.9, 0.5], t: [3, 20, 55] },
  ...{ hour: [1, 12, 23.5], kind: ['south', 'east', 'north'], shop: [0, 7, 99] },
};

/** Functions that make them, by title. */
export function additiveSamples(n) {
  const table = shops(n);
  const dated = {
    t: Array.from(table.t, (t) => new Date(t)),
    y: table.t.map((t, i) => (t + 9) * table.y[i]),
  };
  const sums = (options) => () => accumulator('gam', { y: 'y', ...options }).add(table);
  return {
    fit: {
      ...Object.fromEntries(
        Object.entries(OUTCOMES).map(([name, options]) => [
          name,
          () => gam(table, { ...options, terms: name === 'gaussian' ? MIXED : [few('a'), 'kind'] }),
        ]),
      ),
      surfaces: () => gam(table, { y: 'y', terms: SURFACES }),
      autoSpline: () => autoSpline(dated, { x: 't', y: 'y' }),
    },
    accumulator: {
      mixed: sums({ terms: MIXED, weights: 'w', offset: 'c' }),
      surfaces: sums({ terms: SURFACES }),
    },
  };
}

/** What a caller can read from a GamFit, as named lists of numbers. */
export function observedGam(fit, at) {
  const { n, df, deviance, dispersion, aic, correlation } = fit;
  const lists = {
    ...fit.interval(at),
    ...Object.fromEntries(
      Object.entries({ n, df, deviance, dispersion, aic, correlation }).map(([name, value]) => [
        name,
        [value],
      ]),
    ),
    ...(fit.quantile === undefined && { noise: fit.noise(at) }),
    coefficients: fit.coefficients,
    termDf: fit.terms.map((term) => term.df),
    pValues: fit.terms.map((term) => term.pValue),
  };
  return Object.fromEntries(Object.entries(lists).map(([name, values]) => [name, [...values]]));
}

// Small additive fits and accumulators that between them use every saved field.
import { accumulator, autoGam, autoSpline, gam } from 'smoothsplines';
import { HOUR, KINDS, OUTCOMES, shops } from './gam-data.mjs';

const few = (smooth) => ({ smooth, knots: 4, range: [0, 1] });
const MIXED = [
  { ...few('a'), by: 'kind' },
  { ...HOUR, knots: 5 },
  { linear: 'b' },
  { random: 'shop' },
];
const SURFACES = [{ tensor: [few('a'), few('b')] }, { interaction: [few('a'), few('c')] }];
const SHAPED = [
  { ...few('a'), monotone: true, beyond: 'level' },
  { smooth: 'b', knots: 5, curvature: 'convex' },
  { smooth: 'hour', knots: 5, transform: 'log' },
  { smooth: 'c', knots: 5, transform: 'rank' },
];
const GROUPED = [
  { cycle: 'hour', period: 24, knots: 5 },
  { cycle: 't', period: 'day', timeZone: 'Asia/Kolkata', knots: 4 },
  { random: ['kind', 'shop'] },
  { random: 'shop', slope: 'b' },
  { random: 'kind', smooth: 'a', knots: 4 },
];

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
  const gaps = { ...table, a: table.a.map((a, i) => (i % 9 ? a : NaN)) };
  const hourly = { ...table, t: table.t.map((t) => t * 3.6e6) };
  const { a, b, kind, shop, t, y } = gaps;
  const curve = (options) => () => autoSpline(table, { x: 'a', y: 'y', knots: 8, ...options });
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
      shaped: () => gam(table, { y: 'y', terms: SHAPED }),
      grouped: () => gam(hourly, { y: 'y', terms: GROUPED }),
      gaps: () => gam(gaps, { y: 'y', terms: [few('a'), 'kind'], missing: 'model', select: true }),
      words: () => gam(table, { y: 'kind', family: 'ordinal', levels: KINDS, terms: [few('a')] }),
      adaptive: curve({ adaptive: true }),
      thirdOrder: curve({ order: 3 }),
      bounded: curve({ bounds: [-1, 0.5], through: [[0.45, 0]] }),
      varying: () => gam(table, { y: 'y', terms: [{ ...few('a'), by: 'b' }, few('c')] }),
      amounts: () =>
        autoGam({ t, y: y.map((_, i) => Math.exp(6 * b[i] ** 3)) }, { y: 'y', time: 't' }),
      autoGam: () => autoGam({ a, b, kind, shop, y }, { y: 'y' }),
      series: () => autoGam({ t, y: y.map((y, i) => y + 3 * Math.sin(i)) }, { y: 'y', time: 't' }),
    },
    accumulator: {
      mixed: sums({ terms: MIXED, weights: 'w', offset: 'c' }),
      surfaces: sums({ terms: SURFACES }),
    },
  };
}

export const quartiles = () =>
  gam(shops(150), { y: 'y', terms: [few('a')], quantile: [0.25, 0.75] });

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
    ...(fit.plan?.time !== undefined && {
      ahead: fit.forecast(3).upper,
      mean: fit.forecast(3).fit,
    }),
    coefficients: fit.coefficients,
    termDf: fit.terms.map((term) => term.df),
    pValues: fit.terms.map((term) => term.pValue),
  };
  return Object.fromEntries(Object.entries(lists).map(([name, values]) => [name, [...values]]));
}

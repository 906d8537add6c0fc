// Problems that both we and R solve. `fit()` is our solution, and `plain()` the matrices for R.
import { bigSpline, bigTps, ordSpline, smoothSpline } from 'smoothsplines';
import { grid, sine, surface } from './data.mjs';
import { bigSplineModel, bSplineModel, everyLevelModel, thinPlateModel } from './plain.mjs';

const N = 400;
const { x, y, weights: drawn } = sine(N);
const weights = drawn.map((weight) => (weight * N) / drawn.reduce((a, b) => a + b));
const ranks = x.map((u) => Math.ceil(u * 15));
const pointsOf = (columns) => Array.from(columns[0], (_, i) => columns.map((values) => values[i]));

function matrices({ basis, penalty, constraints = [] }, points, y) {
  return {
    design: Array.from(points, (point) => basis(point)),
    penalty,
    constraints,
    y: [...y],
    weights: [...weights],
  };
}

const reml = { criterion: 'reml', weights };
const inner = [...grid(10, 0.05, 0.9)];
const breaks = [...grid(20)];

/** `sPerLambda` is how our lambda multiplies the penalty. */
export const remlProblems = {
  ...Object.fromEntries(
    ['linear', 'cubic', 'cubic0', 'periodic'].map((type) => [
      `${type} bigSpline`,
      {
        sPerLambda: N,
        fit: () => bigSpline(x, y, { ...reml, type, knots: inner, range: [0, 1], rounding: false }),
        plain: () => matrices(bigSplineModel(type, inner), x, y),
      },
    ]),
  ),
  smoothSpline: {
    sPerLambda: 1,
    fit: () => smoothSpline(x, y, { ...reml, knots: breaks, tolerance: 0 }),
    plain: () => matrices(bSplineModel(breaks), x, y),
  },
  ordSpline: {
    sPerLambda: N,
    fit: () => ordSpline(ranks, y, reml),
    plain: () => matrices(everyLevelModel(15), ranks, y),
  },
  ...Object.fromEntries(
    [1, 2, 3].map((dimensions) => {
      const data = surface(N, dimensions);
      const knots = data.x.map((values) => values.slice(0, dimensions === 1 ? 8 : 30));
      const problem = {
        sPerLambda: N,
        fit: () => bigTps(data.x, data.y, { ...reml, knots }),
        plain: () => matrices(thinPlateModel(pointsOf(knots)), pointsOf(data.x), data.y),
      };
      return [`${dimensions}-D bigTps`, problem];
    }),
  ),
};

export const monotoneProblems = Object.fromEntries(
  [1, -1].flatMap((sign) =>
    [1e-7, 1e-4, 1e-2].flatMap((lambda) => {
      const monotone = sign > 0 ? 'increasing' : 'decreasing';
      const trend = y.map((value, i) => sign * (value + 2.5 * x[i]));
      const options = { monotone, lambda, weights };
      const smooth = {
        fit: () => smoothSpline(x, trend, { ...options, knots: breaks, tolerance: 0 }).coefficients,
        plain: () => ({ ...matrices(bSplineModel(breaks), x, trend), sign, s: lambda }),
      };
      const ordinal = {
        fit: () => ordSpline(ranks, trend, options).cells.fitted,
        plain: () => ({ ...matrices(everyLevelModel(15), ranks, trend), sign, s: N * lambda }),
      };
      return [
        [`${monotone} smoothSpline at lambda ${lambda}`, smooth],
        [`${monotone} ordSpline at lambda ${lambda}`, ordinal],
      ];
    }),
  ),
);

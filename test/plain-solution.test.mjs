import fc from 'fast-check';
import { bigSpline, bigTps, ordSpline, smoothSpline } from 'smoothsplines';
import { assertClose } from './support/assertions.mjs';
import { grid, sine, surface } from './support/data.mjs';
import * as plain from './support/plain.mjs';
import { between, count, forAll, powerOfTen } from './support/properties.mjs';

const ROWS = { seed: fc.nat(), n: count(30, 700), weighted: fc.boolean() };
const sortedBy = (keys, values) =>
  Float64Array.from(keys.keys())
    .sort((i, j) => keys[i] - keys[j])
    .map((i) => values[i]);

function assertAgrees(fit, expected, at, points = at, tolerance = 1e-6) {
  for (const name of ['df', 'rss', 'sigma'])
    assertClose(fit[name], expected[name], tolerance, name);
  const { fit: values, se } = fit.interval(at);
  assertClose(values, Array.from(points, expected.predict), tolerance, 'the curve');
  assertClose(se, Array.from(points, expected.se), tolerance, 'se');
}

describe('the fast paths agree with a plain dense solution', () => {
  it('for bigSpline of every type, rounded or exact, sorted or not', () => {
    const settings = {
      type: fc.constantFrom('linear', 'cubic', 'cubic0', 'periodic'),
      rounding: fc.oneof(fc.constant(false), between(0.0005, 0.04)),
      knotCount: count(2, 9),
      lambda: powerOfTen(-6, 0),
      sorted: fc.boolean(),
    };
    forAll(150, { ...ROWS, ...settings }, ({ seed, n, weighted, type, rounding, ...rest }) => {
      const data = sine(n, { seed });
      const [x, y] = [data.x, data.y].map((values) =>
        rest.sorted ? sortedBy(data.x, values) : values,
      );
      const weights = weighted ? data.weights : undefined;
      const knots = [...grid(rest.knotCount, 0.05, 0.9)];
      const { lambda } = rest;
      const fit = bigSpline(x, y, { type, rounding, knots, lambda, weights, range: [0, 1] });
      const used = rounding
        ? x.map((u) => Math.min(1, plain.roundHalfEven(u / rounding) * rounding))
        : x;
      const model = plain.bigSplineModel(type, knots);
      const expected = plain.plainFit(model, used, y, weights ?? y.map(() => 1), n * lambda);
      assertAgrees(fit, expected, grid(23));
      assertClose(fit.coefficients, expected.coefficients, 1e-5, 'the coefficients');
    });
  });

  it('for smoothSpline, with its B-spline coefficients and derivatives', () => {
    const settings = { knotCount: count(2, 25), lambda: powerOfTen(-6, 1), ties: fc.boolean() };
    forAll(60, { ...ROWS, ...settings }, ({ seed, n, weighted, knotCount, lambda, ties }) => {
      const data = sine(n, { seed });
      const x = ties ? data.x.map((u) => Math.round(u * 40) / 40) : data.x;
      const weights = weighted ? data.weights : undefined;
      const knots = [...grid(knotCount).map((u) => u ** 1.3)];
      const fit = smoothSpline(x, data.y, { knots, lambda, weights, tolerance: 0 });
      const mean = weights ? weights.reduce((a, b) => a + b) / n : 1;
      const scaled = x.map((_, i) => (weights?.[i] ?? 1) / mean);
      const model = plain.bSplineModel(knots);
      const expected = plain.plainFit(model, x, data.y, scaled, lambda);
      const at = grid(23, 0.001, 0.999);
      assertAgrees(fit, expected, at);
      assertClose(fit.coefficients, expected.coefficients, 1e-6, 'the coefficients');
      for (const derivative of [1, 2, 3]) {
        const values = at.map((u) => plain.dot(model.basis(u, derivative), expected.coefficients));
        assertClose(fit.predict(at, { derivative }), values, 1e-5, `derivative ${derivative}`);
      }
    });
  });

  it('for bigTps in one to three dimensions, rounded or exact', () => {
    const settings = {
      dimensions: count(1, 3),
      rounding: fc.oneof(fc.constant(false), between(0.001, 0.1)),
      knotCount: count(6, 12),
      lambda: powerOfTen(-4, 0),
      unit: powerOfTen(-0.5, 0.5),
    };
    forAll(90, { ...ROWS, ...settings }, ({ seed, n, weighted, dimensions, rounding, ...rest }) => {
      const data = surface(n, dimensions, { seed });
      const x = data.x.map((values) => values.map((u) => 1 + rest.unit * u));
      const weights = weighted ? data.weights : undefined;
      const knots = bigTps(x, data.y, { knots: rest.knotCount, lambda: 1 }).knots;
      const fit = bigTps(x, data.y, { knots, rounding, weights, lambda: rest.lambda });
      const pointsOf = (columns) => Array.from(columns[0], (_, i) => columns.map((c) => c[i]));
      const round = (u) => (rounding ? plain.roundHalfEven(u / rounding) * rounding : u);
      const expected = plain.plainFit(
        plain.thinPlateModel(pointsOf(knots)),
        pointsOf(x.map((values) => values.map(round))),
        data.y,
        weights ?? data.y.map(() => 1),
        n * rest.lambda,
      );
      const at = x.map((values) => values.slice(0, 20));
      assertAgrees(fit, expected, at, pointsOf(at));
      assertClose(fit.coefficients, expected.coefficients, 1e-5, 'the coefficients');
    });
  });

  it('for ordSpline, whose penalty is the squared differences between levels', () => {
    const settings = { levels: count(2, 20), lambda: powerOfTen(-5, 1) };
    forAll(60, { ...ROWS, ...settings }, ({ seed, n, weighted, levels, lambda }) => {
      const { x, y, weights: drawn } = sine(n, { seed });
      const ranks = x.map((u, i) => (i < levels ? i + 1 : Math.ceil(u * levels)));
      const weights = weighted ? drawn : undefined;
      const fit = ordSpline(ranks, y, { lambda, weights });
      const model = plain.everyLevelModel(levels);
      const expected = plain.plainFit(model, ranks, y, weights ?? y.map(() => 1), n * lambda);
      assertAgrees(fit, expected, grid(levels, 1, levels).map(Math.round), undefined, 1e-9);
    });
  });

  it('across many blocks of rows', () => {
    const { x, y, weights } = sine(150_001);
    const knots = [0.1, 0.3, 0.5, 0.7, 0.9];
    const expected = plain.plainFit(plain.bigSplineModel('cubic', knots), x, y, weights, 1.50001);
    const fit = bigSpline(x, y, { knots, weights, rounding: false, range: [0, 1], lambda: 1e-5 });
    assertAgrees(fit, expected, grid(23), undefined, 1e-8);
  });
});

// bigSpline takes a linear-time solver from 64 intervals up.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { bigSpline, loadFit, smoothSpline } from 'smoothsplines';
import { assertClose } from './support/assertions.mjs';
import { grid, sine } from './support/data.mjs';
import * as plain from './support/plain.mjs';
import { count, forAll, powerOfTen } from './support/properties.mjs';

const TYPES = ['linear', 'cubic', 'cubic0', 'periodic'];
const ON_UNIT = { range: [0, 1], rounding: false };

describe('bigSpline on many knots', () => {
  it('agrees with a plain dense solution, whichever end has a knot', () => {
    const settings = {
      seed: fc.nat(),
      n: count(40, 200),
      type: fc.constantFrom(...TYPES),
      knotCount: count(66, 72),
      ends: fc.constantFrom([0.01, 0.98], [0, 0.98], [0.01, 1]),
      lambda: powerOfTen(-8, 0),
    };
    forAll(80, settings, ({ seed, n, type, knotCount, ends, lambda }) => {
      const { x, y, weights } = sine(n, { seed });
      // The kernel of cubic0 at 0 is 0, which the plain solution cannot invert.
      const knots = [...grid(knotCount, type === 'cubic0' ? 0.05 : ends[0], ends[1])];
      const fit = bigSpline(x, y, { ...ON_UNIT, type, knots, lambda, weights });
      const model = plain.bigSplineModel(type, knots);
      const expected = plain.plainFitByQr(model, x, y, weights, n * lambda);
      const at = grid(41);
      assertClose(fit.df, expected.df, 1e-8, 'df');
      assertClose(fit.rss, expected.rss, 1e-8, 'rss');
      assertClose(fit.predict(at), at.map(expected.predict), 1e-8, 'the curve');
      assertClose(fit.interval(at).se, at.map(expected.se), 1e-8, 'se');
    });
  });

  for (const type of ['cubic', 'periodic']) {
    it(`shares one ${type} kernel evenly between knots at both ends`, () => {
      const { x, y } = sine(500);
      const knots = grid(100);
      const [both, one] = [knots, knots.subarray(1)].map((positions) =>
        bigSpline(x, y, { ...ON_UNIT, type, knots: positions }),
      );
      assertClose(both.predict(grid(41)), one.predict(grid(41)), 1e-8);
      const half = one.coefficients.at(-1) / 2;
      assertClose([both.coefficients.at(-100), both.coefficients.at(-1)], [half, half], 1e-6);
    });
  }

  for (const criterion of ['gcv', 'reml']) {
    it(`is the smoothing spline that ${criterion} chooses, with a knot at each x`, () => {
      const x = grid(700).map((u) => u + 0.1 * u * (1 - u));
      const y = sine(700).y.map((noise, i) => Math.sin(30 * x[i]) + noise / 4);
      const expected = smoothSpline(x, y, { knots: 'all', criterion });
      for (const type of ['cubic', 'cubic0']) {
        const fit = bigSpline(x, y, { type, knots: 'all', rounding: false, criterion });
        assertClose(fit.df, expected.df, 1e-5, 'df');
        assertClose(fit.predict(grid(57)), expected.predict(grid(57)), 1e-6, 'the curve');
        assertClose(fit.interval(grid(57)).se, expected.interval(grid(57)).se, 1e-5, 'se');
      }
    });
  }

  for (const type of TYPES) {
    it(`moves smoothly from the null space to least squares, as a ${type} spline`, () => {
      const { x, y } = sine(2000);
      const options = { type, knots: 70, rounding: false };
      const lambdas = [1e40, ...Array.from({ length: 14 }, (_, k) => 100 ** (2 - k)), 0];
      const fits = lambdas.map((lambda) => bigSpline(x, y, { ...options, lambda }));
      for (const [k, fit] of fits.entries()) {
        const squares = fit.residuals().reduce((sum, residual) => sum + residual ** 2, 0);
        assertClose(fit.rss, squares, 1e-9, `rss at ${lambdas[k]}`);
        if (k > 0) assert.ok(fit.df > fits[k - 1].df - 1e-8 && fit.rss < fits[k - 1].rss + 1e-8);
      }
      assertClose(bigSpline(x, y, { ...options, df: 40 }).df, 40, 1e-9);
      assert.throws(() => bigSpline(x, y, { ...options, df: 80 }), /df must be from [12] to 7\d /);
    });
  }

  it('takes knots that all but touch as one', () => {
    const { x, y } = sine(500);
    const knots = [...grid(80)];
    const crowded = knots.toSpliced(41, 0, knots[40] + 1e-14);
    const [fit, expected] = [crowded, knots].map((positions) =>
      bigSpline(x, y, { ...ON_UNIT, knots: positions }),
    );
    assertClose(fit.predict(grid(41)), expected.predict(grid(41)), 1e-7);
  });

  it('does not depend on the units of y and the weights, and saves whole', () => {
    const { x, y, weights } = sine(500);
    const expected = bigSpline(x, y, { ...ON_UNIT, knots: 100, weights }).interval(grid(41));
    for (const unit of [1e-100, 1e-40, 1e40, 1e100]) {
      const fit = bigSpline(
        x,
        y.map((value) => value * unit),
        { ...ON_UNIT, knots: 100, weights: weights.map((weight) => weight / unit) },
      );
      const { upper } = loadFit(JSON.stringify(fit)).interval(grid(41));
      assertClose(
        upper.map((value) => value / unit),
        expected.upper,
        1e-7,
      );
    }
  });
});

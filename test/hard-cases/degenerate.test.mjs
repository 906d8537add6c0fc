// Inputs with too little in them: no noise, no spread, few rows, ties and gaps.
import assert from 'node:assert/strict';
import { bigSpline, bigTps, ordSpline, smoothSpline } from 'smoothsplines';
import { assertBetween, assertClose, refused, warningCodes } from '../support/assertions.mjs';
import { column, grid, random, sine, surface, wave } from '../support/data.mjs';
import { cubics, curves, fitters, itHoldsFor } from '../support/fitters.mjs';

const { x, y, weights } = sine();
const sites = surface(x.length).x;
const withSurface = {
  ...fitters,
  surface: (a, y, options) => bigTps([a, sites[1].slice(0, a.length)], y, options),
};

describe('data without noise', () => {
  itHoldsFor(withSurface, 'a constant y gives that constant', (fitter) => {
    for (const level of [0, 3.7, -1e9]) {
      const fit = fitter(
        x,
        x.map(() => level),
      );
      assertClose(
        fit.fitted(),
        x.map(() => level),
        1e-13,
      );
      assertBetween(fit.rss, 0, 1e-20, 'rss');
    }
  });

  itHoldsFor(cubics, 'a line gives that line', (fitter) => {
    // On the cells, so that rounding moves nothing.
    const even = column(2020, (i) => (i % 101) / 100);
    const fit = fitter(
      even,
      even.map((u) => 2 - 3 * u),
    );
    assertClose(fit.predict([-1, 0.123, 2]), [5, 2 - 0.369, -4], 1e-9);
    assertBetween(fit.rss, 0, 1e-18, 'rss');
  });

  itHoldsFor(withSurface, 'a sine gives that sine', (fitter, name) => {
    const fit = fitter(x, x.map(wave));
    // Rounding, straight pieces and 100 knots on a square all approximate more coarsely.
    const tolerance = /exact|smooth|Tps/.test(name) ? 2e-3 : 0.05;
    assertClose(fit.fitted(), x.map(wave), tolerance);
    assertBetween(fit.rss, 0, x.length * tolerance ** 2, 'rss');
  });

  it('a plane on a 500 by 500 grid with 30% of it missing gives that plane', () => {
    const { uniform } = random(3);
    const [a, b] = [column(250_000, (i) => i % 500), column(250_000, (i) => Math.floor(i / 500))];
    const z = a.map((value, i) => (uniform() < 0.3 ? NaN : value + b[i]));
    const fit = bigTps([a, b], z, { missing: 'omit' });
    assertClose(
      fit.predict([a, b]),
      a.map((value, i) => value + b[i]),
      1e-8,
    );
  });
});

describe('ties', () => {
  itHoldsFor(fitters, 'are pooled, and fitted() keeps the input order', (fitter) => {
    const tied = [3, 1, 2, 2, 5, 4, 4, 6];
    const fit = fitter(tied, [2.5, 1, 1.5, 2.5, 3, 4.5, 3.5, 2], { lambda: 1e-3 });
    const means = fitter([1, 2, 3, 4, 5, 6], [1, 2, 2.5, 4, 3, 2], {
      weights: [1, 2, 1, 2, 1, 1],
      lambda: fit.model === 'smoothSpline' ? (1e-3 * 6) / 8 : (1e-3 * 8) / 6,
    });
    assertClose(fit.fitted(), means.predict(tied), 1e-9);
    if (fit.cells) assert.deepEqual([...fit.cells.count], [1, 2, 1, 2, 1, 1]);
  });

  itHoldsFor(fitters, 'may make the interquartile range zero', (fitter) => {
    const piled = column(100, (i) => Math.max(0, i - 79));
    const truth = piled.map((value) => Math.sin((Math.PI * value) / 20));
    assertClose(
      fitter(
        piled,
        truth.map((value, i) => value + y[i] / 50),
      ).fitted(),
      truth,
      0.06,
    );
  });

  it('that are nearly exact leave the derivatives of smoothSpline smooth', () => {
    const { normal } = random(5);
    const exact = column(200, (i) => 1 + (i >> 1));
    const noisy = exact.map((value) => wave(value / 100) + 0.1 * normal());
    const [near, tied] = [exact.map((value, i) => value + (i % 2) * 1e-6), exact].map((values) =>
      smoothSpline(values, noisy, { knots: 'all', tolerance: 0 }),
    );
    assert.equal(near.knots.length, 200);
    const at = [...grid(500, 1, 100), ...exact.map((value) => Math.min(100, value + 5e-7))];
    for (const derivative of [0, 1, 2])
      assertClose(near.predict(at, { derivative }), tied.predict(at, { derivative }), 1e-4);
  });

  it('among the sites of a surface are pooled', () => {
    const data = surface(40);
    const twice = (values) => [...values, ...values];
    const split = [...data.y.map((value) => value + 1), ...data.y.map((value) => value - 1)];
    const fit = bigTps(data.x.map(twice), split, { lambda: 1e-3 });
    assert.equal(fit.knots[0].length, 40);
    assertClose(fit.predict(data.x), bigTps(data.x, data.y, { lambda: 1e-3 }).fitted(), 1e-9);
  });
});

describe('input that cannot be fitted', () => {
  itHoldsFor(withSurface, 'gets an error that says why', (fitter) => {
    const weighted = (values) => () => fitter(x, y, { weights: values });
    assert.throws(
      () =>
        fitter(
          x.map(() => 2),
          y,
        ),
      refused('DEGENERATE', /equal|constant/),
    );
    assert.throws(() => fitter([], []), refused('NO_DATA', /no rows/));
    assert.throws(() => fitter(x, y.slice(1)), refused('LENGTH', /y must.*2000; got 1999/));
    assert.throws(weighted(weights.slice(1)), refused('LENGTH', /weights must/));
    assert.throws(weighted(x.map(() => 0)), refused('NO_DATA', /weights must not all be zero/));
    assert.throws(weighted(weights.with(41, -1)), refused('RANGE', /weights\[41\].*got -1/));
    assert.throws(() => fitter(x, y.with(9, Infinity)), refused('RANGE', /y\[9\].*Infinity/));
    assert.throws(() => fitter(x.with(9, -Infinity), y), refused('RANGE', /\[9\].*-Infinity/));
    assert.throws(
      () =>
        fitter(
          x,
          y.map((value) => value * 1e200),
        ),
      refused('RANGE', /escale/),
    );
  });

  it('includes sites on one line, a constant column, a fourth column and too few knots', () => {
    assert.throws(
      () => bigTps([x, x.map((u) => 3 * u + 1)], y),
      refused('DEGENERATE', /collinear/),
    );
    assert.throws(() => bigTps([x, x.map(() => 7)], y), refused('DEGENERATE', /x\[1\].*constant/));
    const flat = [x, sites[1], x.map((u, i) => u - sites[1][i])];
    assert.throws(() => bigTps(flat, y), refused('DEGENERATE', /coplanar/));
    assert.throws(() => bigTps([x, x, x, x], y), refused('RANGE', /one to three columns/));
    assert.throws(() => bigTps(sites, y, { knots: 3 }), refused('TOO_FEW', /at least 4/));
  });
});

describe('few rows', () => {
  it('smoothSpline on two distinct x is the line through their means', () => {
    const fit = smoothSpline([1, 3, 3], [2, 5, 7]);
    assertClose(fit.predict([0, 2, 4]), [0, 4, 8], 1e-10);
    assertClose(fit.df, 2, 1e-10);
  });

  it('smoothSpline on three distinct x is the natural spline', () => {
    const fit = smoothSpline([0, 1, 2], [0, 1, 0], { lambda: 0 });
    assertClose(fit.predict([0, 0.5, 1, 2]), [0, 0.6875, 1, 0], 1e-8);
    assertBetween(smoothSpline([0, 1, 2], [0, 1, 0]).df, 2 - 1e-9, 3);
  });
});

describe('missing values', () => {
  itHoldsFor(withSurface, 'are named, or left out with the output still aligned', (fitter) => {
    const without = fitter(x, y, { weights: x.map((_, i) => Number(i !== 7)) });
    for (const missing of [NaN, null, undefined]) {
      const holed = [...y].with(7, missing);
      assert.throws(() => fitter(x, holed), refused('MISSING', /^y\[7\]/));
      const fit = fitter(x, holed, { missing: 'omit' });
      assert.equal(fit.n, 1999);
      assert.ok(warningCodes(fit).includes('rows-omitted'));
      assert.ok(Number.isNaN(fit.fitted()[7]) && Number.isNaN(fit.residuals()[7]));
      assertClose(fit.fitted().with(7, 0), without.fitted().with(7, 0), 1e-9);
    }
  });

  itHoldsFor(fitters, 'leave the fit to the other rows', (fitter) => {
    const drop = (values) => values.filter((_, i) => i % 5 !== 2);
    const holed = (values, phase) => values.map((value, i) => (i % 15 === phase ? NaN : value));
    const fit = fitter(holed(x, 2), holed(y, 7), { weights: holed(weights, 12), missing: 'omit' });
    assertClose(
      drop(fit.fitted()),
      fitter(drop(x), drop(y), { weights: drop(weights) }).fitted(),
      1e-8,
    );
  });

  itHoldsFor(withSurface, 'a wild y of weight zero changes nothing', (fitter) => {
    const options = { weights: weights.with(0, 0) };
    const [wild, tame] = [y.with(0, 1e300), y].map((values) => fitter(x, values, options));
    assert.equal(wild.n, 1999);
    assert.deepEqual(wild.coefficients, tame.coefficients);
    assert.equal(wild.rss, tame.rss);
  });
});

describe('awkward knots', () => {
  const knotted = { ...curves, 'smoothSpline on all knots': smoothSpline };
  itHoldsFor(knotted, 'may repeat, leave data uncovered, or outnumber the x', (fitter) => {
    const once = fitter(x, y, { knots: [0.4, 0.45, 0.5, 0.6] });
    const repeated = fitter(x, y, { knots: [0.6, 0.4, 0.5, 0.4, 0.45, 0.5] });
    assertClose(repeated.fitted(), once.fitted(), 1e-9);
    assert.ok(once.rSquared > 0.1);
    const few = x.map((value) => Math.round(value * 5));
    assertBetween(fitter(few, y, { knots: 50 }).df, 2, 6 + 1e-9, 'df');
    assertBetween(fitter(few, y, { knots: grid(50, 0, 5) }).df, 2, 6 + 1e-9, 'df');
  });

  it('outside the range are refused by bigSpline, and widen the range of the others', () => {
    const knots = [-1, 0.2, 0.4, 0.6, 0.8, 2];
    assert.throws(() => bigSpline(x, y, { knots }), refused('RANGE', /knots must lie within.*-1/));
    assert.deepEqual(smoothSpline(x, y, { knots }).range, [-1, 2]);
    assertClose(bigTps(x, y, { knots }).fitted(), x.map(wave), 0.15);
  });

  it('for ordSpline are capped at the levels, and must be levels', () => {
    const few = x.map((value) => Math.round(value * 5));
    assert.deepEqual([...ordSpline(few, y, { knots: 50 }).knots], [0, 1, 2, 3, 4, 5]);
    assert.deepEqual([...ordSpline(few, y, { knots: [3, 1, 3] }).knots], [1, 3]);
    assert.throws(() => ordSpline(few, y, { knots: [1, 9] }), refused('LEVEL', /got 9/));
  });
});

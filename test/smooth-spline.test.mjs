import assert from 'node:assert/strict';
import fc from 'fast-check';
import { defaultKnotCount, ordSpline, smoothSpline } from 'smoothsplines';
import { assertBetween, assertClose, refused, warningCodes } from './support/assertions.mjs';
import { column, grid, random, sine } from './support/data.mjs';
import { bSplineModel, dot, plainFit, roundHalfEven, table } from './support/plain.mjs';
import { count, forAll, powerOfTen } from './support/properties.mjs';

const { x, y, weights } = sine(400);

describe('smoothSpline', () => {
  it('has the leave-one-out score of really leaving each row out, with ties and weights', () => {
    const data = sine(40);
    const tied = data.x.map((u) => Math.round(u * 15) / 15);
    const total = data.weights.reduce((a, b) => a + b);
    const options = { knots: grid(7), weights: data.weights };
    const errors = tied.map((at, i) => {
      // Weights are rescaled to average 1, which lambda must undo.
      const lambda = (1e-3 * (total / 40)) / ((total - data.weights[i]) / 39);
      const without = smoothSpline(tied, data.y, {
        ...options,
        weights: data.weights.with(i, 0),
        lambda,
      });
      return (data.y[i] - without.predict(at)) ** 2;
    });
    const fit = smoothSpline(tied, data.y, { ...options, lambda: 1e-3 });
    assertClose(fit.loocv, dot(errors, data.weights) / total, 1e-10);
  });

  it('has leverages that are the response of each cell to its own y, and sum to df', () => {
    const fit = smoothSpline(x, y, { weights });
    const { leverage, x: cells } = fit.cells;
    assertClose(
      leverage.reduce((a, b) => a + b),
      fit.df,
      1e-10,
    );
    const nudged = smoothSpline(x, y.with(3, y[3] + 1), { weights, lambda: fit.lambda });
    assertClose(nudged.predict(x[3]) - fit.predict(x[3]), leverage[cells.indexOf(x[3])], 1e-9);
  });

  it('gives the banded system that its coefficients solve', () => {
    const knots = [...grid(9)];
    const fit = smoothSpline(x, y, { knots, tolerance: 0 });
    const { gram, penalty, cholesky, rightHandSide } = fit.system();
    const upper = (bands) =>
      table(11, 11, (i, j) => (j >= i && j - i < 4 ? bands.at(i, j - i) : 0));
    const whole = (bands) => upper(bands).map((row, i, all) => row.map((v, j) => v || all[j][i]));
    const model = bSplineModel(knots);
    assertClose(whole(penalty).flat(), model.penalty.flat(), 1e-12, 'the penalty');
    assertClose(
      whole(gram).flat(),
      plainFit(
        model,
        x,
        y,
        x.map(() => 1),
        0,
      ).gram.flat(),
      1e-12,
      'gram',
    );
    const factor = upper(cholesky);
    const once = factor.map((row) => dot(row, fit.coefficients));
    assertClose(
      once.map((_, j) =>
        dot(
          factor.map((row) => row[j]),
          once,
        ),
      ),
      rightHandSide,
      1e-10,
    );
  });

  it('takes knots as a count, a function, positions or all', () => {
    assert.equal(smoothSpline(x, y).knots.length, defaultKnotCount(400));
    assert.equal(smoothSpline(x, y, { knots: (distinct) => distinct / 30 }).knots.length, 13);
    assert.deepEqual(smoothSpline(x, y, { knots: 'all' }).knots, x.toSorted());
    assert.deepEqual(
      [...smoothSpline(x, y, { knots: [0.5] }).knots],
      [Math.min(...x), 0.5, Math.max(...x)],
    );
    assert.throws(() => smoothSpline(x, y, { knots: () => NaN }), refused('RANGE', /knots\(400\)/));
  });

  it('sorts and pools any x as a plain sort would', () => {
    const shapes = [
      (u) => u,
      (u) => Math.exp(30 * u),
      (u) => Math.round(u * 50),
      (u) => (u < 0.9 ? -0 : -u),
      (u) => Math.tan(3.14 * (u - 0.5)),
    ];
    const drawn = {
      seed: fc.nat(),
      n: fc.constantFrom(50, 3000, 20_000, 140_000),
      shape: count(0, 4),
      order: count(0, 2),
      tolerance: fc.oneof(fc.constant(0), powerOfTen(-6, -2)),
    };
    forAll(40, drawn, ({ seed, n, shape, order, tolerance }) => {
      const data = sine(n, { seed });
      const at = data.x.map(shapes[shape]).with(0, -0.95);
      if (order > 0) at.sort();
      if (order > 1) at.reverse();
      // The sum is compensated, since the cells hang on the last digits of the mean.
      const rough = at.reduce((a, b) => a + b) / n;
      const mean = rough + at.reduce((sum, value) => sum + (value - rough), 0) / n;
      const width = shape === 1 ? 0 : tolerance;
      const cells = new Map();
      for (const i of [...at.keys()].sort((a, b) => at[a] - at[b])) {
        const key = width > 0 ? roundHalfEven((at[i] - mean) / width) : at[i];
        if (!cells.has(key)) cells.set(key, { x: at[i], count: 0, sum: 0 });
        cells.get(key).count++;
        cells.get(key).sum += data.y[i];
      }
      const found = smoothSpline(at, data.y, { tolerance: width, lambda: 1, knots: 2 }).cells;
      const expected = [...cells.values()];
      assertClose(
        found.x,
        expected.map((cell) => cell.x),
        0,
        'x',
      );
      assertClose(
        found.count,
        expected.map((cell) => cell.count),
        0,
        'the counts',
      );
      assertClose(
        found.y,
        expected.map((cell) => cell.sum / cell.count),
        1e-11,
        'the means',
      );
    });
  });

  it('keeps its search within the bounds, reports each step, and says when it is cut short', () => {
    const steps = [];
    const fit = smoothSpline(x, y, {
      search: { low: 1.1, high: 1.4, onStep: (step) => steps.push(step) },
    });
    assertClose(fit.spar, 1.1, 1e-6);
    assert.deepEqual(warningCodes(fit).slice(-1), ['lambda-at-bound']);
    assert.equal(steps.length, fit.iterations);
    for (const { spar, score } of steps) {
      assertBetween(spar, 1.1 - 1e-9, 1.4 + 1e-9);
      assertClose(score, smoothSpline(x, y, { spar }).gcv, 1e-9);
    }
    const cut = smoothSpline(x, y, { search: { maxIterations: 9 } });
    assert.ok(cut.iterations <= 9 && warningCodes(cut).includes('search-not-converged'));
  });

  it('finds the lower of two minima, though it stops its scan early', () => {
    // A ripple gives GCV a second minimum, at about five df for each of its cycles.
    const cases = { seed: count(1, 1e6), cycles: count(5, 25), size: powerOfTen(-1.5, 0) };
    const lambda = Array.from({ length: 120 }, (_, k) => 10 ** (2 - k / 8));
    forAll(100, cases, ({ seed, cycles, size }) => {
      const { uniform, normal } = random(seed);
      const at = column(1000, uniform);
      const rippled = at.map((u) => u * u + size * Math.sin(2 * Math.PI * cycles * u) + normal());
      const least = smoothSpline(at, rippled, { lambda }).gcv;
      assert.ok(smoothSpline(at, rippled).gcv <= least * (1 + 1e-9));
    });
  });

  it('says only that it did not converge, when too few steps are allowed to scan', () => {
    for (const maxIterations of [1, 3, 6])
      assert.deepEqual(warningCodes(smoothSpline(x, y, { search: { maxIterations } })), [
        'search-not-converged',
      ]);
  });

  it('is not led astray by one x that is a billion times farther out', () => {
    const at = grid(50, 0.02, 0.98);
    assertClose(
      smoothSpline([...x, 1e9], [...y, 0]).predict(at),
      smoothSpline(x, y).predict(at),
      0.05,
    );
  });

  it('counts dfOffset in GCV', () => {
    const fit = smoothSpline(x, y, { dfOffset: 100, alpha: 2 });
    assertClose(fit.gcv, (400 * fit.rss) / (300 - 2 * fit.df) ** 2, 1e-12);
    assert.throws(
      () => smoothSpline(x, y, { alpha: 200 }),
      refused('RANGE', /alpha must be below n/),
    );
  });
});

describe('a monotone smoothSpline', () => {
  it('never falls, even where 25,000 points without noise do', () => {
    const at = grid(25_000, 1, 200_000);
    const wavy = at.map((u) => Math.sqrt(u) * (1 + 0.3 * Math.sin((2 * Math.PI * u) / 40_000)));
    const fit = smoothSpline(at, wavy, { monotone: true });
    const fine = grid(400_000, -1000, 210_000);
    assert.ok(fit.predict(fine, { derivative: 1 }).every((slope) => slope >= 0));
    assert.ok(fit.predict(fine).every((value, i, all) => i === 0 || value >= all[i - 1] - 1e-10));
    const staircase = ordSpline(at, wavy, { monotone: true, knots: 500, lambda: 0 });
    assertClose(fit.rss, staircase.rss, 1e-3, 'rss, beside isotonic regression,');
  });

  it('keeps its direction between the knots for any data', () => {
    const drawn = {
      seed: fc.nat(),
      n: count(3, 120),
      sign: fc.constantFrom(1, -1),
      lambda: fc.option(powerOfTen(-12, 2), { nil: undefined }),
    };
    forAll(100, drawn, ({ seed, n, sign, lambda }) => {
      const { uniform, normal } = random(seed);
      const at = column(n, uniform);
      const monotone = sign > 0 ? 'increasing' : 'decreasing';
      const fit = smoothSpline(
        at,
        at.map((u) => Math.round(3 * u) + normal()),
        { monotone, lambda },
      );
      const values = fit.predict(grid(2000, -0.1, 1.1));
      assert.ok(values.every((value, i) => i === 0 || sign * (value - values[i - 1]) >= -1e-9));
    });
  });

  it('warns when the data run the other way, as ordSpline does', () => {
    for (const fitter of [smoothSpline, ordSpline])
      assert.deepEqual(
        warningCodes(
          fitter(
            x,
            x.map((u) => -u),
            { monotone: true },
          ),
        ),
        ['monotone-flat'],
      );
  });

  it('is the free fit where that already rises', () => {
    const steep = y.map((value, i) => value + 20 * x[i]);
    const [free, held] = [false, true].map((monotone) =>
      smoothSpline(x, steep, { monotone, lambda: 1e-3 }),
    );
    assertClose(held.fitted(), free.fitted(), 1e-10);
    assertClose(held.df, free.df, 1e-10);
  });
});

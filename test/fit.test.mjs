// What every fit can do.
import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { bigSpline, bigTps, smoothSpline } from 'smoothsplines';
import { assertClose, refused } from './support/assertions.mjs';
import { grid, sine } from './support/data.mjs';
import { curves, itHoldsFor } from './support/fitters.mjs';
import { dot, rowsOf } from './support/plain.mjs';
import { samples, someX } from './support/samples.mjs';

const all = samples();
const having = (pattern) =>
  Object.fromEntries(Object.entries(all).filter(([name]) => pattern.test(name)));

describe('a fit', () => {
  itHoldsFor(
    all,
    'has a design, coefficients and covariance root that give predict and se',
    (sample) => {
      const fit = sample.fit();
      const at = someX(sample.x, 0, 40);
      const design = rowsOf(fit.design(at));
      const root = fit.covarianceRoot;
      const spread = (row) =>
        Math.hypot(...Array.from({ length: root.columns }, (_, j) => dot(row, root.column(j))));
      assertClose(
        design.map((row) => dot(row, fit.coefficients)),
        fit.predict(at),
        1e-8,
      );
      assertClose(design.map(spread), fit.interval(at).se, 1e-7, 'se');
    },
  );

  itHoldsFor(all, 'has residuals that give its statistics', (sample) => {
    const fit = sample.fit('rounding' in sample.fit() ? { rounding: false } : {});
    const {
      y,
      options: { weights },
    } = sample;
    const scale = fit.model === 'smoothSpline' ? fit.n / weights.reduce((a, b) => a + b) : 1;
    const squares = (values) =>
      scale *
      dot(
        values.map((value) => value * value),
        weights,
      );
    const mean = dot(y, weights) / weights.reduce((a, b) => a + b);
    assert.deepEqual(
      fit.residuals(),
      fit.fitted().map((value, i) => y[i] - value),
    );
    assertClose(fit.rss, squares(fit.residuals()), 1e-7, 'rss');
    assertClose(fit.rSquared, 1 - fit.rss / squares(y.map((value) => value - mean)), 1e-10);
  });

  itHoldsFor(having(/rounded|smooth|ord/), 'has cells that hold every row', (sample) => {
    const fit = sample.fit();
    const { x, y, weight, count, fitted } = fit.cells;
    const { weights } = sample.options;
    assert.equal(
      count.reduce((a, b) => a + b),
      fit.n,
    );
    assertClose(
      dot(y, weight) / weight.reduce((a, b) => a + b),
      dot(sample.y, weights) / weights.reduce((a, b) => a + b),
      1e-10,
    );
    assert.deepEqual(fitted, fit.predict(x));
  });

  itHoldsFor(all, 'predicts a point as it does a column, and into `out`', (sample) => {
    const fit = sample.fit();
    const values = fit.predict(sample.x);
    const point = fit.dimensions ? sample.x.map((column) => column[5]) : sample.x[5];
    const one = fit.dimensions === 1 ? point[0] : point;
    assert.equal(fit.predict(one), values[5]);
    assert.equal(fit.interval(one).se, fit.interval(sample.x).se[5]);
    const out = new Float64Array(values.length);
    assert.equal(fit.predict(sample.x, { out }), out);
    assert.deepEqual(out, values);
    assert.throws(() => fit.predict(sample.x, { out: out.subarray(1) }), refused('LENGTH', /out/));
  });

  it('may write its predictions over x, and refuses an infinite x without losing any', () => {
    const fit = all.smoothSpline.fit();
    const out = grid(100_000);
    assert.deepEqual(fit.predict(out, { out }), fit.predict(grid(100_000)));
    const bad = grid(100_000).with(99_000, Infinity);
    assert.throws(() => fit.predict(bad, { out: bad }), refused('RANGE', /x\[99000\]/));
    assert.deepEqual(bad, grid(100_000).with(99_000, Infinity));
  });

  itHoldsFor(having(/big/), 'has effects that are its design, split in three', (sample) => {
    const fit = sample.fit();
    const at = someX(sample.x, 0, 20);
    const nullity = fit.coefficients.length - fit.summary().knots;
    const effectOf = (j) => (j === 0 ? 'constant' : j < nullity ? 'linear' : 'nonlinear');
    for (const effect of ['constant', 'linear', 'nonlinear']) {
      const kept = fit.coefficients.map((value, j) => (effectOf(j) === effect ? value : 0));
      assertClose(
        fit.predict(at, { effect }),
        rowsOf(fit.design(at)).map((row) => dot(row, kept)),
        1e-7,
        effect,
      );
    }
  });

  itHoldsFor(all, 'is immutable, and prints briefly', (sample) => {
    const fit = sample.fit();
    const before = fit.toJSON();
    assert.throws(() => (fit.lambda = 1), TypeError);
    for (const array of [
      fit.coefficients,
      fit.covarianceRoot.data,
      fit.cells?.y,
      [fit.knots].flat()[0],
    ])
      array?.fill?.(0);
    assert.deepEqual(fit.toJSON(), before);
    assert.equal(inspect(fit), String(fit.summary()));
    assert.match(inspect(fit), /^\w+Fit: .*n = 500.*\n {2}df [\d.]+, lambda/);
    assert.ok(inspect(fit).length < 600);
    assert.equal(fit.summary().gcv, fit.gcv);
  });
});

describe('derivatives', () => {
  const { x, y } = sine();
  itHoldsFor(curves, 'are the limits of differences', (fitter, name) => {
    const fit = fitter(
      x.map((u) => 5 + 3 * u),
      y,
      { knots: 12 },
    );
    const [at, h] = [grid(11, 5.2, 7.8), 1e-6];
    for (const derivative of name.includes('linear') ? [1] : [1, 2, 3]) {
      const [left, right] = [-h, h].map((step) =>
        fit.predict(
          at.map((u) => u + step),
          { derivative: derivative - 1 },
        ),
      );
      assertClose(
        fit.predict(at, { derivative }),
        right.map((value, i) => (value - left[i]) / (2 * h)),
        1e-6,
      );
    }
    assert.throws(() => fit.predict(at, { derivative: 4 }), refused('RANGE', /derivative/));
  });

  itHoldsFor(having(/[23]-D/), 'of a surface are the limits of differences', (sample) => {
    const fit = sample.fit();
    const at = sample.x.map((_, axis) => grid(9, 10.1 + axis / 7, 12.7));
    at.forEach((_, axis) => {
      const moved = (step) =>
        fit.predict(
          at.with(
            axis,
            at[axis].map((u) => u + step),
          ),
        );
      const [left, right] = [moved(-1e-5), moved(1e-5)];
      const derivative = at.map((_, k) => Number(k === axis));
      assertClose(
        fit.predict(at, { derivative }),
        right.map((value, i) => (value - left[i]) / 2e-5),
        1e-6,
      );
      assert.ok(fit.predict(fit.knots, { derivative }).every(Number.isFinite));
    });
  });
});

describe('pieces and integrals', () => {
  const { x, y } = sine();
  function evaluate({ breaks, coefficients, before, after, period }, x) {
    if (period) x -= period * Math.floor((x - breaks[0]) / period);
    else if (x < breaks[0]) return before[0] + before[1] * (x - breaks[0]);
    else if (x > breaks.at(-1)) return after[0] + after[1] * (x - breaks.at(-1));
    const j = Math.min(
      coefficients.length - 1,
      breaks.findLastIndex((edge) => edge <= x),
    );
    return coefficients[j].reduceRight((sum, c) => sum * (x - breaks[j]) + c);
  }

  itHoldsFor(curves, 'the pieces give predict in plain JavaScript, on timestamps too', (fitter) => {
    for (const toX of [(u) => u, (u) => Math.round(1.7e12 + 8.64e7 * u)]) {
      const fit = fitter(x.map(toX), y);
      const pieces = JSON.parse(JSON.stringify(fit.pieces()));
      const at = grid(500, -0.5, 1.5).map(toX);
      assertClose(
        at.map((value) => evaluate(pieces, value)),
        fit.predict(at),
        1e-11,
      );
    }
  });

  itHoldsFor(curves, "integrate agrees with Simpson's rule, also outside the data", (fitter) => {
    const fit = fitter(
      x,
      y.map((value) => value + 2),
    );
    for (const [a, b] of [
      [0.1, 0.73],
      [-2.2, 3.4],
      [0.5, 0.5001],
      [0.9, 0.2],
    ]) {
      const values = fit.predict(grid(200_001, a, b));
      const inner = values.reduce((sum, value, i) => sum + value * (i % 2 ? 4 : 2), 0);
      assertClose(
        fit.integrate(a, b),
        ((inner - values[0] - values.at(-1)) * (b - a)) / 600_000,
        1e-8,
      );
    }
  });

  it('take Dates, and are refused for a surface or an infinite limit', () => {
    const fit = smoothSpline(
      [0, 1000, 2000].map((time) => new Date(time)),
      [3, 3, 3],
    );
    assertClose(fit.integrate(new Date(0), new Date(500)), 1500, 1e-12);
    assert.throws(() => bigSpline(x, y).integrate(0, Infinity), refused('RANGE', /^b must/));
    assert.throws(
      () => bigTps([x, y], x, { knots: 9 }).pieces(),
      refused('UNAVAILABLE', /surface/),
    );
  });
});

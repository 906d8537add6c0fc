// Weights that span many orders of magnitude.
import assert from 'node:assert/strict';
import { accumulator, bigSpline, bigTps, ordSpline, smoothSpline } from 'smoothsplines';
import { assertClose, warningCodes } from '../support/assertions.mjs';
import { hill, random, sine, surface } from '../support/data.mjs';
import { itHoldsFor } from '../support/fitters.mjs';
import { quickOrLong } from '../support/form.mjs';
import { dot, table } from '../support/plain.mjs';

/** Least squares by Givens rotations. The last entry of each row is its y. */
function leastSquares(rows) {
  const size = rows[0].length - 1;
  const upper = table(size, size + 1, () => 0);
  for (const row of rows) {
    upper.forEach((top, k) => {
      const length = Math.hypot(top[k], row[k]);
      if (length === 0) return;
      const [cos, sin] = [top[k] / length, row[k] / length];
      for (let j = k; j <= size; j++)
        [top[j], row[j]] = [cos * top[j] + sin * row[j], cos * row[j] - sin * top[j]];
    });
  }
  const solution = Array(size).fill(0);
  for (let k = size; k-- > 0;)
    solution[k] = (upper[k][size] - dot(solution, upper[k])) / upper[k][k];
  return solution;
}

describe('a surface whose weights fall by twelve orders of magnitude', () => {
  const { x } = surface(4000);
  const { normal } = random(38);
  const weights = x[0].map((a) => 10 ** (-12 * a));
  const y = x[0].map((a, i) => hill(a, x[1][i]) + (1e-6 * normal()) / Math.sqrt(weights[i]));
  const knots = surface(40, 2, { seed: 5 }).x;

  it('is the dense QR solution', () => {
    const fit = bigTps(x, y, { weights, knots, lambda: 0 });
    // The covariance root's columns span the constrained coefficients.
    const [design, root] = [fit.design(x), fit.covarianceRoot];
    const directions = Array.from({ length: root.columns }, (_, k) => root.column(k));
    const basis = Array.from(y, (_, i) => {
      const row = Array.from({ length: design.columns }, (_, j) => design.at(i, j));
      return directions.map((direction) => dot(row, direction));
    });
    assert.equal(directions.length, 40);
    const solution = leastSquares(
      basis.map((row, i) => [...row, y[i]].map((v) => v * Math.sqrt(weights[i]))),
    );
    assertClose(
      fit.fitted(),
      basis.map((row) => dot(row, solution)),
      1e-6,
    );
  });

  it('does not depend on the order of the rows or the threads', () => {
    const fit = bigTps(x, y, { weights, knots });
    const back = (values) => values.toReversed();
    assertClose(
      bigTps(x.map(back), back(y), { weights: back(weights), knots }).predict(x),
      fit.fitted(),
      1e-6,
    );
    assert.deepEqual(bigTps(x, y, { weights, knots, threads: 1 }).fitted(), fit.fitted());
  });

  it('is beyond one pass, and an accumulator says so', () => {
    const sums = accumulator('bigTps', { knots }).add(x, y, weights);
    assert.match(sums.fit().warnings.at(-1).message, /weights are too unequal/);
    assert.ok(
      !warningCodes(accumulator('bigTps', { knots }).add(x, y).fit()).includes('rss-imprecise'),
    );
  });
});

describe('wild rows of next to no weight', () => {
  const knots = surface(20).x;
  const second = (x) => x.map((u) => (u * 997) % 1);
  const inChunks = (sums, x, y, weights) => {
    for (const part of [[0, 2], [2]]) {
      const cut = (values) => values.subarray(...part);
      sums.add(Array.isArray(x) ? x.map(cut) : cut(x), cut(y), cut(weights));
    }
    return sums.fit();
  };
  const routes = {
    bigSpline: (x, y, weights) => bigSpline(x, y, { weights }),
    exact: (x, y, weights) => bigSpline(x, y, { weights, rounding: false }),
    smoothSpline: (x, y, weights) => smoothSpline(x, y, { weights }),
    ordSpline: (x, y, weights) =>
      ordSpline(
        x.map((u) => Math.round(40 * u)),
        y,
        { weights },
      ),
    curve: (x, y, weights) => bigTps(x, y, { weights }),
    surface: (x, y, weights) => bigTps([x, second(x)], y, { weights, knots }),
    moments: (...rows) =>
      inChunks(accumulator('bigSpline', { range: [0, 1], rounding: false }), ...rows),
    products: (x, ...rest) => inChunks(accumulator('bigTps', { knots }), [x, second(x)], ...rest),
  };

  itHoldsFor(routes, 'leave sigma as it was, at the ends or filling the first blocks', (fit) => {
    const n = quickOrLong(6000, 200_000);
    for (const [size, isWild] of [
      [1000, (i) => i < 2 || i === 999],
      [n, (i) => i < 0.4 * n],
    ]) {
      const { x, y } = sine(size, { noise: 0.1 });
      const weights = x.map((_, i) => (isWild(i) ? 1e-25 : 1));
      const wild = y.map((value, i) => (isWild(i) ? 1e9 : value));
      assertClose(fit(x, wild, weights).sigma, fit(x, y, weights).sigma, 1e-3);
    }
  });
});

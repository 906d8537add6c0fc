import assert from 'node:assert/strict';
import { bigTps } from 'smoothsplines';
import { assertBetween, assertClose, refused } from './support/assertions.mjs';
import { column, random, surface } from './support/data.mjs';
import { itLong } from './support/form.mjs';
import { dot } from './support/plain.mjs';

const { x, y } = surface(500);
const { sin, cos, log, PI } = Math;
const TRUTHS = {
  2: (a, b) => sin(2 * PI * a) + log(b + 0.1) + cos(PI * (a - b)),
  3: (a, b, c) => sin(2 * PI * a) + log(b + 0.1) + cos(PI * c),
};

describe('bigTps', () => {
  /** Our mean squared error over 50 seeds, as a multiple of that with random rows as knots. */
  function errorRatio(dimensions, knots, noise) {
    const errors = [0, 0];
    for (let seed = 0; seed < 50; seed++) {
      const { uniform, normal } = random(seed);
      const sites = Array.from({ length: dimensions }, () => column(500, uniform));
      const truth = column(500, (i) => TRUTHS[dimensions](...sites.map((values) => values[i])));
      const noisy = truth.map((value) => value + noise * normal());
      // The rows are in random order, so the first few are a random draw.
      [knots, { rows: column(knots, (i) => i) }].forEach((chosen, k) => {
        const misses = bigTps(sites, noisy, { knots: chosen })
          .fitted()
          .map((value, i) => value - truth[i]);
        errors[k] += dot(misses, misses);
      });
    }
    return errors[0] / errors[1];
  }

  for (const [dimensions, knots, noise] of [
    [2, 50, 1],
    [2, 100, 0.2],
    [3, 50, 1],
    [3, 200, 1],
  ]) {
    itLong(
      `fits better on its ${knots} knots than on random rows, in ${dimensions}-D with noise ${noise}`,
      () => {
        assertBetween(errorRatio(dimensions, knots, noise), 0, 1);
      },
    );
  }

  it('ties with random rows where the noise leaves 15 df to 100 knots', () => {
    // Any 100 knots can follow so smooth a fit. The ratio's standard error is about 0.01.
    assertBetween(errorRatio(2, 100, 1), 0.97, 1.03);
  });

  it('solves its normal equations on 600 knots, where singular values crowd together', () => {
    const data = surface(3000);
    const fit = bigTps(data.x, data.y, { knots: 600 });
    // (X'X + sP) b = X'y, times b, says that fitted . residuals = s c'Kc, and c'Kc = c . f(knots).
    const roughness = dot(fit.coefficients.subarray(3), fit.predict(fit.knots));
    assertClose(dot(fit.fitted(), fit.residuals()), 3000 * fit.lambda * roughness, 1e-7);
  });

  it('takes knots by row as it does by coordinates', () => {
    const rows = [0, 5, 9, 77, 300, 499];
    const knots = x.map((values) => rows.map((i) => values[i]));
    assert.deepEqual(bigTps(x, y, { knots: { rows } }).fitted(), bigTps(x, y, { knots }).fitted());
    assert.throws(
      () => bigTps(x, y, { knots: { rows: [...rows, 500] } }),
      refused('RANGE', /knots.rows\[6\]/),
    );
  });

  it('has knot coefficients orthogonal to the planes', () => {
    const fit = bigTps(x, y, { knots: 40, rank: 20 });
    const kernel = fit.coefficients.subarray(3);
    for (const plane of [kernel.map(() => 1), ...fit.knots])
      assert.ok(Math.abs(dot(kernel, plane)) < 1e-9 * Math.hypot(...kernel));
  });

  it('is limited by its rank, as a count or a share', () => {
    assertClose(bigTps(x, y, { knots: 40, rank: 12, lambda: 0 }).df, 12, 1e-9);
    const ranks = [0.01, 0.9, 0.999].map((rank) => bigTps(x, y, { knots: 40, rank }).rank);
    assert.ok(
      ranks[0] === 4 && ranks[1] > 4 && ranks[2] > ranks[1] && ranks[2] <= 40,
      String(ranks),
    );
  });

  it('rounds each column by its own step, halves to even', () => {
    const fit = bigTps(
      [
        [0.5, 1.5, 2.5, -0.5, 3.5, 3],
        [0, 0, 10, 15, 25, 35],
      ],
      [1, 2, 3, 4, 5, 6],
      { rounding: [1, 10] },
    );
    assert.deepEqual(
      fit.cells.x.map((values) => [...values]),
      [
        [0, 0, 2, 2, 3, 4],
        [0, 20, 0, 10, 40, 20],
      ],
    );
  });
});

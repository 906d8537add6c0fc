// The far ends of lambda, of the number of knots, and of x.
import assert from 'node:assert/strict';
import { basisPoly, bigSpline, bigTps, ordSpline, smoothSpline } from 'smoothsplines';
import { assertBetween, assertClose, refused, warningCodes } from '../support/assertions.mjs';
import { column, grid, random, sine, surface, wave } from '../support/data.mjs';
import { cubics, curves, fitters, itHoldsFor } from '../support/fitters.mjs';
import { itLong, quickOrLong } from '../support/form.mjs';
import { dot, plainFit, table } from '../support/plain.mjs';

const { x, y } = sine();
const rootMeanSquare = (a, b) =>
  Math.sqrt(a.reduce((sum, v, i) => sum + (v - b[i]) ** 2, 0) / a.length);

describe('lambda from 0 to 1e20', () => {
  const lambdas = [0, ...Array.from({ length: 21 }, (_, k) => 10 ** (2 * k - 20))];
  const sites = surface(x.length).x;
  // On the cells, so that rounding moves nothing.
  const cells = x.map((value) => Math.round(value * 100) / 100);
  const routes = { ...fitters, surface: (_, y, options) => bigTps(sites, y, options) };
  itHoldsFor(routes, 'lowers df and raises RSS steadily', (fitter, name) => {
    const fits = lambdas.map((lambda) => fitter(x, y, { lambda }));
    fits.slice(1).forEach((fit, k) => {
      assert.ok(fit.df <= fits[k].df + 1e-7, `df rises at lambda ${fit.lambda}`);
      assert.ok(fit.rss >= fits[k].rss - 1e-9, `rss falls at lambda ${fit.lambda}`);
    });
    assertClose(fits.at(-1).df, name in cubics ? 2 : name === 'surface' ? 3 : 1, 1e-9, 'df');
  });

  itHoldsFor(cubics, 'ends at the least-squares line', (fitter) => {
    const line = plainFit(
      { basis: (u) => [1, u], penalty: table(2, 2, () => 0) },
      cells,
      y,
      x.map(() => 1),
      0,
    );
    const { fit, se } = fitter(cells, y, { lambda: 1e20 }).interval(grid(5));
    assertClose(fit, grid(5).map(line.predict), 1e-9);
    assertClose(se, grid(5).map(line.se), 1e-9, 'se');
  });

  itHoldsFor(fitters, 'starts at the unpenalised fit', (fitter) => {
    const options = { knots: 6, lambda: 0 };
    const fit = fitter(cells, y, options);
    // Least-squares residuals are orthogonal to whatever the model can fit.
    const other = fitter(
      cells,
      cells.map((u) => Math.cos(9 * u)),
      options,
    ).fitted();
    assertBetween(dot(fit.residuals(), other), -1e-9, 1e-9);
    assertClose(fit.df, Math.round(fit.df), 1e-9, 'df');
  });
});

describe('very many knots', () => {
  for (const [test, n, spacing] of [
    [it, 20_000, 'even'],
    [itLong, 1_000_000, 'even'],
    [itLong, 1_000_000, 'random'],
  ]) {
    test(`on ${n} ${spacing} x, all knots give the df of the default knots`, () => {
      const { normal, uniform } = random(n);
      const at = spacing === 'even' ? grid(n) : column(n, uniform);
      const noisy = at.map((u) => wave(u) + 0.3 * normal());
      const usual = smoothSpline(at, noisy);
      const all = smoothSpline(at, noisy, { knots: 'all', tolerance: 0 });
      assert.equal(all.knots.length, n);
      assertClose(all.df, usual.df, 0.05, 'df');
      assertClose(all.interval(grid(50)).se, usual.interval(grid(50)).se, 0.05, 'se');
      assertClose(all.predict(grid(50)), usual.predict(grid(50)), 1e-3);
      assertClose(smoothSpline(at, noisy, { knots: 'all', lambda: 1e20 }).df, 2, 1e-8, 'df');
    });
  }

  it('300 knots on 100,000 unrounded rows are as accurate as 30', () => {
    const data = sine(100_000);
    const [few, many] = [30, 300].map((knots) =>
      bigSpline(data.x, data.y, { knots, rounding: false }).interval(grid(2000)),
    );
    const truth = grid(2000).map(wave);
    assert.ok(rootMeanSquare(many.fit, truth) < 1.1 * rootMeanSquare(few.fit, truth));
    assert.ok(many.se.every((se) => se > 0));
    assertClose(many.se, few.se, 0.1, 'se');
  });

  itLong('a million distinct levels work', () => {
    const data = sine(1_000_000);
    const fit = ordSpline(data.x, data.y);
    assert.equal(fit.cells.x.length, 1_000_000);
    assert.ok(rootMeanSquare(fit.fitted(), data.x.map(wave)) < 0.01);
  });

  it('past the limit are refused with the limit, as is a matrix too large for memory', () => {
    for (const fitter of [bigSpline, bigTps, ordSpline, smoothSpline])
      assert.throws(
        () => fitter(x, y, { knots: 1e9 }),
        refused('LIMIT', /at most \d+.*1000000000/),
      );
    const tooLarge = refused('LIMIT', /at most 100000000 entries/);
    assert.throws(() => basisPoly(grid(1e6), grid(1e5)), tooLarge);
    const long = smoothSpline(grid(20_000), sine(20_000).y, { knots: 'all', lambda: 1 });
    assert.throws(() => long.covarianceRoot, tooLarge);
    assert.throws(() => long.design(grid(20_000)), tooLarge);
  });
});

describe('a basis that is too coarse', () => {
  const { uniform, normal } = random(14);
  const at = column(3000, uniform);
  const truth = at.map((u) => Math.cos(200 * Math.PI * u));
  const noisy = truth.map((value) => value + 0.05 * normal());

  itHoldsFor({ bigSpline, smoothSpline, bigTps, ordSpline }, 'warns of too few knots', (fitter) => {
    assert.ok(warningCodes(fitter(at, noisy)).includes('knots-too-few'));
    assert.deepEqual(fitter(x, y).warnings, []);
  });

  const dense = { bigSpline, exact: cubics['exact bigSpline'] };
  const automatic = { ...quickOrLong({}, dense), smoothSpline };
  itHoldsFor(automatic, "is mended by knots: 'auto', which adds no wiggle to a sine", (fitter) => {
    const fit = fitter(at, noisy, { knots: 'auto' });
    assert.ok(rootMeanSquare(fit.fitted(), truth) < 0.05);
    assert.deepEqual(fit.warnings, []);
    for (let seed = 0; seed < quickOrLong(2, 20); seed++) {
      const data = sine(2000, { seed });
      assertClose(fitter(data.x, data.y, { knots: 'auto' }).df, fitter(data.x, data.y).df, 0.05);
    }
  });

  it("is mended by knots: 'auto' when one far x leaves most bins empty", () => {
    const [usual, grown] = [30, 'auto'].map((knots) =>
      bigSpline([...x, 50], [...y, 0], { knots, rounding: false }),
    );
    assert.ok(grown.knots.length > usual.knots.length && grown.gcv < usual.gcv);
  });

  it('warns when one far x makes the rounding too coarse, and says what to set', () => {
    const data = sine(100_001);
    const { warnings } = bigSpline(data.x.with(5, 1000), data.y);
    const { message } = warnings.find(({ code }) => code === 'rounding-too-coarse');
    const rounding = Number(/Set rounding to ([\d.e-]+)/.exec(message)[1]);
    const mended = bigSpline(data.x.with(5, 1000), data.y, {
      rounding,
      knots: grid(20, 0.01, 0.99),
    });
    assertClose(mended.predict(grid(50)), grid(50).map(wave), 0.05);
  });
});

describe('prediction outside the data', () => {
  itHoldsFor(curves, 'follows a straight line or wraps, and is NaN at NaN', (fitter, name) => {
    const fit = fitter(x, y);
    assert.ok(Number.isNaN(fit.predict(NaN)) && Number.isNaN(fit.predict([0.5, null])[1]));
    assert.ok(Object.values(fit.interval(NaN)).every(Number.isNaN));
    const [min, max] = [fit.range].flat(2);
    if (name.includes('periodic'))
      return assertClose(fit.predict(0.3 + 1000 * (max - min)), fit.predict(0.3), 1e-9);
    for (const [end, far] of [
      [min, -1e6],
      [max, 1e6],
    ]) {
      const slope = name in cubics ? fit.predict(end, { derivative: 1 }) : 0;
      assertClose(fit.predict(far), fit.predict(end) + slope * (far - end), 1e-9);
      if (name in cubics) assert.equal(Math.abs(fit.predict(far, { derivative: 2 })), 0);
    }
  });

  it('meets itself at midnight, for a periodic day', () => {
    const hours = column(240, (i) => i % 24);
    const daily = hours.map((hour, i) => wave(hour / 24) + y[i] / 5);
    const fit = bigSpline(hours, daily, { type: 'periodic', range: [0, 24] });
    for (const derivative of [0, 1, 2]) {
      const [before, after] = fit.predict([24 - 1e-9, 1e-9], { derivative });
      assertBetween(before - after, -1e-8, 1e-8, `the jump in derivative ${derivative}`);
    }
    assertClose(fit.predict([25, -23]), fit.predict([1, 1]), 1e-12);
  });
});

describe('a fine rounding in three dimensions', () => {
  it('keeps only the occupied cells of a grid of 1e18', () => {
    const data = surface(20_000, 3);
    const fit = bigTps(data.x, data.y, { rounding: 1e-6, knots: 40 });
    assert.equal(fit.cells.y.length, 20_000);
    assertClose(fit.fitted(), bigTps(data.x, data.y, { knots: fit.knots }).fitted(), 1e-5);
  });
});

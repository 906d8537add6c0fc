import assert from 'node:assert/strict';
import { autoSpline, gam } from 'smoothsplines';
import { assertBetween, assertClose, refused, warningCodes } from '../support/assertions.mjs';
import { column, grid, random, sine, wave } from '../support/data.mjs';
import { itLong, quickOrLong } from '../support/form.mjs';
import {
  assertSameGam,
  HOUR,
  OUTCOMES,
  pick,
  samplers,
  shops,
  shuffled,
  slice,
  TERMS,
} from '../support/gam-data.mjs';

const { x, y } = sine(1000);
const table = shops();
const SURFACE = [{ tensor: ['a', 'b'] }, { linear: 'c' }];

/** Each takes x, y and options for the row's other columns. */
const FITTERS = {
  autoSpline,
  'a quantile': (u, v, options) => autoSpline(u, v, { quantile: 0.8, ...options }),
  student: (u, v, options) => autoSpline(u, v, { family: 'student', ...options }),
  gam: (u, v, options) =>
    gam(
      { x: u, y: v, z: column(u.length, (i) => (0.37 * i) % 1) },
      { y: 'y', terms: ['x', 'z'], ...options },
    ),
};

for (const [name, fitter] of Object.entries(FITTERS)) {
  describe(`${name} on hard input`, () => {
    const plain = fitter(x, y);

    it('does not depend on the units of x', () => {
      for (const [origin, unit] of [
        [0, 1e-6],
        [0, 1e9],
        [1.7e12, 8.64e7],
      ]) {
        const moved = x.map((u) => origin + unit * u);
        const fit = fitter(moved, y);
        assertClose(fit.fitted(), plain.fitted(), 1e-5);
        assertClose(fit.df, plain.df, 1e-5, 'df');
        const slope = (one, at) => one.predict({ x: at, z: 0.5 }, { derivative: { x: 1 } });
        assertClose(
          slope(fit, moved).map((value) => value * unit),
          slope(plain, x),
          1e-4,
          'the slope',
        );
      }
    });

    it('does not depend on the units of y', () => {
      for (const [origin, unit] of [
        [1e9, 1],
        [0, 1e-12],
        [0, 1e12],
      ]) {
        const fit = fitter(
          x,
          y.map((v) => origin + unit * v),
        );
        assertClose(
          fit.fitted().map((v) => (v - origin) / unit),
          plain.fitted(),
          1e-4,
        );
        assertClose(fit.df, plain.df, 1e-4, 'df');
        assertClose(
          fit.interval({ x: 0.3, z: 0.5 }).se / unit,
          plain.interval({ x: 0.3, z: 0.5 }).se,
          1e-4,
          'se',
        );
      }
    });

    it('gives a constant or a line back, with a finite band', () => {
      for (const truth of [() => 7, () => 0, (u) => 3 - 2 * u]) {
        const fit = fitter(x, x.map(truth));
        assertClose(fit.fitted(), x.map(truth), 1e-6);
        assertBetween(fit.interval({ x: 0.5, z: 0.5 }).se, 0, 1e-5, 'se');
        assertBetween(fit.deviance, 0, 1e-3, 'the deviance');
      }
    });

    it('names a missing y, or leaves its row out and keeps the others in line', () => {
      for (const missing of [NaN, null, undefined]) {
        const holed = Array.from(y).with(7, missing);
        assert.throws(() => fitter(x, holed), refused('MISSING', /y\[7\]/));
        const fit = fitter(x, holed, { missing: 'omit' });
        const ignored = fitter(x, y.with(7, 1e12), { weights: x.map((_, i) => Number(i !== 7)) });
        assert.deepEqual([fit.n, ignored.n, warningCodes(fit)[0]], [999, 999, 'rows-omitted']);
        assert.ok(Number.isNaN(fit.fitted()[7]));
        assertClose(fit.fitted().with(7, 0), ignored.fitted().with(7, 0), 1e-7);
      }
    });

    it('says why it cannot fit', () => {
      assert.throws(() => fitter([], []), refused('NO_DATA', /no rows/));
      assert.throws(() => fitter(x, y.subarray(1)), refused('LENGTH'));
      assert.throws(() => fitter(x, y, { weights: x.map(() => 0) }), refused('NO_DATA', /weights/));
      assert.throws(
        () => fitter(x, y, { weights: x.with(41, -1) }),
        refused('RANGE', /weights\[41\].*-1/),
      );
      assert.throws(
        () => fitter(x.with(3, Infinity), y),
        refused('RANGE', /x\[3\] must be finite/),
      );
      assert.throws(
        () =>
          fitter(
            x,
            y.map((v) => v * 1e200),
          ),
        refused('RANGE', /Rescale/),
      );
    });

    it('fits a cluster of x beside one far away, and many ties', () => {
      const far = fitter([...x, 1000], [...y, 0]);
      assertClose(far.fitted().subarray(0, 1000), plain.fitted(), 0.1);
      const tied = column(100, (i) => Math.max(0, i - 79));
      assertClose(
        fitter(
          tied,
          tied.map((u, i) => u + 0.1 * y[i]),
        ).fitted(),
        tied,
        0.02,
      );
    });
  });
}

describe('additive models on hard input', () => {
  for (const [name, options] of Object.entries(OUTCOMES)) {
    it(`gives the same ${name} fit with its lambdas passed back, or its rows shuffled`, () => {
      const fit = gam(table, { ...options, terms: TERMS });
      assertSameGam(
        gam(pick(table, shuffled(600)), { ...options, terms: TERMS }),
        fit,
        table,
        1e-6,
      );
      const terms = TERMS.map((term, j) =>
        j === 3
          ? term
          : {
              ...(term.smooth || term.random ? term : { smooth: term }),
              lambda: fit.terms[j].lambda,
            },
      );
      assertSameGam(gam(table, { ...options, terms }), fit, table, 1e-3);
    });
  }

  it('gives the same curve with its lambda or its df passed back', () => {
    const { ar1 } = samplers(random(2));
    const next = ar1(0.6);
    const even = grid(1000);
    const noisy = even.map((u) => wave(u) + (0.1 + 0.5 * u) * next());
    const fit = autoSpline(even, noisy);
    assert.ok(fit.correlation > 0.4 && fit.varianceTerms.length === 1);
    for (const given of [{ lambda: fit.terms[0].lambda[0] }, { df: fit.df }])
      assertSameGam(autoSpline(even, noisy, given), fit, even, 1e-6);
    assertClose(autoSpline(even, noisy, { df: 80 }).df, 80, 1e-6);
    assert.throws(
      () => autoSpline(even, noisy, { df: 1 }),
      refused('RANGE', /df must be at least 2/),
    );
    assert.throws(
      () => autoSpline(even, noisy, { df: 20, knots: 10 }),
      refused('RANGE', /df must be at most 10/),
    );
  });

  it('loses df steadily as lambda runs from 0 to 1e20, and ends at the null space', () => {
    const lambdas = [0, ...Array.from({ length: 11 }, (_, k) => 10 ** (4 * k - 20))];
    for (const [termsOf, most, least] of [
      [(lambda) => [{ smooth: 'a', knots: 10, lambda }], 10, 2],
      [(lambda) => [{ ...HOUR, knots: 10, lambda }], 9, 1],
      [
        (lambda) => [
          { smooth: 'a', knots: 10, lambda },
          { random: 'shop', lambda },
        ],
        21,
        2,
      ],
      [(lambda) => [{ tensor: ['a', 'b'].map((smooth) => ({ smooth, knots: 4 })), lambda }], 16, 4],
    ]) {
      const fits = lambdas.map((lambda) => gam(table, { y: 'y', terms: termsOf(lambda) }));
      fits.forEach(({ df }, k) =>
        assertBetween(df, least - 1e-5, (fits[k - 1]?.df ?? most) + 1e-5, `df at ${lambdas[k]}`),
      );
      assertClose([fits[0].df, fits.at(-1).df], [most, least], 1e-6);
    }
    const line = gam(table, { y: 'y', terms: [{ linear: 'a' }] });
    assertSameGam(
      gam(table, { y: 'y', terms: [{ smooth: 'a', lambda: 1e20 }] }),
      line,
      table,
      1e-7,
    );
  });

  it('does not depend on the units of the fields of a surface or a line', () => {
    const moved = {
      ...table,
      a: table.a.map((u) => 5e6 + 1e4 * u),
      b: table.b.map((u) => 1e-8 * u),
      c: table.c.map((u) => 1.7e12 + 8.64e7 * u),
    };
    assertClose(
      gam(moved, { y: 'y', terms: SURFACE }).fitted(),
      gam(table, { y: 'y', terms: SURFACE }).fitted(),
      1e-6,
    );
  });

  it('keeps its digits beside a trend that is a billion times the noise', () => {
    const steep = { ...table, y: table.y.map((v, i) => v + 3e8 * table.a[i]) };
    for (const terms of [['a'], TERMS]) {
      const [fit, expected] = [steep, table].map((rows) => gam(rows, { y: 'y', terms }));
      assertClose(fit.residuals(), expected.residuals(), 1e-4);
      assertClose([fit.df, fit.dispersion], [expected.df, expected.dispersion], 1e-4);
    }
  });

  it('follows a sine without noise, and its tangent beyond the data', () => {
    const fit = autoSpline(x, x.map(wave));
    assertClose(fit.fitted(), x.map(wave), 1e-5);
    const [near, far] = [fit.predict(2), fit.predict(102)];
    assertClose((far - near) / 100, 2 * Math.PI, 1e-3);
    assert.ok(Number.isNaN(fit.predict(NaN)) && Number.isNaN(fit.interval([NaN]).se[0]));
    assert.throws(() => fit.predict([1, Infinity]), refused('RANGE', /x\[1\]/));
    assert.throws(
      () => autoSpline([2, 2, 2], [1, 2, 3]),
      refused('DEGENERATE', /all are equal to 2/),
    );
  });

  it('joins a periodic curve at midnight, and wraps new hours', () => {
    const fit = gam(table, { y: 'y', terms: [HOUR, 'a'] });
    for (const order of [0, 1, 2]) {
      const at = (hour) => fit.predict({ hour }, { terms: ['hour'], derivative: { hour: order } });
      assertClose(at([24 - 1e-9, 25, -23]), at([0, 1, 1]), 1e-7);
    }
    assert.throws(
      () => gam({ ...table, hour: table.hour.with(5, 30) }, { y: 'y', terms: [HOUR] }),
      refused('RANGE', /hour\[5\].*\[0, 24\].*30/),
    );
  });

  it('gives few rows a line or a gentle curve, and a band in proportion', () => {
    const { uniform, normal } = random(4);
    for (let run = 0; run < quickOrLong(45, 900); run++) {
      const n = 2 + (run % 9);
      const u = column(n, (i) => i + 0.8 * uniform());
      const v = u.map((value) => value ** (run % 3) + (run % 2) * normal());
      const fit = autoSpline(u, v);
      assert.ok(fit.df <= Math.max(2, n / 2) + 1e-3, `df is ${fit.df} on ${n} rows`);
      const { lower, upper } = fit.interval(grid(20, u[0], u[n - 1]));
      if (n === 2)
        assert.ok(lower.every(Number.isNaN) && warningCodes(fit).includes('fit-interpolates'));
      else
        assert.ok(
          upper.every(
            (top, i) =>
              top - lower[i] <= (n === 3 ? 25 : 6) * (Math.max(...v) - Math.min(...v)) + 1e-9,
          ),
        );
    }
  });

  it('fits more coefficients than rows', () => {
    const fit = gam(slice(table, 0, 25), { y: 'y', terms: TERMS });
    assert.ok(fit.df < 25 && fit.fitted().every(Number.isFinite));
  });

  itLong('fits 100,000 levels, and 3,000 other coefficients', () => {
    const { uniform, normal } = random(1);
    const effects = column(1e5, normal);
    const id = Int32Array.from({ length: 5e5 }, (_, i) => i % 1e5);
    const a = column(5e5, uniform);
    const many = gam(
      { a, id, y: a.map((u, i) => wave(u) + effects[id[i]] + 0.5 * normal()) },
      { y: 'y', terms: [{ smooth: 'a', knots: 12 }, { random: 'id' }] },
    );
    assertClose([many.dispersion, many.terms[1].lambda[0]], [0.25, 0.25], 0.03);
    const g = id.map((level) => level % 3000);
    const wide = gam(
      { a, g, y: a.map((u, i) => wave(u) + effects[g[i]] + 0.5 * normal()) },
      { y: 'y', terms: [{ smooth: 'a', knots: 12 }, { factor: 'g' }] },
    );
    assertClose([wide.dispersion, wide.terms[1].df / 2999], [0.25, 1], 0.01);
  });

  it('refuses a model past the limit', () => {
    const id = column(5000, (i) => i);
    assert.throws(
      () => gam({ id, y: id }, { y: 'y', terms: [{ factor: 'id' }] }),
      refused('LIMIT', /4000; got 5001.*random/),
    );
    assert.throws(
      () => gam(table, { y: 'y', terms: [{ smooth: 'a', knots: 1e9 }] }),
      refused('LIMIT'),
    );
    const huge = ['a', 'b', 'c'].map((smooth) => ({ smooth, knots: 500 }));
    assert.throws(() => gam(table, { y: 'y', terms: [{ tensor: huge }] }), refused('LIMIT'));
  });
});

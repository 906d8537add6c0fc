// Data on which the default fit misleads. Each draws one warning, and its remedy lowers the error.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import * as api from 'smoothsplines';
import { assertBetween, assertClose, refused, warningCodes } from '../support/assertions.mjs';
import { column, grid, hill, random, sine, surface, wave } from '../support/data.mjs';
import { itHoldsFor } from '../support/fitters.mjs';
import { quickOrLong } from '../support/form.mjs';
import { resealed } from '../support/saved.mjs';

const { accumulator, autoSpline, bigSpline, bigTps, gam, ordSpline, smoothSpline } = api;
const exact = (x, y, options) => bigSpline(x, y, { rounding: false, ...options });
const curves = { bigSpline, exact, smoothSpline, bigTps };
const fitters = { ...curves, ordSpline };

const mean = (values) => values.reduce((sum, value) => sum + Number(value), 0) / values.length;
const errorOf = (values, truth) => Math.sqrt(mean(values.map((v, i) => (v - truth[i]) ** 2)));
const coverage = ({ lower, upper }, truth) =>
  mean(truth.map((v, i) => lower[i] <= v && v <= upper[i]));
const overSeeds = (count, measure) =>
  mean(Array.from({ length: count }, (_, seed) => measure(seed)));

function noisy(x, curve, seed, deviation = () => 0.3) {
  const { normal } = random(seed);
  return x.map((u) => curve(u) + deviation(u) * normal());
}

/** The message of the fit's only warning. */
function warned(fit, code) {
  assert.deepEqual(warningCodes(fit), [code]);
  return fit.warnings[0].message;
}

describe('correlated noise', () => {
  function series(n, seed) {
    const [x, { normal }] = [grid(n), random(seed)];
    const truth = x.map((u) => 3 * Math.sin(6 * u));
    let noise = normal();
    return {
      x,
      truth,
      y: truth.map((v) => v + (noise = 0.7 * noise + Math.sqrt(0.51) * normal())),
    };
  }
  const automatic = (x, y) => smoothSpline(x, y, { knots: 'auto' });

  itHoldsFor({ ...fitters, automatic }, 'is named, and autoSpline does better', (fitter) => {
    const { x, y, truth } = series(1000, 1);
    const fit = fitter(x, y);
    assert.match(warned(fit, 'noise-correlated'), /Use autoSpline/);
    assert.ok(errorOf(autoSpline(x, y).fitted(), truth) < 0.8 * errorOf(fit.fitted(), truth));
  });

  itHoldsFor({ ...fitters, automatic }, 'is named in most samples of 300 rows', (fitter) => {
    const share = overSeeds(quickOrLong(30, 300), (seed) => {
      const { x, y } = series(300, seed);
      return warningCodes(fitter(x, y)).includes('noise-correlated');
    });
    assertBetween(share, 0.8, 1);
  });

  itHoldsFor(curves, 'is named in a long series, either way round, and at a set df', (fitter) => {
    const { x, y } = series(50_000, 2);
    warned(fitter(x, y), 'noise-correlated');
    warned(fitter(x.toReversed(), y.toReversed(), { df: 8 }), 'noise-correlated');
  });

  itHoldsFor(fitters, 'is not what a step, a peak or a season is taken for', (fitter) => {
    const x = grid(600);
    for (const curve of [
      (u) => (u > 0.5 ? 5 : 0),
      (u) => 5 * Math.exp(-(((u - 0.5) / 0.02) ** 2)),
      (u) => wave(50 * u),
    ]) {
      const codes = warningCodes(fitter(x, noisy(x, curve, 3)));
      assert.ok(!codes.includes('noise-correlated') && !codes.includes('outliers'), `${codes}`);
    }
  });
});

describe('uneven noise', () => {
  const deviation = (u) => 0.05 + 1.5 * u ** 4;
  const { x } = sine();
  const loud = x.filter((u) => u > 0.9);

  itHoldsFor(fitters, 'is named, and either remedy mends the band', (fitter) => {
    const y = noisy(x, wave, 7, deviation);
    const fit = fitter(x, y);
    assert.match(warned(fit, 'noise-uneven'), /near x = 0\.9|rank/);
    const weighted = fitter(x, y, { weights: x.map((u) => deviation(u) ** -2) });
    assert.ok(!warningCodes(weighted).includes('noise-uneven'));
    const fresh = noisy(loud, wave, 8, deviation);
    const kind = 'prediction';
    const weights = loud.map((u) => deviation(u) ** -2);
    assertBetween(coverage(fit.interval(loud, { kind }), fresh), 0, 0.7);
    assertBetween(coverage(weighted.interval(loud, { kind, weights }), fresh), 0.88, 1);
    assertBetween(coverage(autoSpline(x, y).interval(loud, { kind }), fresh), 0.88, 1);
  });

  it('is named on a surface, with its column', () => {
    const data = surface(1500, 2, { noise: 0 });
    const noise = noisy(data.x[1], () => 0, 7, deviation);
    const y = data.y.map((value, i) => value + noise[i]);
    assert.match(warned(bigTps(data.x, y, { knots: 40 }), 'noise-uneven'), /x\[1\] = 0\.9/);
  });
});

describe('outliers', () => {
  const rows = [7, 300, 301, 950, 1999];
  const spoilt = (y) => y.map((value, i) => (rows.includes(i) ? -99.99 : value));
  const named = new RegExp(`${rows.map((row) => `y\\[${row}\\]`).join(', ')}\\..*'student'`);

  itHoldsFor(fitters, 'are named by row, and the robust fit does better', (fitter) => {
    const { x, y } = sine();
    const fit = fitter(x, spoilt(y));
    assert.match(warned(fit, 'outliers'), named);
    const robust = autoSpline(x, spoilt(y), { family: 'student' });
    assert.ok(errorOf(robust.fitted(), x.map(wave)) < 0.2 * errorOf(fit.fitted(), x.map(wave)));
  });

  itHoldsFor(curves, 'are found outside the sample, and past omitted rows', (fitter) => {
    const { x, y } = sine(quickOrLong(50_000, 500_000));
    assert.match(warned(fitter(x, spoilt(y)), 'outliers'), named);
    assert.match(fitter(x.with(2, NaN), spoilt(y), { missing: 'omit' }).warnings[1].message, named);
  });

  itHoldsFor(curves, 'are named when they are a tenth of the rows', (fitter) => {
    const { x, y } = sine();
    const fit = fitter(
      x,
      y.map((value, i) => (i % 10 === 3 ? -99.99 : value)),
    );
    assert.match(warned(fit, 'outliers'), /y\[3\], y\[13\], y\[23\]/);
  });

  itHoldsFor(curves, 'are named in a run that drags the curve along', (fitter) => {
    const x = grid(100);
    warned(fitter(x, noisy(x, wave, 1).fill(-99.99, 40, 45)), 'outliers');
  });

  it('are named in the background and in a group, by their place in the input', async () => {
    const { x, y } = sine(40_000);
    assert.match(warned(await api.bigSplineAsync([...x], [...spoilt(y)]), 'outliers'), named);
    const keys = x.map((_, i) => Number(rows.includes(i) || i % 3 === 0));
    const { fits } = api.fitGroups('smoothSpline', x, spoilt(y), keys);
    assert.match(warned(fits.get(1), 'outliers'), named);
    assert.deepEqual(fits.get(0).warnings, []);
  });

  it('are named on a surface, where the robust fit does better', () => {
    const { x, y } = surface(2000);
    const truth = x[0].map((a, i) => hill(a, x[1][i]));
    const fit = bigTps(x, spoilt(y), { knots: 40 });
    assert.match(warned(fit, 'outliers'), named);
    const terms = [{ tensor: ['a', 'b'].map((smooth) => ({ smooth, knots: 6 })) }];
    const robust = gam({ a: x[0], b: x[1], y: spoilt(y) }, { y: 'y', terms, family: 'student' });
    assert.ok(errorOf(robust.fitted(), truth) < 0.3 * errorOf(fit.fitted(), truth));
  });

  it('are not rare events, or rows whose weight is as small as they are wild', () => {
    const { x, y } = sine();
    assert.ok(
      !warningCodes(
        bigSpline(
          x,
          x.map((_, i) => Number(i % 97 === 0)),
        ),
      ).includes('outliers'),
    );
    const weights = x.map((_, i) => (rows.includes(i) ? 1e-5 : 1));
    assert.deepEqual(smoothSpline(x, spoilt(y), { weights }).warnings, []);
  });
});

describe('deaths from drought, which span six orders of magnitude', () => {
  const file = new URL('../../node_modules/vega-datasets/data/disasters.csv', import.meta.url);
  const cells = [...readFileSync(file, 'utf8').matchAll(/^Drought,(\d+),(\d+)/gm)];
  const [x, y] = [1, 2].map((k) => cells.map((cell) => Number(cell[k])));
  const lowest = (fit) => Math.min(...fit.predict(grid(500, x[0], x.at(-1))));

  itHoldsFor(curves, 'make the curve overshoot, and each remedy stops it', (fitter) => {
    assert.match(warned(fitter(x, y), 'curve-overshoots'), /from 8 to 3000000/);
    assert.ok(lowest(fitter(x, y)) < -1e6);
    assert.ok(lowest(fitter(x, y, { df: 5 })) > -1e5);
    assert.ok(!warningCodes(fitter(x, y.map(Math.log))).includes('curve-overshoots'));
    assert.ok(lowest(autoSpline(x, y, { family: 'gamma' })) > 0);
  });
});

describe('a gap in x', () => {
  const x = grid(1000).filter((u) => u < 0.35 || u > 0.65);
  const curve = (u) => Math.sin(10 * u);
  const middle = grid(5, 0.47, 0.53);

  itHoldsFor(curves, 'is named, and either remedy makes the band cover more', (fitter) => {
    assert.match(warned(fitter(x, noisy(x, curve, 0)), 'gap-in-data'), /0\.3\d* to 0\.65/);
    const knots = grid(40);
    assert.deepEqual(fitter(x, noisy(x, curve, 0), { knots }).warnings, []);
    const covered = (fit, options) =>
      overSeeds(40, (seed) =>
        coverage(fit(x, noisy(x, curve, seed), options).interval(middle), middle.map(curve)),
      );
    assertBetween(covered(fitter), 0, 0.5);
    assert.ok(covered(fitter, { knots }) > covered(fitter));
    assertBetween(covered(autoSpline), 0.9, 1);
  });

  it('is named from cells, and is not the space between a few doses', () => {
    const sums = accumulator('bigSpline', { range: [0, 1] });
    warned(sums.add(x, noisy(x, curve, 0)).fit(), 'gap-in-data');
    const doses = column(500, (i) => (i % 5) / 4);
    assert.deepEqual(smoothSpline(doses, noisy(doses, wave, 0)).warnings, []);
  });
});

describe('rounding that makes the residuals', () => {
  const x = column(48, (i) => i);
  const y = x.map((u) => 10 * u);
  const slopeError = (fit) =>
    errorOf(
      fit.predict(x, { derivative: 1 }),
      x.map(() => 10),
    );

  it('is named, and the exact fit has the right slope', () => {
    assert.match(warned(bigSpline(x, y), 'rounding-too-coarse'), /Set rounding to false/);
    assert.ok(slopeError(bigSpline(x, y)) > 0.1 && slopeError(exact(x, y)) < 1e-9);
    assert.ok(!warningCodes(exact(x, y)).includes('rounding-too-coarse'));
  });

  it('is named for a plate and for sums, and a finer one brings sigma down', () => {
    const [line, plane] = [sine(5000, { noise: 0.01 }), surface(2000, 2, { noise: 0.05 })];
    for (const [fit, step, noise] of [
      [(rounding) => bigTps(line.x, line.y, { rounding }), 0.01, 0.01],
      [(rounding) => bigTps(plane.x, plane.y, { rounding }), 0.05, 0.05],
      [
        (rounding) =>
          accumulator('bigSpline', { range: [0, 1], rounding })
            .add(line.x, line.y)
            .fit(),
        0.01,
        0.01,
      ],
    ]) {
      warned(fit(step), 'rounding-too-coarse');
      assert.ok(fit(step).sigma > 1.4 * noise);
      assertClose(fit(step / 10).sigma, noise, 0.1);
    }
  });
});

describe('a fit with no residual degree of freedom', () => {
  itHoldsFor(fitters, 'says so and has no band, until df is lowered', (fitter) => {
    const [x, y] = [
      [1, 2, 3, 4, 5, 6],
      [2, 4, 7, 11, 16, 22],
    ];
    const fit = fitter(x, y);
    warned(fit, 'fit-interpolates');
    for (const kind of ['confidence', 'prediction', 'simultaneous']) {
      const { lower, upper } = fit.interval(3, { kind });
      assert.deepEqual([lower, upper], [NaN, NaN]);
    }
    const { lower, upper } = fitter(x, y, { df: 4 }).interval(3);
    assert.ok(lower < 7 && upper > 7 && upper - lower < 10);
  });

  itHoldsFor(
    { smoothSpline, ordSpline },
    'is mended by REML where GCV ran through noise',
    (fitter) => {
      const samples = Array.from({ length: 200 }, (_, seed) => sine(50, { seed }));
      const { x, y } = samples.find((data) =>
        warningCodes(fitter(data.x, data.y)).includes('fit-interpolates'),
      );
      const [before, after] = ['gcv', 'reml'].map((criterion) =>
        errorOf(fitter(x, y, { criterion }).fitted(), x.map(wave)),
      );
      assert.ok(after < 0.8 * before);
    },
  );
});

describe('a period taken from the data', () => {
  const months = column(240, (i) => 1 + (i % 12));
  const season = (month) => wave(month / 12);
  const y = noisy(months, season, 1, () => 0.05);

  itHoldsFor({ bigSpline, exact }, 'is named with the range that was meant', (fitter) => {
    const periodic = (x, range) => fitter(x, y, { type: 'periodic', range });
    assert.match(warned(periodic(months), 'period-assumed'), /pass range: \[1, 13\]/);
    const [before, after] = [undefined, [1, 13]].map((range) =>
      errorOf(periodic(months, range).fitted(), months.map(season)),
    );
    assert.ok(after < before / 3);
    assert.ok(!warningCodes(periodic(months, [1, 12])).includes('period-assumed'));
    const withoutJune = months.map((month) => (month === 6 ? 5 : month) / 10);
    assert.match(warned(periodic(withoutJune), 'period-assumed'), /\[0\.1, 1\.3\]/);
    assert.deepEqual(fitter(sine().x, sine().y, { type: 'periodic' }).warnings, []);
  });
});

describe('columns in different units', () => {
  const { x: sites, y: noise } = surface(1000, 2, { noise: 0.1 });
  const unit = sites.map((values) => values.with(0, 0).with(1, 1));
  const truth = unit[0].map((a, i) => Math.sin(5 * a) + Math.cos(6 * unit[1][i]));
  const y = truth.map((value, i) => value + noise[i] - hill(sites[0][i], sites[1][i]));
  const stretched = [unit[0].map((a) => 100 * a), unit[1]];
  const dated = [unit[0].map((a) => 1.7e12 + 3e10 * a), unit[1].map((b) => 50 * b)];
  const knots = 50;

  it('are named, unless the caller says that they share one', () => {
    const fit = bigTps(stretched, y, { knots });
    assert.match(warned(fit, 'axes-unequal'), /span 100 and 1,.*standardize: true/);
    const mended = bigTps(stretched, y, { knots, standardize: true });
    assert.deepEqual(mended.warnings, []);
    assert.ok(errorOf(mended.fitted(), truth) < 0.1 * errorOf(fit.fitted(), truth));
    assert.ok(
      !warningCodes(bigTps(stretched, y, { knots, standardize: false })).includes('axes-unequal'),
    );
    assert.throws(() => bigTps(dated, y), refused('DEGENERATE', /standardize: true/));
  });

  it("give the unit square's fit when standardized, in the caller's units", () => {
    const square = bigTps(unit, y, { knots });
    const fit = bigTps(dated, y, { knots, standardize: true });
    assertClose(fit.lambda, square.lambda, 1e-5);
    assertClose(fit.spans, [3e10, 50], 1e-12);
    assertClose(
      fit.knots[1],
      square.knots[1].map((b) => 50 * b),
      1e-12,
    );
    assertClose(fit.fitted(), square.fitted(), 1e-6);
    assertClose(fit.predict([1.715e12, 10]), square.predict([0.5, 0.2]), 1e-6);
    for (const options of [{ kind: 'simultaneous', draws: 200 }, { derivative: [0, 1] }]) {
      const scale = options.derivative ? 50 : 1;
      assertClose(
        fit.interval(dated, options).upper.map((v) => v * scale),
        square.interval(unit, options).upper,
        options.kind ? 0.02 : 1e-6,
      );
    }
    assertClose(
      bigTps(dated, y, { knots: fit.knots, standardize: true }).fitted(),
      fit.fitted(),
      1e-6,
    );
  });

  it('are standardized by an accumulator too', () => {
    const corners = dated.map((values) => values.slice(0, 30));
    for (const basis of [{ knots: corners }, { knots, rounding: [3e8, 0.5] }]) {
      const options = { ...basis, standardize: true };
      const sums = api.loadAccumulator(accumulator('bigTps', options).add(dated, y).toJSON());
      assertClose(sums.fit().predict(dated), bigTps(dated, y, options).fitted(), 1e-6);
    }
  });
});

describe('lambda 0 on more sites than the default knots', () => {
  const x = grid(150);
  const y = noisy(x, wave, 1);

  itHoldsFor(fitters, "is named, and knots: 'all' passes through the rows", (fitter) => {
    assert.match(warned(fitter(x, y, { lambda: 0 }), 'knots-too-few'), /knots: 'all'/);
    assertClose(fitter(x, y, { lambda: 0, knots: 'all' }).fitted(), y, 1e-6);
    assert.deepEqual(fitter(x, y, { lambda: 0, knots: 10 }).warnings, []);
  });

  it('is the same on a surface, however often its sites repeat', () => {
    const data = surface(101);
    warned(bigTps(data.x, data.y, { lambda: 0 }), 'knots-too-few');
    const repeated = (values) => column(5050, (i) => values[i % 101]);
    const fit = bigTps(data.x.map(repeated), repeated(data.y), { lambda: 0, knots: 'all' });
    assertClose(fit.predict(data.x), data.y, 1e-6);
  });

  itHoldsFor({ bigSpline, bigTps, ordSpline }, "limits knots: 'all'", (fitter) => {
    const many = sine(2001);
    assert.throws(() => fitter(many.x, many.y, { knots: 'all' }), refused('LIMIT', /'all'.*2000/));
  });

  it("takes knots: 'all' in sums that keep cells", () => {
    for (const [model, options] of [
      ['bigSpline', { range: [0, 1], rounding: 0.05 }],
      ['bigTps', { rounding: 0.05 }],
      ['ordSpline', {}],
    ]) {
      const sums = accumulator(model, { ...options, knots: 'all' }).add(x, y);
      const { cells } = api.loadAccumulator(sums.toJSON()).fit({ lambda: 0 });
      assertClose(cells.fitted, cells.y, 1e-6);
    }
    assert.throws(
      () => accumulator('bigSpline', { range: [0, 1], knots: 'all' }),
      refused('OPTION', /'all'/),
    );
  });
});

describe('the weights of new rows', () => {
  const x = grid(101);
  const weights = x.map((_, i) => (i === 30 || i === 70 ? 1e6 : 1));
  const drawn = (seed) =>
    noisy(x, wave, seed, (u) => 0.3 / Math.sqrt(weights[Math.round(100 * u)]));
  const kind = 'prediction';

  itHoldsFor({ exact, smoothSpline, bigTps }, 'give a band that covers them', (fitter) => {
    const share = overSeeds(20, (seed) =>
      coverage(
        fitter(x, drawn(seed), { weights, df: 8 }).interval(x, { kind, weights }),
        drawn(seed + 100),
      ),
    );
    assertBetween(share, 0.92, 0.98);
  });

  itHoldsFor(fitters, 'are on the scale of those fitted, and are checked', (fitter) => {
    const [y, options] = [drawn(1), { df: 6 }];
    const plain = fitter(x, y, options);
    const fit = api.loadFit(fitter(x, y, { ...options, weights: x.map(() => 40) }).toJSON());
    assertClose(
      fit.interval(x, { kind, weights: 40 }).upper,
      plain.interval(x, { kind }).upper,
      1e-6,
    );
    assertClose(plain.interval(0, { kind, weights: 1 }).se, plain.interval(0, { kind }).se, 1e-12);
    assert.throws(() => fit.interval(x, { weights: 2 }), refused('OPTION', /unless kind/));
    assert.throws(() => fit.interval(x, { kind, weights: 0 }), refused('RANGE', /above 0/));
    assert.throws(() => fit.interval(x, { kind, weights: [1] }), refused('LENGTH', /weights/));
  });

  it('are refused by a saved fit that did not keep their scale', () => {
    const saved = smoothSpline(x, drawn(1), { weights }).toJSON();
    delete saved.content.weightScale;
    const fit = api.loadFit(resealed(saved, saved.content));
    assert.throws(
      () => fit.interval(0, { kind, weights: 1 }),
      refused('UNAVAILABLE', /Fit it again/),
    );
  });
});

describe('a sine with plain noise', () => {
  const sizes = quickOrLong(
    [
      [50, 40],
      [200, 40],
      [2000, 20],
      [20_000, 3],
    ],
    [
      [50, 300],
      [100, 300],
      [300, 300],
      [2000, 200],
      [20_000, 40],
      [1e6, 1],
    ],
  );

  itHoldsFor(fitters, 'draws a warning in under 3% of samples', (fitter, name) => {
    const alarms = sizes.flatMap(([n, seeds]) =>
      Array.from({ length: seeds }, (_, seed) => {
        const x = seed % 2 ? grid(n) : sine(n, { seed }).x;
        return fitter(x, noisy(x, wave, -1 - seed)).warnings.length > 0;
      }),
    );
    assertBetween(mean(alarms), 0, 0.03, name);
  });
});

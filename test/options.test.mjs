import assert from 'node:assert/strict';
import { bigSpline, bigTps, ordSpline, smoothSpline } from 'smoothsplines';
import { assertClose, refused, warningCodes } from './support/assertions.mjs';
import { sine, surface } from './support/data.mjs';
import { itHoldsFor } from './support/fitters.mjs';

const { x, y, weights } = sine();
const models = { bigSpline, smoothSpline, bigTps, ordSpline };

describe('options', () => {
  it("an unknown name is refused with the right one, R's names included", () => {
    for (const [fitter, given, meant] of [
      [bigSpline, 'nknots', 'knots'],
      [bigSpline, 'rparm', 'rounding'],
      [bigSpline, 'lamda', 'lambda'],
      [bigTps, 'nvec', 'rank'],
      [smoothSpline, 'df.offset', 'dfOffset'],
      [smoothSpline, 'all.knots', 'knots'],
      [ordSpline, 'w', 'weights'],
    ]) {
      assert.throws(
        () => fitter(x, y, { [given]: 1 }),
        refused('OPTION', new RegExp(`mean '${meant}'`)),
      );
    }
    assert.throws(() => bigSpline(x, y, { spar: 1 }), refused('OPTION', /its options are/));
    assert.throws(
      () => bigSpline(x, y).predict(1, { deriv: 1 }),
      refused('OPTION', /'derivative'/),
    );
  });

  it('contradictions are refused', () => {
    const contradiction = refused('OPTION', /contradict/);
    assert.throws(() => bigSpline(x, y, { lambda: 1, df: 4 }), contradiction);
    assert.throws(() => smoothSpline(x, y, { spar: 1, df: 4 }), contradiction);
    assert.throws(() => smoothSpline(x, y, { spar: 1, search: {} }), contradiction);
    for (const fitter of [smoothSpline, ordSpline])
      assert.throws(() => fitter(x, y, { monotone: true, criterion: 'reml' }), contradiction);
  });

  it('a bad value is a TypeError or RangeError that names the option, the rule and the value', () => {
    assert.throws(() => bigSpline(x, y, { rounding: 2 }), {
      name: 'RangeError',
      message: /^rounding must be a share.*got 2$/,
    });
    assert.throws(() => bigSpline(x, y, { alpha: '1' }), {
      name: 'TypeError',
      message: /^alpha must be a finite.*got '1'$/,
    });
    assert.throws(() => bigSpline(x, y, { lambda: [1, -1] }), refused('RANGE', /lambda\[1\]/));
    assert.throws(
      () => bigSpline(x, y, { range: [0, 0.5] }),
      refused('RANGE', /x\[\d+\].*\[0, 0.5\]/),
    );
    assert.throws(() => bigSpline(x, y.with(0, NaN)), RangeError);
  });

  itHoldsFor(models, 'an impossible df is refused with the valid range', (fitter) => {
    for (const df of [0.5, 1000])
      assert.throws(() => fitter(x, y, { df }), refused('RANGE', /df must be from [12] to \d+/));
  });

  itHoldsFor(models, 'a list of lambdas gives the one of lowest GCV', (fitter) => {
    const lambda = [1e-2, 1e-9, 1e-5, 1, 1e-7, 1e-3];
    const best = lambda
      .map((one) => fitter(x, y, { lambda: one }))
      .sort((a, b) => a.gcv - b.gcv)[0];
    assert.equal(fitter(x, y, { lambda }).lambda, best.lambda);
  });

  itHoldsFor(
    models,
    'the search ends at a minimum of GCV, which alpha makes smoother',
    (fitter) => {
      const fits = [1, 3].map((alpha) => {
        const fit = fitter(x, y, { alpha, weights });
        for (const factor of [0.01, 0.97, 1.03, 100])
          assert.ok(fitter(x, y, { alpha, weights, lambda: factor * fit.lambda }).gcv > fit.gcv);
        assertClose(fit.gcv, (fit.n * fit.rss) / (fit.n - alpha * fit.df) ** 2, 1e-12);
        return fit;
      });
      assert.ok(fits[1].df < fits[0].df);
    },
  );

  it('a search that ends at a line says so', () => {
    const zigzag = x.map((_, i) => (i % 2) - 0.5);
    const pairs = x.map((_, i) => x[i >> 1]);
    for (const fitter of Object.values(models))
      assert.deepEqual(warningCodes(fitter(pairs, zigzag)), ['lambda-at-bound']);
  });

  it('zero is honoured as lambda, spar and seed', () => {
    assert.equal(bigSpline(x, y, { lambda: 0 }).lambda, 0);
    assert.equal(bigSpline(x, y, { lambda: -0 }).df, bigSpline(x, y, { lambda: 0 }).df);
    const fit = smoothSpline(x, y, { spar: 0 });
    assertClose(fit.lambda, fit.ratio / 256, 1e-12);
    assert.notDeepEqual(bigSpline(x, y, { seed: 0 }).knots, bigSpline(x, y).knots);
  });

  it('a seed repeats the knots, and null draws new ones', () => {
    const sites = surface(x.length).x;
    for (const knotsFor of [
      (seed) => bigSpline(x, y, { seed, rounding: false }).knots,
      (seed) => bigTps(sites, y, { seed, knots: 20 }).knots,
    ]) {
      assert.deepEqual(knotsFor(7), knotsFor(7));
      assert.notDeepEqual(knotsFor(7), knotsFor(8));
      assert.notDeepEqual(knotsFor(null), knotsFor(null));
    }
  });

  it('a count of knots draws one x from each bin', () => {
    const { knots, range } = bigSpline(x, y, { knots: 17, rounding: false });
    const bins = Array.from(knots, (knot) =>
      Math.round((16 * (knot - range[0])) / (range[1] - range[0])),
    );
    assert.deepEqual(bins, [...Array(17).keys()]);
    assert.ok(knots.every((knot) => x.includes(knot)));
  });

  itHoldsFor(models, 'keepData: false drops the rows and nothing else', (fitter) => {
    const fit = fitter(x, y, { keepData: false });
    assert.equal(fit.data, undefined);
    assert.throws(() => fit.residuals(), refused('UNAVAILABLE', /keepData/));
    assert.deepEqual(fit.predict(x), fitter(x, y).fitted());
  });
});

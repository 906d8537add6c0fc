// crossings() and extrema().
import assert from 'node:assert/strict';
import { autoSpline, bigSpline, bigTps, gam, loadFit, smoothSpline } from 'smoothsplines';
import { assertBetween, assertClose, refused } from './support/assertions.mjs';
import { column, grid, random, sine, surface, wave } from './support/data.mjs';
import { cubics, curves, itHoldsFor } from './support/fitters.mjs';
import { between, count, forAll } from './support/properties.mjs';

const everyCurve = { ...curves, autoSpline };
const { x, y } = sine(300);
const signChanges = (values) =>
  values.filter((v, i) => i > 0 && v > 0 !== values[i - 1] > 0).length;

describe('crossings and extrema', () => {
  itHoldsFor(everyCurve, 'are roots to rounding, and miss none that a fine grid sees', (fitter) => {
    const drawn = { seed: count(0, 1e6), df: between(4, 20), level: between(-1.2, 1.2) };
    forAll(100, drawn, ({ seed, df, level }) => {
      const data = sine(100, { seed, noise: 1 });
      const fit = fitter(data.x, data.y, { df });
      const values = fit.predict(grid(3000, Math.min(...data.x), Math.max(...data.x)));
      const roots = fit.crossings(level);
      for (const root of roots) assertBetween(fit.predict(root) - level, -1e-12, 1e-12);
      assert.ok(roots.every((root, i) => i === 0 || root > roots[i - 1]));
      assert.ok(roots.length >= signChanges(values.map((value) => value - level)));

      const turns = fit.extrema();
      assert.ok(turns.length >= signChanges(values.slice(1).map((v, i) => v - values[i])));
      turns.forEach((turn, i) => {
        assert.notEqual(turn.kind, turns[i - 1]?.kind);
        assertBetween(fit.predict(turn.x) - turn.y, -1e-12, 1e-12);
        for (const value of fit.predict([turn.x - 1e-6, turn.x + 1e-6]))
          assert.equal(value < turn.y, turn.kind === 'max');
      });
    });
  });

  itHoldsFor({ ...cubics, autoSpline }, 'count a tangent once, where the slope is 0', (fitter) => {
    const fit = fitter(x, y, { df: 6 });
    const turns = fit.extrema();
    assert.deepEqual(
      turns.map(({ kind }) => kind),
      ['max', 'min'],
    );
    assertClose(
      fit.crossings(0, { derivative: 1 }),
      turns.map((turn) => turn.x),
      1e-12,
    );
    const [peak] = turns;
    assert.deepEqual([...fit.crossings(peak.y)], [peak.x]);
    assert.equal(fit.crossings(peak.y - 1e-11).length, 2);
    assert.equal(fit.crossings(peak.y + 1e-11).length, 0);
    assert.deepEqual(loadFit(fit.toJSON()).extrema(), turns);
  });

  itHoldsFor({ ...cubics, autoSpline }, 'find a root on a knot or an end once', (fitter) => {
    const at = grid(21);
    const fit = fitter(
      at,
      at.map((u) => u + u ** 3),
      { df: 5 },
    );
    for (const u of at)
      assertClose(
        fit.crossings(fit.predict(u)).map((root) => 1 + root),
        [1 + u],
        1e-12,
      );
    assert.deepEqual(fit.extrema(), []);
  });

  itHoldsFor(everyCurve, 'follow x to epoch milliseconds', (fitter) => {
    const epoch = (u) => 1.7e12 + 8.64e7 * u;
    const [plain, timed] = [x, x.map(epoch)].map((at) => fitter(at, y, { df: 6 }));
    assertClose(timed.crossings(0.5), plain.crossings(0.5).map(epoch), 1e-12);
    assertClose(
      timed.extrema().map((turn) => turn.x),
      plain.extrema().map((turn) => epoch(turn.x)),
      1e-12,
    );
  });

  itHoldsFor(everyCurve, 'give the ends of a constant, which has no turns', (fitter) => {
    const fit = fitter(
      grid(20),
      column(20, () => 3),
    );
    assert.deepEqual([...fit.crossings(3)], [0, 1]);
    assert.deepEqual([fit.crossings(4).length, fit.extrema()], [0, []]);
  });

  it('give the ends of a flat stretch of a monotone fit', () => {
    const at = grid(200);
    const fit = smoothSpline(
      at,
      at.map((u) => 3 * u + wave(u)),
      { monotone: true, df: 6 },
    );
    const level = fit.predict(0.5);
    const ends = fit.crossings(level);
    assert.equal(ends.length, 2);
    assert.ok(ends[0] < 0.45 && ends[1] > 0.55);
    assert.ok(fit.predict(ends[0] - 1e-3) < level && fit.predict(ends[1] + 1e-3) > level);
    assert.deepEqual(fit.crossings(0, { derivative: 1 }), ends);
    assert.deepEqual(fit.extrema(), []);
  });

  itHoldsFor({ bigSpline, autoSpline }, 'count the seam of a period once', (fitter) => {
    const hours = column(24, (i) => i);
    const options = { type: 'periodic', range: [0, 24], knots: grid(13, 0, 24), df: 6 };
    const exact = fitter === bigSpline ? { rounding: false } : {};
    const fitOf = (shift) =>
      fitter(
        hours,
        hours.map((hour) => wave((hour + shift) / 24)),
        { ...options, ...exact },
      );
    const onClock = (found) =>
      Array.from(found, (hour) => Math.round(hour * 1e6) % 24e6).sort((a, b) => a - b);
    assert.deepEqual(onClock(fitOf(0).crossings(0)), [0, 12e6]);
    assert.deepEqual(
      onClock(
        fitOf(6)
          .extrema()
          .map((turn) => turn.x),
      ),
      [0, 12e6],
    );
    assert.equal(fitOf(6).crossings(fitOf(6).predict(0)).length, 1);
  });

  it('are on the scale of y under a log or a logit link', () => {
    const { uniform } = random(3);
    for (const [family, values] of [
      ['poisson', x.map((u) => Math.round(5 * Math.exp(wave(u)) * (0.5 + uniform())))],
      ['binomial', x.map((u) => Number(uniform() < 0.5 + 0.4 * wave(u)))],
    ]) {
      const fit = gam({ x, y: values }, { y: 'y', terms: ['x'], family });
      const level = fit.predict(0.4);
      const roots = fit.crossings(level);
      assertClose(
        fit.predict(roots),
        roots.map(() => level),
        1e-12,
      );
      assertClose(
        fit.crossings(fit.predict(0.4, { scale: 'link' }), { scale: 'link' }),
        roots,
        1e-12,
      );
      const turns = fit.extrema();
      const places = turns.map((turn) => turn.x);
      assertClose(
        fit.predict(places),
        turns.map((turn) => turn.y),
        1e-12,
      );
      assertClose(fit.crossings(0, { derivative: 1 }), places, 1e-12);
      assert.equal(fit.crossings(-1).length, 0);
      assert.throws(() => fit.crossings(1, { derivative: 1 }), refused('UNAVAILABLE', /must be 0/));
    }
  });

  it('refuse what is no curve, and a level that is no number', () => {
    const plane = surface(100);
    const [a, b] = plane.x;
    for (const fit of [
      bigTps(plane.x, plane.y),
      gam({ a, b, y: plane.y }, { y: 'y', terms: ['a', 'b'] }),
    ]) {
      assert.throws(() => fit.crossings(0), refused('UNAVAILABLE', /crossings\(\) needs/));
      assert.throws(() => fit.extrema(), refused('UNAVAILABLE', /extrema\(\) needs/));
    }
    for (const fit of [bigSpline(x, y), autoSpline(x, y)]) {
      assert.throws(() => fit.crossings(NaN), refused('RANGE', /y must be a finite/));
      assert.throws(() => fit.crossings('1'), refused('TYPE', /y must be a finite/));
      assert.throws(() => fit.crossings(0, { deriv: 1 }), refused('OPTION', /derivative/));
    }
  });
});

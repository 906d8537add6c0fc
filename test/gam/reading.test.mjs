// Effects, differences and the table of coefficients, beside plain algebra on the design.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { autoSpline, gam, loadFit } from 'smoothsplines';
import { assertBetween, assertClose, refused } from '../support/assertions.mjs';
import { column, random } from '../support/data.mjs';
import { HOUR, KINDS, mean, OUTCOMES, shops, slice } from '../support/gam-data.mjs';
import { count, forAll } from '../support/properties.mjs';

const table = shops(500);
const TERMS = [{ smooth: 'a', by: 'kind', knots: 5 }, { linear: 'b' }, HOUR, { random: 'shop' }];
const fitOf = (outcome, terms = TERMS) => gam(table, { ...OUTCOMES[outcome], terms });

/** Of the sum over the coefficients k of gradient(k) times each. */
function standardError({ covarianceRoot: root }, gradient) {
  const loading = (j) => root.column(j).reduce((sum, value, k) => sum + value * gradient(k), 0);
  return Math.hypot(...column(root.columns, loading));
}

describe('one row', () => {
  it('may be an instance of a class, with getters', () => {
    class Shop {
      a = 0.3;
      get kind() {
        return 'north';
      }
    }
    const fit = fitOf('gaussian', ['a', 'kind']);
    assert.equal(fit.predict(new Shop()), fit.predict({ a: 0.3, kind: 'north' }));
  });
});

describe('compare', () => {
  const [a, b] = [slice(table, 0, 5), slice(table, 5, 10)];
  const SLOPES = { gaussian: () => 1, binomial: (p) => p * (1 - p), poisson: (rate) => rate };
  for (const [outcome, slope] of Object.entries(SLOPES)) {
    it(`has the standard error of the delta method: ${outcome}`, () => {
      const fit = fitOf(outcome);
      const [first, second] = [a, b].map((rows) => fit.predict(rows));
      const [xa, xb] = [a, b].map((rows) => fit.design(rows));
      const found = loadFit(fit.toJSON()).compare(a, b);
      assertClose(
        found.fit,
        column(5, (i) => first[i] - second[i]),
        1e-12,
      );
      const gradientAt = (i) => (k) =>
        slope(first[i]) * xa.at(i, k) - slope(second[i]) * xb.at(i, k);
      assertClose(
        found.se,
        column(5, (i) => standardError(fit, gradientAt(i))),
        1e-8,
      );
    });
  }

  const fit = fitOf('gaussian');
  it('is 0 for a row with itself, and changes sign with the order', () =>
    forAll(
      40,
      { i: count(0, 499), j: count(0, 499), scale: fc.constantFrom('link', 'response') },
      ({ i, j, scale }) => {
        const [p, q] = [i, j].map((row) => slice(table, row, row + 1));
        const [there, back] = [fit.compare(p, q, { scale }), fit.compare(q, p, { scale })];
        assert.ok(Math.abs(there.upper[0] + back.lower[0]) < 1e-7);
        assertBetween(fit.compare(p, p).upper[0], 0, 1e-7, 'the band of no difference');
      },
    ));

  it('sets one row against a table, and gives NaN for a missing value', () => {
    const row = { a: 0.5, b: 0.5, hour: 3, kind: 'east', shop: 1 };
    const found = fit.compare({ ...row, b: [1.5, NaN] }, row);
    const { estimate, se } = fit.summary().coefficients.find(({ term }) => term === 'b');
    assertClose([found.fit[0], found.se[0]], [estimate, se], 1e-8);
    assert.deepEqual([found.fit[1], found.se[1], found.upper[1]], [NaN, NaN, NaN]);
    assertClose(fit.compare({ ...row, b: 1.5 }, row).upper, found.upper[0], 1e-12);
  });

  it('covers the whole difference of two equal curves 95% of the time, if simultaneous', () => {
    const x = column(300, (i) => i / 299);
    const g = Array.from(x, (_, i) => (i % 2 ? 'p' : 'q'));
    const grid = column(30, (i) => i / 29);
    const covered = { confidence: 0, simultaneous: 0 };
    for (let seed = 1; seed <= 100; seed++) {
      const { normal } = random(seed);
      const y = x.map((value) => Math.sin(6 * value) + normal() / 3);
      const curves = gam(
        { x, g, y },
        { y: 'y', terms: [{ smooth: 'x', by: 'g', knots: 8, lambda: 1e-9 }] },
      );
      for (const kind in covered) {
        const { lower, upper } = curves.compare(
          { x: grid, g: 'p' },
          { x: grid, g: 'q' },
          { kind, draws: 1000 },
        );
        covered[kind] += lower.every((low, i) => low <= 0 && upper[i] >= 0);
      }
    }
    assertBetween(covered.simultaneous, 88, 99, 'the simultaneous bands that cover');
    assertBetween(covered.confidence, 35, 80, 'the pointwise bands that cover');
  });

  it('refuses tables of two lengths, and what has no meaning for a difference', () => {
    assert.throws(() => fit.compare(a, slice(table, 0, 4)), refused('LENGTH', /^b /));
    assert.throws(() => fit.compare(a, b, { kind: 'prediction' }), refused('OPTION', /^kind/));
    assert.throws(() => fit.compare(a, { ...b, kind: 'west' }), refused('LEVEL', /west/));
  });
});

describe('effect', () => {
  for (const outcome of ['gaussian', 'binomial', 'poisson', 'ordinal']) {
    it(`is the fit with the other terms at their average over the rows: ${outcome}`, () => {
      const fit = fitOf(outcome, ['a', { linear: 'b' }, HOUR, 'kind']);
      for (const { name, fields } of fit.terms) {
        const found = fit.effect(name, { scale: 'link', points: 4 });
        const at = (value) => ({ ...table, c: 0, [fields[0]]: value });
        const averages = Array.from(found[fields[0]], (value) =>
          mean(fit.predict(at(value), { scale: 'link' })),
        );
        assertClose(found.fit, averages, 1e-9, name);
        const without = fit.terms.map((term) => term.name).filter((other) => other !== name);
        const inUnits = fit.effect(name);
        assertClose(inUnits.upper, fit.interval({ ...inUnits, c: 0 }, { without }).upper, 1e-12);
      }
    });
  }

  it('has the band of the mean over the levels of a random term, or of random curves', () => {
    const fit = gam(table, { y: 'y', terms: ['a', { random: 'kind' }] });
    const { a, fit: heights, upper } = fit.effect('a', { points: 3 });
    a.forEach((at, i) => {
      const design = fit.design({ a: at, kind: KINDS });
      const se = standardError(fit, (k) => mean(design.column(k)));
      const band = fit.interval({ a: at, kind: KINDS[0] });
      assertClose([upper[i] - heights[i]], [(se * (band.upper - band.fit)) / band.se], 1e-6);
    });
    const width = (terms) => {
      const effect = gam(table, { y: 'y', terms }).effect('a');
      return mean(effect.upper) - mean(effect.lower);
    };
    const curves = { random: 'kind', smooth: 'b', knots: 4, lambda: [1e9, 1e-3, 1e9] };
    assertClose([width(['a', curves])], [width(['a', 'kind'])], 1e-2);
  });

  it('crosses the fields of a term, which its table can be predicted from', () => {
    const terms = [
      { tensor: ['a', 'b'], by: 'kind' },
      { random: ['kind', 'shop'] },
      { random: 'shop', slope: 'c' },
    ];
    const fit = gam(table, { y: 'y', terms });
    const sizes = fit.terms.map(({ name }) => {
      const found = fit.effect(name, { points: 5 });
      const without = fit.terms.map((term) => term.name).filter((other) => other !== name);
      assertClose(found.fit, fit.predict(found, { without }), 1e-12);
      return found.fit.length;
    });
    assert.deepEqual(sizes, [75, 36, 60, 3]);
    assert.deepEqual(fit.effect('kind').kind, KINDS);
  });

  it('allows for a smooth times a number, whose average is not 0', () => {
    const z = table.c.map((c) => 100 + c);
    const y = table.y.map((value, i) => value + z[i] * (1 + table.b[i] ** 2));
    const fit = gam({ ...table, z, y }, { y: 'y', terms: ['a', { smooth: 'b', by: 'z' }] });
    assertClose(mean(fit.effect('a').fit), mean(y), 0.02);
  });

  it('takes a cycle through one turn, from local midnight', () => {
    const t = table.hour.map((hour, i) => Date.UTC(2024, 0, i % 20) + 3.6e6 * hour);
    const terms = [{ cycle: 't', period: 'day', timeZone: 'Asia/Kolkata', name: 'day' }];
    const found = gam({ ...table, t }, { y: 'y', terms }).effect('day', { points: 25 });
    assert.match(new Date(found.t[0]).toJSON(), /T18:30/);
    assertClose(found.t[24] - found.t[0], 864e5, 1e-15);
    assertClose(found.fit[24], found.fit[0], 1e-9);
  });

  it('refuses an unknown term, too many points, and a field named as a result', () => {
    const fit = fitOf('gaussian', [{ tensor: ['a', 'b'], name: 'ab' }]);
    assert.throws(() => fit.effect('a'), refused('OPTION', /ab/));
    assert.throws(() => fit.effect('ab', { points: 1e4 }), refused('LIMIT', /points/));
    const named = autoSpline({ fit: table.a, y: table.y }, { x: 'fit', y: 'y' });
    assert.throws(() => named.effect('fit'), refused('UNAVAILABLE', /'fit'/));
  });
});

describe("a summary's coefficients", () => {
  it('are those of least squares, with the t test of a slope', () => {
    const [x, y] = [
      [1, 2, 3, 4],
      [1, 3, 2, 5],
    ];
    const [row] = gam({ x, y }, { y: 'y', terms: [{ linear: 'x' }] }).summary().coefficients;
    const se = Math.sqrt(2.7 / 2 / 5);
    // With two degrees of freedom, P(|T| > t) = 1 - t / sqrt(2 + t^2).
    const t = 1.1 / se;
    assertClose([row.estimate, row.se, row.pValue], [1.1, se, 1 - t / Math.sqrt(2 + t * t)], 1e-9);
    assert.deepEqual([row.term, row.level], ['x', undefined]);
  });

  it("list each factor's levels and each line, and no other term", () => {
    const fit = fitOf('binomial', ['kind', { linear: 'b' }, 'a', { random: 'shop' }]);
    const rows = JSON.parse(JSON.stringify(fit.summary())).coefficients;
    assert.deepEqual(
      rows.map(({ term, level }) => level ?? term),
      [...KINDS, 'b'],
    );
    rows.forEach(({ estimate, se }, k) => {
      assertClose(estimate, fit.coefficients[1 + k], 1e-9);
      assertClose(
        se,
        standardError(fit, (j) => Number(j === 1 + k)),
        1e-8,
      );
    });
  });
});

describe("a fit's reading of its own rows", () => {
  const { a, b, c, y } = table;

  it('averages a smooth times a number over the rows, and not over its range', () => {
    const skewed = { x: a.map((value) => value ** 5), z: b.map((value) => 1 + value), c };
    skewed.y = y.map((value, i) => 10 * skewed.x[i] * skewed.z[i] + value / 10);
    const fit = gam(skewed, { y: 'y', terms: [{ smooth: 'x', by: 'z' }, { linear: 'c' }] });
    const effect = loadFit(JSON.stringify(fit)).effect('c');
    const slope = fit.summary().coefficients.at(-1).estimate;
    assertClose([effect.fit[0] + slope * (mean(c) - effect.c[0])], [mean(skewed.y)], 1e-9);
  });

  it('scores the y that a function made, beside a field that is called y', () => {
    const rows = Array.from(a, (x, i) => ({ x, y: Math.exp(y[i]) }));
    const fit = gam(rows, { y: (row) => Math.log(row.y), terms: ['x'] });
    assertClose([fit.score(rows).rmse], [fit.rmse], 1e-9);
  });

  it("scores an ordered y against the fit's own constant", () => {
    const fit = fitOf('ordinal', ['a']);
    assertClose([fit.score(table).devianceExplained], [fit.devianceExplained], 1e-6);
  });

  it('scores a table in which a single value stands for a column', () => {
    const fit = fitOf('gaussian', ['a', 'kind']);
    const rows = { a: [0.1, 0.2], y: [1, 2] };
    assert.deepEqual(
      fit.score({ ...rows, kind: 'east' }),
      fit.score({ ...rows, kind: ['east', 'east'] }),
    );
  });

  it('takes a new pair of known levels to be outside', () => {
    const rows = Array.from(y, (y, i) => ({ g: 'aab'[i % 3], h: 'xyx'[i % 3], y }));
    const fit = gam(rows, { y: 'y', terms: [{ random: ['g', 'h'] }] });
    assert.deepEqual([...fit.outside({ g: ['a', 'b', 'b'], h: ['y', 'x', 'y'] })], [0, 0, 1]);
  });

  it('scores the field y, where the rows lack what its function read', () => {
    const rows = Array.from(a, (x, i) => ({ x, v: y[i] }));
    const fit = gam(rows, { y: (row) => row.v > 0, terms: ['x'], family: 'binomial' });
    assert.deepEqual(fit.score(rows.map(({ x, v }) => ({ x, y: v > 0 }))), fit.score(rows));
  });
});

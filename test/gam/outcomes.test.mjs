// Links, estimated dispersions, and the families with parameters of their own.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { accumulator, autoSpline, gam, loadFit } from 'smoothsplines';
import { FAMILIES, rulesOf } from '../../dist/gam/families/index.js';
import { native } from '../../dist/native.js';
import { assertBetween, assertClose, refused, warningCodes } from '../support/assertions.mjs';
import { column, grid, random, wave } from '../support/data.mjs';
import { logistic, mean, OUTCOMES, samplers, shops, TERMS } from '../support/gam-data.mjs';
import { between, forAll } from '../support/properties.mjs';

const table = shops();

describe('links', () => {
  const pairs = FAMILIES.flatMap((family) =>
    Object.keys(rulesOf({ family }).otherLinks).map((link) => ({ family, link })),
  );

  for (const outcome of pairs) {
    const rules = rulesOf(outcome);
    const { family, link } = outcome;

    it(`give the ${family} under the ${link} the deviance of its mean, and that deviance's slope`, () =>
      forAll(200, { y: between(0.02, 0.98), mu: between(0.01, 0.99) }, ({ y, mu }) => {
        const eta = rules.link.etaOf(mu);
        assertClose(rules.link.meanAt(eta), mu, 1e-12, 'the inverse');
        const [below, at, above] = [-1e-6, 0, 1e-6].map((by) =>
          native.gamLoss({ ...outcome, shape: 5, scale: 1, y, weight: 2, eta: eta + by }),
        );
        assertClose(
          1 + at.deviance,
          1 + rules.distribution.deviance(y, mu, 2, { shape: 5 }),
          1e-10,
        );
        const slope = (above.deviance - below.deviance) / 2e-6;
        assertBetween(Math.abs(at.score + slope / 2) / (1 + Math.abs(slope)), 0, 1e-6, 'the gap');
      }));

    it(`fit each level's own mean to the ${family} under the ${link}, and keep it when saved`, () => {
      const fit = gam(table, {
        ...OUTCOMES[family],
        ...outcome,
        y: 'share',
        offset: undefined,
        terms: ['kind'],
      });
      const usual = gam(table, { family, y: 'share', terms: ['kind'] });
      assertClose(fit.fitted(), usual.fitted(), 1e-6);
      assertClose(
        fit.predict(table, { scale: 'link' }),
        usual.fitted().map(rules.link.etaOf),
        1e-6,
      );
      const loaded = loadFit(JSON.stringify(fit));
      assert.equal(loaded.link, link);
      assert.deepEqual(loaded.interval(table), fit.interval(table));
    });
  }

  it('are refused where they do not suit', () => {
    const fit = (options) => () => gam(table, { y: 'wait', terms: ['a'], ...options });
    assert.throws(fit({ link: 'logit' }), refused('OPTION', /its link is .identity. or .log./));
    assert.throws(
      fit({ link: 'log', quantile: 0.5 }),
      refused('OPTION', /link 'log' and quantile/),
    );
    assert.throws(fit({ link: 'log', variance: ['b'] }), refused('OPTION', /identity link/));
    assert.throws(
      () =>
        gam({ a: table.a, y: table.wait.map((y) => -y) }, { y: 'y', terms: ['a'], link: 'log' }),
      refused('RANGE', /the mean of y must be above 0/),
    );
    assert.throws(
      () => accumulator('gam', { y: 'wait', terms: [], link: 'log' }),
      refused('OPTION', /link/),
    );
  });
});

describe('an estimated dispersion', () => {
  it("is Pearson's, and at given lambdas widens the bands by its root", () => {
    const terms = [{ smooth: 'a', knots: 8, lambda: 0.01 }, 'kind'];
    const plain = gam(table, { y: 'bursts', family: 'poisson', terms });
    const quasi = gam(table, { ...OUTCOMES.quasi, terms });
    const pearson = plain.residuals({ kind: 'pearson' }).reduce((sum, r) => sum + r * r, 0);
    assertClose(quasi.dispersion, pearson / (plain.n - plain.df), 1e-6);
    assertClose(
      quasi.interval(table).se,
      plain.interval(table).se.map((se) => se * Math.sqrt(quasi.dispersion)),
      1e-6,
    );
    assert.ok(warningCodes(plain).includes('overdispersion'));
    assert.ok(!warningCodes(quasi).includes('overdispersion') && Number.isNaN(quasi.aic));
  });

  it('is named by a warning when shares have no trials, and then finds their curve', () => {
    const { uniform, normal } = random(46);
    const x = column(200, uniform);
    const y = x.map((u) => 1 / (1 + Math.exp(1 - 0.8 * Math.sin(9 * u) + 0.3 * normal())));
    const options = { y: 'y', terms: ['x'], family: 'binomial' };
    const warning = gam({ x, y }, options).warnings.find(({ code }) => code === 'underdispersion');
    assert.match(warning.message, /dispersion: 'estimate'/);
    const fit = gam({ x, y }, { ...options, dispersion: 'estimate' });
    assert.deepEqual(warningCodes(fit), []);
    const errors = x.map((u) => (fit.predict(u) - logistic(0.8 * Math.sin(9 * u) - 1)) ** 2);
    // A constant is 0.11 off.
    assertBetween(Math.sqrt(mean(errors)), 0, 0.02, 'the error');
    assert.deepEqual(warningCodes(gam(table, { ...OUTCOMES.binomial, terms: TERMS })), []);
  });
});

describe('amounts with zeros, and shares', () => {
  const n = 6000;
  const draw = samplers(random(3));
  const x = column(n, draw.uniform);
  const cases = {
    tweedie: [(u) => draw.tweedie(Math.exp(1 + wave(u)), 0.7), 'power', 1.5],
    beta: [(u) => draw.beta(logistic(wave(u)), 9), 'theta', 9],
  };

  for (const [family, [at, parameter, truth]] of Object.entries(cases)) {
    it(`finds the ${parameter} of the ${family}, whose prediction band leaves 5% above it`, () => {
      const fit = autoSpline(x, x.map(at), { family });
      assertClose(fit[parameter], truth, 0.04, parameter);
      const fresh = x.map(at);
      const { lower, upper } = fit.interval(x, { kind: 'prediction', level: 0.9 });
      assertBetween(mean(fresh.map((y, i) => Number(y > upper[i]))), 0.04, 0.06, 'above');
      assertBetween(mean(fresh.map((y, i) => Number(y < lower[i]))), 0.03, 0.06, 'below');
      assert.equal(autoSpline(x, fresh, { family, [parameter]: truth })[parameter], truth);
    });
  }

  it("names the row that is outside a family's domain, and a family that takes it", () => {
    const fit = (family, y) => () => autoSpline([1, 2, 3, 4], [0.5, 0.2, y, 0.3], { family });
    assert.throws(fit('gamma', 0), refused('RANGE', /y\[2\].*'tweedie'/));
    assert.throws(fit('tweedie', -1), refused('RANGE', /y\[2\].*'gaussian'/));
    assert.throws(fit('beta', 1), refused('RANGE', /y\[2\].*'binomial'/));
    assert.throws(fit('binomial', 2), refused('RANGE', /y\[2\].*'poisson'/));
  });

  it('refuses a parameter of another family, or out of range', () => {
    const fit = (options) => () => gam(table, { y: 'share', terms: ['a'], ...options });
    assert.throws(fit({ family: 'beta', power: 1.5 }), refused('OPTION', /only .tweedie. has/));
    assert.throws(fit({ family: 'tweedie', power: 2 }), refused('RANGE', /power must be from/));
    assert.throws(fit({ dispersion: 'estimate' }), refused('OPTION', /.binomial. or .poisson./));
    assert.throws(fit({ levels: [1, 2] }), refused('OPTION', /.ordinal. has levels/));
  });
});

describe('ordered levels', () => {
  const WORDS = ['poor', 'fair', 'good', 'great'];
  const fit = gam(table, { ...OUTCOMES.ordinal, terms: TERMS });
  const worded = { ...table, word: Array.from(table.stars, (stars) => WORDS[stars - 1]) };
  const ofWords = (levels) => gam(worded, { y: 'word', family: 'ordinal', levels, terms: TERMS });

  it('have chances that sum to 1, whose mean is the prediction', () => {
    const chances = fit.probabilities(table);
    const over = (value) =>
      table.a.map((_, i) => chances.reduce((s, p, k) => s + p[i] * value(k), 0));
    assertClose(
      over(() => 1),
      table.a.map(() => 1),
      1e-12,
    );
    assertClose(
      over((k) => fit.levels[k]),
      fit.predict(table),
      1e-12,
    );
    const { lower, upper } = fit.interval(table);
    assert.ok(lower.every((low, i) => low > 1 && low < upper[i] && upper[i] < 4));
  });

  it('are the binomial when there are two', () => {
    const [two, binomial] = ['ordinal', 'binomial'].map((family) =>
      gam(table, { y: 'flag', family, terms: TERMS }),
    );
    assertClose(two.probabilities(table)[1], binomial.predict(table), 1e-6);
    assertClose([two.deviance, two.aic], [binomial.deviance, binomial.aic], 1e-6);
  });

  it('are fitted alike as words, in either order, and with a level that no row has', () => {
    const expected = fit.probabilities(table);
    const saved = loadFit(JSON.stringify(ofWords(WORDS.toReversed())));
    assert.deepEqual(saved.levels, WORDS.toReversed());
    saved.probabilities(table).forEach((p, k) => assertClose(p, expected[3 - k], 1e-5));
    const spare = ofWords(WORDS.toSpliced(2, 0, 'so-so')).probabilities(table);
    assert.ok(spare[2].every((p) => p === 0));
    assertClose(spare[3], expected[2], 1e-9);
  });

  it('have a null deviance that is the deviance of no terms, with weights too', () => {
    const options = { ...OUTCOMES.ordinal, weights: table.stars };
    const { deviance, devianceExplained } = gam(table, { ...options, terms: ['a'] });
    const flat = gam(table, { ...options, terms: [] });
    assertClose(deviance / (1 - devianceExplained), flat.deviance, 1e-8);
  });

  it('refuse words without an order, a word outside it, and too many values', () => {
    assert.throws(() => ofWords(undefined), refused('OPTION', /levels must be the words of word/));
    assert.throws(() => ofWords(WORDS.slice(1)), refused('LEVEL', /word\[\d+\].*poor/));
    assert.throws(() => ofWords(['poor', 'poor']), refused('OPTION', /distinct/));
    assert.throws(
      () => autoSpline(grid(50), grid(50), { family: 'ordinal' }),
      refused('LIMIT', /from 2 to 32/),
    );
    assert.throws(() => fit.predict(table, { derivative: { a: 1 } }), refused('RANGE', /'link'/));
  });
});

describe("mgcv's answers for further families and random terms", () => {
  const cases = JSON.parse(
    readFileSync(new URL('../reference/families.json', import.meta.url), 'utf8'),
  );
  const largest = (gaps) => Math.max(...gaps.map(Math.abs));

  for (const { name, columns, options, at, mgcv } of cases) {
    it(`are within a small share of a standard error: ${name}`, () => {
      const fit = gam(columns, options);
      for (const [parameter, value] of Object.entries(mgcv.parameters ?? {}))
        assertClose(fit[parameter], value, 0.05, parameter);
      if (mgcv.probabilities) {
        const gaps = fit
          .probabilities(at)
          .map((p, k) => largest(p.map((own, i) => own - mgcv.probabilities[k][i])));
        return assertBetween(largest(gaps), 0, 0.01, 'the gap in a probability');
      }
      const { fit: link, se } = fit.interval(at, { scale: 'link' });
      assertBetween(largest(link.map((own, i) => (own - mgcv.link[i]) / mgcv.se[i])), 0, 0.15);
      assertBetween(largest(se.map((own, i) => own / mgcv.se[i] - 1)), 0, 0.15, 'the errors');
    });
  }

  it('gives a Tweedie an AIC at the least power', () => {
    const { uniform, poisson } = samplers(random(5));
    const x = column(300, uniform);
    const table = { x, y: x.map((value) => poisson(20 * value)) };
    for (const power of [1.001, 1.003, 1.007])
      assert.ok(
        Number.isFinite(gam(table, { y: 'y', terms: ['x'], family: 'tweedie', power }).aic),
      );
  });
});

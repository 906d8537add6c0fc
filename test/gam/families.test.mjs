// What every family must do.
import assert from 'node:assert/strict';
import { gam } from 'smoothsplines';
import { FAMILIES, rulesOf } from '../../dist/gam/families/index.js';
import { native } from '../../dist/native.js';
import { assertBetween, assertClose } from '../support/assertions.mjs';
import { column, grid } from '../support/data.mjs';
import { logistic, OUTCOMES, pick, shops, slice } from '../support/gam-data.mjs';
import { between, forAll } from '../support/properties.mjs';

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** log Gamma, by Stirling's series far from 0. */
function logGamma(z) {
  if (z < 30) return logGamma(z + 1) - Math.log(z);
  return (
    (z - 0.5) * Math.log(z) - z + Math.log(2 * Math.PI) / 2 + 1 / (12 * z) - 1 / (360 * z ** 3)
  );
}

/**
 * `y` maps a share to a y in the domain. `logDensity` is a row's, at the fit's own parameters.
 * `countsRepeats` says that its dispersion is known, so that even its lambdas are those of repeated rows.
 */
const CASES = {
  gaussian: {
    y: (u) => 6 * u - 3,
    hasUnit: true,
    logDensity(y, mean, weight, { deviance, n }) {
      const variance = deviance / n / weight;
      return -(Math.log(2 * Math.PI * variance) + (y - mean) ** 2 / variance) / 2;
    },
  },
  binomial: {
    y: (u) => u,
    countsRepeats: true,
    logDensity: (y, mean, weight) => weight * Math.log(y ? mean : 1 - mean),
  },
  poisson: {
    y: (u) => Math.floor(20 * u),
    countsRepeats: true,
    logDensity: (y, mean, weight) => weight * (y * Math.log(mean) - mean - logGamma(y + 1)),
  },
  negativeBinomial: {
    y: (u) => Math.floor(20 * u),
    shape: 2.5,
    countsRepeats: true,
    logDensity: (y, mean, weight, { theta }) =>
      weight *
      (logGamma(y + theta) -
        logGamma(theta) -
        logGamma(y + 1) +
        theta * Math.log(theta / (theta + mean)) +
        y * Math.log(mean / (theta + mean))),
  },
  gamma: {
    y: (u) => 0.1 + 5 * u,
    hasUnit: true,
    logDensity(y, mean, weight, { deviance, n }) {
      const k = (weight * n) / deviance;
      return k * Math.log((k * y) / mean) - (k * y) / mean - Math.log(y) - logGamma(k);
    },
  },
  inverseGaussian: {
    y: (u) => 0.1 + 5 * u,
    hasUnit: true,
    logDensity(y, mean, weight, { deviance, n }) {
      const unit = deviance / n / weight;
      return -(Math.log(2 * Math.PI * unit * y ** 3) + (y / mean - 1) ** 2 / (unit * y)) / 2;
    },
  },
  student: {
    y: (u) => 6 * u - 3,
    shape: 4,
    hasUnit: true,
    logDensity(y, mean, weight, fit) {
      const { shape: nu, spread } = fit.toJSON().content;
      const square = spread ** 2 / weight;
      return (
        logGamma((nu + 1) / 2) -
        logGamma(nu / 2) -
        Math.log(Math.PI * nu * square) / 2 -
        ((nu + 1) / 2) * Math.log1p((y - mean) ** 2 / (nu * square))
      );
    },
  },
  tweedie: {
    y: (u) => Math.max(0, 6 * u - 1),
    shape: 1.4,
    hasUnit: true,
    logDensity(y, mean, weight, fit) {
      const { shape: p, spread } = fit.toJSON().content;
      const count = (weight * mean ** (2 - p)) / ((2 - p) * spread);
      const each = (2 - p) / (p - 1);
      const rate = (count * each) / mean;
      const withParts = (j) =>
        j * Math.log(count) -
        logGamma(j + 1) +
        j * each * Math.log(rate * y) -
        rate * y -
        logGamma(j * each);
      return y === 0
        ? -count
        : Math.log(sum(column(300, (j) => Math.exp(withParts(j + 1) - count))) / y);
    },
  },
  beta: {
    y: (u) => 0.01 + 0.98 * u,
    shape: 7,
    logDensity(y, mean, weight, { theta }) {
      const [a, b] = [mean * theta * weight, (1 - mean) * theta * weight];
      const logNorm = logGamma(a + b) - logGamma(a) - logGamma(b);
      return logNorm + (a - 1) * Math.log(y) + (b - 1) * Math.log(1 - y);
    },
  },
  ordinal: {
    y: (u) => Math.min(2, Math.floor(3 * u)),
    shape: 1.3,
    ordered: { values: Float64Array.of(0, 1, 2), cuts: Float64Array.of(0, 1.3) },
    countsRepeats: true,
    logDensity: (y, _, weight, fit, row) => weight * Math.log(fit.probabilities(row)[y - 1][0]),
  },
  quantile: {
    y: (u) => 6 * u - 3,
    shape: 0.8,
    hasUnit: true,
    logDensity(y, mean, weight, { deviance, n, quantile: tau }) {
      const scale = deviance / (2 * n * weight);
      return (
        Math.log((tau * (1 - tau)) / scale) -
        Math.max(tau * (y - mean), (tau - 1) * (y - mean)) / scale
      );
    },
  },
};

describe('the families', () => {
  it('are all tested here', () => assert.deepEqual(Object.keys(CASES), [...FAMILIES, 'quantile']));
});

const table = shops(400);
const fixed = [{ smooth: 'a', knots: grid(8), lambda: 0.01 }, 'kind'];

for (const [
  name,
  { y: yAt, shape = 1, ordered, hasUnit, countsRepeats, logDensity },
] of Object.entries(CASES)) {
  const options = { ...OUTCOMES[name], offset: undefined };
  const rules = rulesOf({ ...options, ordered });
  const parameters = { shape, spread: 0.7, dispersion: 1 };
  const lossAt = (y, weight, eta) =>
    native.gamLoss({ family: name, shape, scale: 0.7, y, weight, eta });
  const rows = { share: between(0, 1), weight: between(0.2, 5), eta: between(-3, 3) };
  const step = 1e-5;
  const betaCentre = (eta, weight) => {
    const [half, odd] = [0.5, logistic(1)].map((y) => lossAt(y, weight, eta).score);
    return logistic(half / (half - odd));
  };

  describe(`the ${name} family`, () => {
    it('has a score that is minus half the slope of its loss', () =>
      forAll(300, rows, ({ share, weight, eta }) => {
        const [below, at, above] = [-step, 0, step].map((by) =>
          lossAt(yAt(share), weight, eta + by),
        );
        const slope = (above.objective - below.objective) / (2 * step);
        assertBetween(Math.abs(at.score + slope / 2) / (1 + Math.abs(slope)), 0, 1e-7, 'the gap');
      }));

    // The score is linear in some function of y, or odd about the mean, so where it is 0 the
    // curvature is the expected one. Ordered levels have their own curvature at every y.
    it('has the curvature of its loss as its weight, where the score is 0', () =>
      forAll(300, rows, ({ share, weight, eta }) => {
        const y = ordered
          ? yAt(share)
          : name === 'beta'
            ? betaCentre(eta, weight)
            : rules.link.meanAt(eta);
        const [below, at, above] = [-step, 0, step].map((by) => lossAt(y, weight, eta + by));
        assertClose(at.weight, (below.score - above.score) / (2 * step), 1e-4, 'the weight');
      }));

    if (rules.distribution) {
      it('has the same deviance in TypeScript as in native code', () =>
        forAll(300, rows, ({ share, weight, eta }) => {
          const y = yAt(share);
          const deviance = rules.distribution.deviance(
            y,
            rules.link.meanAt(eta),
            weight,
            parameters,
          );
          assertClose(1 + lossAt(y, weight, eta).deviance, 1 + deviance, 1e-10);
        }));
    }

    const weights = column(400, (i) => 1 + (i % 3));
    const repeated = pick(
      table,
      [...weights].flatMap((count, i) => Array(count).fill(i)),
    );
    const linksOf = (fit) => fit.predict(table, { scale: 'link' });

    // Student's scale, a quantile's width and the likeliest power depend on how many rows there are.
    // The mean of several shares has no beta distribution: see beta.test.mjs.
    if (name !== 'beta')
      it('takes a weight as that many rows', () => {
        const isExact = rules.distribution && name !== 'student';
        const terms = countsRepeats ? [{ smooth: 'a', knots: grid(8) }, 'kind'] : fixed;
        const power = rules.shapeOption === 'power' ? shape : undefined;
        const [weighted, plain] = [
          gam(table, { ...options, power, terms, weights }),
          gam(repeated, { ...options, power, terms }),
        ];
        const band = weighted.interval(table, { scale: 'link' });
        const shifts = linksOf(plain).map((eta, i) => Math.abs(eta - band.fit[i]) / band.se[i]);
        assertBetween(Math.max(...shifts), 0, isExact ? 1e-5 : 0.5, 'the shift in standard errors');
        if (isExact) assertClose(weighted.deviance, plain.deviance, 1e-7, 'the deviance');
        if (countsRepeats) assertClose([weighted.df, weighted.aic], [plain.df, plain.aic], 1e-6);
      });

    it('has the AIC of its density, constants and all', () => {
      const fit = gam(table, { ...options, terms: fixed, weights });
      const means = fit.fitted();
      const logLikelihood = sum(
        table[options.y].map((y, i) =>
          logDensity(y, means[i], weights[i], fit, slice(table, i, i + 1)),
        ),
      );
      const others = fit.levels ? fit.levels.length - 2 : Number(rules.hasShape);
      assertClose(fit.aic, 2 * (fit.df + others - logLikelihood), 1e-6);
    });

    if (!hasUnit) return;
    // A few tiny y, to which some of these are very alert.
    const awkward = table[options.y].map((y, i) => (i % 100 === 7 ? 1e-4 * y : y));

    it('gives the same fit in any unit of y, and of the weights', () => {
      for (const terms of [['a'], ['a', 'b']]) {
        const fitIn = (unit, weight) =>
          gam(
            { ...table, v: awkward.map((y) => y * unit), w: awkward.map(() => weight) },
            { ...options, y: 'v', weights: 'w', terms },
          );
        const plain = fitIn(1, 1);
        for (const [unit, weight] of [
          [1e6, 1],
          [1e-6, 1],
          [1, 0.01],
        ]) {
          const fit = fitIn(unit, weight);
          assertClose(
            fit.fitted().map((mean) => mean / unit),
            plain.fitted(),
            1e-5,
          );
          assert.equal(fit.coefficients.length, plain.coefficients.length);
          assertClose(
            fit.aic - 2 * awkward.filter(Boolean).length * Math.log(unit),
            plain.aic,
            1e-5,
            'aic',
          );
        }
      }
    });
  });
}

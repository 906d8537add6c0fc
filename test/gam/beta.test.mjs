// What the beta family does not share with the exponential ones.
import assert from 'node:assert/strict';
import { gam } from 'smoothsplines';
import { native } from '../../dist/native.js';
import { assertBetween, assertClose } from '../support/assertions.mjs';
import { column, random, wave } from '../support/data.mjs';
import { logistic, mean, samplers } from '../support/gam-data.mjs';
import { between, forAll } from '../support/properties.mjs';

describe('a beta fit', () => {
  const draw = samplers(random(1));
  const [x, idle] = [0, 1].map(() => column(1000, draw.uniform));
  const truth = x.map((value) => logistic(wave(value) - 2));
  const options = { y: 'y', family: 'beta', terms: ['x'] };

  it('is the same in any unit of the weights', () => {
    const y = truth.map((share) => draw.beta(share, 50));
    const plain = gam({ x, y }, options);
    for (const unit of [1e-3, 5, 1e6]) {
      const fit = gam({ x, y }, { ...options, weights: x.map(() => unit) });
      assertClose(fit.fitted(), plain.fitted(), 1e-6);
      assertClose([fit.theta * unit, fit.aic], [plain.theta, plain.aic], 1e-5);
      const band = fit.interval({ x: 0.5 }, { kind: 'prediction', weights: unit });
      assertClose([band.upper], [plain.interval({ x: 0.5 }, { kind: 'prediction' }).upper], 1e-5);
    }
  });

  it('takes a weight as precision', () => {
    const w = x.map((_, i) => (i % 2 ? 100 : 1000));
    const y = truth.map((share, i) => draw.beta(share, 0.2 * w[i]));
    const fit = gam({ x, y, w }, { ...options, weights: 'w' });
    assertBetween(fit.theta, 0.17, 0.23);
    assertBetween(fit.df, 5, 20);
    const squares = fit.residuals({ kind: 'pearson' }).map((value) => value ** 2);
    for (const parity of [0, 1])
      assertBetween(mean(squares.filter((_, i) => i % 2 === parity)), 0.8, 1.2);
  });

  it("has a row's deviance that is 0 at its likeliest mean", () =>
    forAll(300, { logit: between(-20, 20), logTheta: between(-3, 12) }, ({ logit, logTheta }) => {
      const row = { family: 'beta', shape: Math.exp(logTheta), scale: 1, y: logistic(logit) };
      const lossAt = (eta) => native.gamLoss({ ...row, weight: 1, eta });
      let [low, high] = [-25, 25];
      while (high - low > 1e-9) {
        const middle = (low + high) / 2;
        [low, high] = lossAt(middle).score > 0 ? [middle, high] : [low, middle];
      }
      assertBetween(lossAt(low).deviance, -1e-7, 1e-7);
    }));

  for (const theta of [1, 3, 10])
    it(`prefers the field that matters, where shares crowd at 0: theta ${theta}`, () => {
      const table = { x, idle, y: truth.map((share) => draw.beta(share, theta)) };
      const [fit, useless] = [['x'], [{ linear: 'idle' }]].map((terms) =>
        gam(table, { ...options, terms }),
      );
      assertBetween(fit.devianceExplained, 0.1, 0.8);
      assertBetween(useless.devianceExplained, 0, 0.02);
      assert.ok(fit.aic < useless.aic - 100);
      const score = fit.score(table);
      assertClose([score.deviance], [fit.deviance], 1e-6);
      assertClose([score.devianceExplained], [fit.devianceExplained], 1e-6);
    });
});

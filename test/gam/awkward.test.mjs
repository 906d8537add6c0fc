// Small tables with every awkwardness at once.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { gam } from 'smoothsplines';
import { assertBetween, warningCodes } from '../support/assertions.mjs';
import { column, random, wave } from '../support/data.mjs';
import { logistic } from '../support/gam-data.mjs';
import { count, forAll } from '../support/properties.mjs';

const FIELDS = {
  even: ({ uniform }) => uniform(),
  skewed: ({ normal }) => Math.exp(2.5 * normal()),
  mostlyZero: ({ uniform }) => (uniform() < 0.85 ? 0 : -Math.log(uniform())),
  fewValues: ({ uniform }) => Math.floor(4 * uniform()),
  oneFar: ({ uniform }, i) => (i === 3 ? 1e4 : uniform()),
};
const SIGNALS = {
  none: () => 0,
  gentle: (a, b) => wave(Math.min(a, 3)) + Math.tanh(b),
  sharp: (a, b, g) => 12 * Math.sign(a - 0.4) * (g % 2),
  rare: (a) => Math.tanh(a) - 4,
};
const amount = (eta, { normal }) => Math.exp(eta + 2 * normal());
const tally = (eta, drawn) => Math.floor(amount(eta, drawn));
const heavy = (eta, { normal }) => eta + normal() / Math.abs(normal());
const OUTCOMES = [
  [{ family: 'gaussian' }, heavy],
  [{ family: 'gaussian', correlation: 'ar1', variance: ['b'] }, heavy],
  [{ family: 'binomial' }, (eta, { uniform }) => Number(uniform() < logistic(eta))],
  [{ family: 'poisson' }, tally],
  [{ family: 'negativeBinomial' }, tally],
  [{ family: 'gamma' }, amount],
  [{ family: 'inverseGaussian' }, amount],
  [{ family: 'student' }, heavy],
  [{ quantile: 0.9 }, heavy],
];
const MODELS = [
  ['a'],
  ['a', 'b'],
  ['a', 'b', { factor: 'g' }],
  [{ linear: 'a' }, { linear: 'b' }, { random: 'g' }],
  [{ tensor: ['a', 'b'] }],
  [{ smooth: 'a', by: 'g' }, { factor: 'g' }],
];

const drawn = {
  seed: count(1, 1e6),
  rows: fc.constantFrom(12, 30, 100, 400),
  a: fc.constantFrom(...Object.keys(FIELDS)),
  b: fc.constantFrom(...Object.keys(FIELDS)),
  signal: fc.constantFrom(...Object.keys(SIGNALS)),
  outcome: count(0, OUTCOMES.length - 1),
  model: count(0, MODELS.length - 1),
  weights: fc.constantFrom(0, 1, 1000),
};

function awkwardCall({ seed, rows, signal, outcome, model, weights, ...fields }) {
  const draws = random(seed);
  // Each field has two values at least.
  const [a, b] = [fields.a, fields.b].map((kind) =>
    column(rows, (i) => (i < 2 ? i : FIELDS[kind](draws, i))),
  );
  const g = Int32Array.from(a, () => 5 * draws.uniform() ** 2);
  const [options, draw] = OUTCOMES[outcome];
  const y = a.map((_, i) => draw(SIGNALS[signal](a[i], b[i], g[i]), draws));
  const w = a.map(() => (weights ? weights * Math.exp(draws.normal()) : 1));
  return [
    { a, b, g, y, w },
    { ...options, y: 'y', weights: 'w', terms: MODELS[model] },
  ];
}

describe('gam on awkward small tables', () => {
  it('is never worse than the intercept alone, and ends within its bounds', () =>
    forAll(3000, drawn, (values) => {
      const [table, options] = awkwardCall(values);
      const fit = gam(table, options);
      assert.ok(fit.fitted().every(Number.isFinite), 'a fitted value is not finite');
      // A quantile minimises a smoothed and scaled loss, and its deviance is the plain one.
      if (options.quantile === undefined)
        assertBetween(fit.devianceExplained, -1e-6, 1, 'the share explained');
      // The budget is 400 passes. The fit that spends the last of it, and one for separation, may end.
      assertBetween(fit.iterations, 1, 1000, 'the passes');
      assertBetween(fit.summary().refits.length, 0, 100, 'the refits');
      if (options.quantile !== undefined && fit.devianceExplained < -0.25)
        assert.notDeepEqual(warningCodes(fit), [], 'a poor quantile has no warning');
    }));

  it('takes no lost digits for a perfect fit, in the search for a correlation', () => {
    const drawn = { seed: 92585, rows: 12, a: 'oneFar', b: 'even', signal: 'gentle' };
    const [table, options] = awkwardCall({ ...drawn, outcome: 1, model: 4, weights: 1 });
    // Rounding error decides what this table's search meets.
    for (let k = 0; k < 130; k++) {
      const fit = gam({ ...table, y: table.y.map((y) => y * (1 + k * 1e-9)) }, options);
      assertBetween(Math.min(...fit.noise(table)), 1e-4, 10, 'the noise');
    }
  });

  it('takes no last step that sends a row with no weight left to infinity', () => {
    const drawn = { seed: 817931, rows: 30, a: 'oneFar', b: 'skewed', signal: 'sharp' };
    const [table, options] = awkwardCall({ ...drawn, outcome: 4, model: 2, weights: 1000 });
    for (let k = 0; k < 12; k++) {
      const fit = gam({ ...table, w: table.w.map((w) => w * (1 + k * 1e-12)) }, options);
      assert.ok(fit.fitted().every(Number.isFinite));
    }
  });

  it('fits a variance whose line overflows at one far row', () => {
    for (const seed of [65, 120, 121]) {
      const { uniform, normal } = random(seed);
      const x = column(20 + (seed % 60), uniform);
      const y = x.map((x) => Math.sin(5 * x) + (0.1 + x) * normal());
      x[0] = 10 ** (1 + (seed % 7));
      const fit = gam({ x, y }, { y: 'y', terms: ['x'], variance: ['x'] });
      assert.ok([fit.aic, ...fit.fitted()].every(Number.isFinite));
    }
  });
});

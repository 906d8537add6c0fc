import assert from 'node:assert/strict';
import fc from 'fast-check';
import * as api from 'smoothsplines';
import { assertBetween } from '../support/assertions.mjs';
import { column, random } from '../support/data.mjs';
import { exercise, oddNumber, oddValue, resultOrCodedError } from '../support/malformed.mjs';
import { count, forAll } from '../support/properties.mjs';
import { samples, someX } from '../support/samples.mjs';

const all = Object.values(samples(60));
const sample = count(0, all.length - 1);
const named = (...names) => fc.dictionary(fc.constantFrom(...names), oddValue, { maxKeys: 2 });
const fitterOptions = named(
  ...[
    'weights',
    'lambda',
    'df',
    'criterion',
    'alpha',
    'missing',
    'keepData',
    'threads',
    'knots',
    'knots',
    'type',
    'rounding',
  ],
  ...['range', 'seed', 'rank', 'monotone', 'levels', 'spar', 'dfOffset', 'tolerance', 'search'],
);

/** What holds of any penalised fit whose null space has the constants. */
function assertSound(fit, x) {
  assertBetween(fit.df, 1 - 1e-6, fit.n + 1e-6, 'df');
  // Under weights that span more than a double's digits, both sums of squares are rounding.
  const weights = fit.data?.weights?.filter((weight) => weight > 0) ?? [1];
  if (Math.max(...weights) < 1e16 * Math.min(...weights))
    assertBetween(fit.rSquared, -1e-6, 1, 'rSquared');
  assert.ok(Number.isFinite(fit.rss) && Number.isFinite(fit.lambda), String(fit));
  assert.ok(fit.predict(fit.knots).every(Number.isFinite), 'a prediction is not finite');
  assert.equal(api.loadFit(JSON.stringify(fit)).df, fit.df);
  exercise(fit, x);
}

describe('malformed calls end in a sound result or a coded error', () => {
  it('with odd options', () => {
    const search = fc.option(
      named('low', 'high', 'tolerance', 'relativeTolerance', 'maxIterations', 'onStep'),
      { nil: undefined, freq: 2 },
    );
    forAll(3000, { sample, odd: fitterOptions, search }, ({ sample, odd, search }) => {
      const { fit, x, model } = all[sample];
      const result = resultOrCodedError(() =>
        fit({ ...(model === 'smoothSpline' && { search }), ...odd }),
      );
      if (result) assertSound(result, x);
    });
  });

  it('with odd values among the rows, on any scale', () => {
    const drawn = {
      sample,
      n: fc.oneof(count(0, 8), count(0, 60)),
      spoils: fc.array(
        fc.record({
          which: count(0, 4),
          row: fc.nat(),
          value: fc.oneof(oddNumber, oddNumber, oddValue),
        }),
        { maxLength: 3 },
      ),
      scales: fc.array(fc.constantFrom(1, 1, 1, 1, 1e-160, 1e-30, 1e30, 1e140, -1), {
        minLength: 5,
        maxLength: 5,
      }),
      missing: fc.constantFrom('omit', 'error'),
      lambda: fc.constantFrom(undefined, undefined, 0, 1e-30, 1, 1e300),
    };
    forAll(3000, drawn, ({ sample, n, spoils, scales, missing, lambda }) => {
      const { model, x, y, options } = all[sample];
      const columns = [y, options.weights, ...(model === 'bigTps' ? x : [x])].map((values, k) =>
        Array.from(values.slice(0, n), (value) =>
          typeof value === 'number' ? value * scales[k] : value,
        ),
      );
      for (const { which, row, value } of spoils) columns[which % columns.length][row % n] = value;
      const [response, weights, ...sites] = columns;
      const used = model === 'bigTps' ? sites : sites[0];
      const fit = resultOrCodedError(() =>
        api[model](used, response, { ...options, weights, missing, lambda }),
      );
      if (fit) assertSound(fit, used);
    });
  });

  it('with x that is clustered to the last digit', () => {
    const drawn = {
      seed: fc.nat(),
      n: count(2, 80),
      gap: count(3, 17),
      model: fc.constantFrom('bigSpline', 'smoothSpline', 'bigTps'),
      lambda: fc.constantFrom(undefined, 0, 1e-12, 1),
    };
    forAll(500, drawn, ({ seed, n, gap, model, lambda }) => {
      const { uniform, normal } = random(seed);
      const x = column(n, () => Math.floor(uniform() * 4) + uniform() * 10 ** -gap);
      const exact = model === 'smoothSpline' ? { tolerance: 0 } : { rounding: false };
      const fit = resultOrCodedError(() => api[model](x, column(n, normal), { ...exact, lambda }));
      if (fit) assertSound(fit, x);
    });
  });

  it('with odd arguments to every function', () => {
    const functions = Object.entries(api).filter(
      ([name]) => /^[a-z]/.test(name) && !/Async|Sql/.test(name),
    );
    const argument = fc.oneof(
      oddValue,
      fc.constantFrom('bigSpline', 'bigTps', 'ordSpline'),
      fitterOptions,
      named('x', 'y', 'group'),
      named('order', 'derivative', 'range', 'periodic', 'ridge', 'bernoulli'),
    );
    forAll(
      4000,
      { which: count(0, functions.length - 1), args: fc.array(argument, { maxLength: 5 }) },
      ({ which, args }) => resultOrCodedError(() => functions[which][1](...args)),
    );
  });

  it("with odd arguments to a fit's methods", () => {
    const fits = all.map(({ fit }) => fit());
    const drawn = {
      sample,
      method: fc.constantFrom('predict', 'interval', 'design', 'integrate'),
      x: fc.option(oddValue),
      options: fc.oneof(
        named('derivative', 'effect', 'out', 'level', 'kind', 'seed', 'draws'),
        oddValue,
      ),
    };
    forAll(4000, drawn, ({ sample, method, x, options }) =>
      resultOrCodedError(() => fits[sample][method]?.(x ?? someX(all[sample].x, 0, 3), options)),
    );
  });

  it('with odd options and chunks for an accumulator', () => {
    const drawn = {
      sample,
      odd: fitterOptions,
      later: fitterOptions,
      chunk: fc.array(oddValue, { maxLength: 3 }),
    };
    forAll(2000, drawn, ({ sample, odd, later, chunk }) => {
      const { model, x, y, options } = all[sample];
      const fixed =
        /Spline$/.test(model) && model !== 'ordSpline'
          ? { range: [0, 1] }
          : model === 'bigTps'
            ? { rounding: 0.1 }
            : {};
      const sums = resultOrCodedError(() =>
        api.accumulator(model, { ...options, weights: undefined, ...fixed, ...odd }),
      );
      if (!sums) return;
      resultOrCodedError(() => sums.add(x, y));
      resultOrCodedError(() => sums.add(...chunk));
      const fit = resultOrCodedError(() => api.loadAccumulator(JSON.stringify(sums)).fit(later));
      if (fit) assertSound(fit, x);
    });
  });
});

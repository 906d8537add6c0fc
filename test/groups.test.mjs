import assert from 'node:assert/strict';
import * as api from 'smoothsplines';
import { refused } from './support/assertions.mjs';
import { sine } from './support/data.mjs';
import { itHoldsFor } from './support/fitters.mjs';
import { itLong } from './support/form.mjs';
import { samples } from './support/samples.mjs';

const { fitGroups, fitGroupsAsync, smoothSpline } = api;
const saved = ({ fits }) => [...fits].map(([key, fit]) => [key, fit.toJSON().checksum]);
const { x, y } = sine(900);
const names = Array.from(x, (_, i) => ['c', 'a', 'b'][i % 3]);

describe('fitGroups', () => {
  itHoldsFor(
    samples(900),
    'gives each key the fit of its own rows, also in the background',
    async (sample) => {
      const { model, x, y, options } = sample;
      const grouped = fitGroups(model, x, y, names, options);
      assert.deepEqual([...grouped.fits.keys()], ['c', 'a', 'b']);
      for (const [key, fit] of grouped.fits) {
        const own = (values) =>
          typeof values[0] === 'object'
            ? values.map(own)
            : values.filter((_, i) => names[i] === key);
        const alone = api[model](own(x), own(y), { ...options, weights: own(options.weights) });
        assert.deepEqual(fit.toJSON(), alone.toJSON());
        assert.deepEqual(fit.residuals(), alone.residuals());
      }
      assert.deepEqual(saved(await fitGroupsAsync(model, x, y, names, options)), saved(grouped));
    },
  );

  it('reports a group that cannot be fitted, by its row in the whole input, and fits the rest', async () => {
    for (const run of [fitGroups, fitGroupsAsync]) {
      const { fits, errors } = await run(
        'smoothSpline',
        x,
        y.with(400, NaN),
        names.with(0, 'lone'),
      );
      assert.deepEqual([...fits.keys()], ['b', 'c']);
      assert.deepEqual(
        [...errors].map(([key, { code }]) => [key, code]),
        [
          ['lone', 'ERR_SPLINE_DEGENERATE'],
          ['a', 'ERR_SPLINE_MISSING'],
        ],
      );
      assert.match(errors.get('a').message, /y\[400\]/);
    }
  });

  it('lets an unknown level or a string spoil only its own group', async () => {
    const grades = Array.from(x, (u) => (u < 0.5 ? 'low' : 'high')).with(4, 'odd');
    for (const run of [fitGroups, fitGroupsAsync]) {
      const { fits, errors } = await run('ordSpline', grades, [...y].with(5, 'n/a'), names, {
        levels: ['low', 'high'],
      });
      assert.deepEqual([...fits.keys()], ['c']);
      assert.match(errors.get('a').message, /x\[4\].*'odd'/);
      assert.match(errors.get('b').message, /y\[5\].*'n\/a'/);
      assert.equal(fits.get('c').residuals().length, 300);
    }
  });

  it('keeps keys of different types apart, and joins equal Dates', () => {
    const kinds = [() => 1, () => '1', () => 1n, () => true, () => new Date(1), () => 1.5];
    const { fits } = fitGroups(
      'bigSpline',
      x,
      y,
      Array.from(x, (_, i) => kinds[i % 6]()),
    );
    assert.deepEqual(
      [...fits].map(([key, fit]) => [key, fit.n]),
      kinds.map((kind) => [kind(), 150]),
    );
  });

  it('refuses a missing key, or leaves its row out', () => {
    const holed = names.with(3, null);
    assert.throws(() => fitGroups('bigSpline', x, y, holed), refused('MISSING', /keys\[3\]/));
    assert.equal(fitGroups('bigSpline', x, y, holed, { missing: 'omit' }).fits.get('c').n, 299);
    assert.throws(() => fitGroups('bigSpline', x, y, names.slice(1)), refused('LENGTH', /keys/));
  });

  it('takes a table, a function for the knots, and no rows at all', () => {
    const knots = (distinct) => distinct / 50;
    const { fits } = fitGroups(
      'smoothSpline',
      { x, y, names },
      { x: 'x', y: 'y', group: 'names', knots },
    );
    assert.equal(fits.get('a').knots.length, 6);
    assert.equal(fitGroups('smoothSpline', [], [], []).fits.size, 0);
  });

  itLong('delivers every one of many batches from the background, and can be aborted', async () => {
    const long = sine(600_000);
    const keys = long.x.map((_, i) => i % 1000);
    const shares = [];
    const grouped = await fitGroupsAsync('smoothSpline', long.x, long.y, keys, {
      onProgress: (share) => shares.push(share),
    });
    assert.equal(grouped.fits.size, 1000);
    const last = (values) => values.filter((_, i) => keys[i] === 999);
    assert.deepEqual(
      grouped.fits.get(999).toJSON(),
      smoothSpline(last(long.x), last(long.y)).toJSON(),
    );
    assert.ok(shares.length > 2 && shares.at(-1) === 1);
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    await assert.rejects(
      fitGroupsAsync('smoothSpline', long.x, long.y, keys, options),
      refused('ABORTED'),
    );
  });
});

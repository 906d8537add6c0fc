import assert from 'node:assert/strict';
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import * as api from 'smoothsplines';
import { assertClose, refused, warningCodes } from './support/assertions.mjs';
import { grid, sine, surface } from './support/data.mjs';
import { itHoldsFor } from './support/fitters.mjs';
import { count, forAll } from './support/properties.mjs';
import { someX, summable } from './support/samples.mjs';
import { resealed } from './support/saved.mjs';

const { accumulator, loadAccumulator } = api;
const N = 1500;
const all = summable(N);
const { x, y, weights } = sine(N);
const text = (sums) => JSON.stringify(sums);

describe('an accumulator', () => {
  itHoldsFor(
    all,
    'gives the one-call fit for any split, merged in any order',
    ({ model, x, y, options }) => {
      const drawn = {
        cuts: fc.array(count(0, N), { minLength: 1, maxLength: 5 }),
        picks: fc.array(fc.nat(), { minLength: 12, maxLength: 12 }),
        offset: fc.constantFrom(0, 1e9),
        step: fc.constantFrom(0, 30),
        criterion: fc.constantFrom('gcv', 'reml'),
      };
      forAll(12, drawn, ({ cuts, picks, offset, step, criterion }) => {
        const ends = [0, ...cuts.toSorted((a, b) => a - b), N];
        // Shards differ in level by `step`.
        const shifted = y.map(
          (value, i) => (1 + step) * value + offset + step * (ends.findIndex((end) => end > i) % 2),
        );
        const shards = ends
          .slice(1)
          .map((last, k) =>
            accumulator(model, options).add(
              ...[x, shifted, weights].map((values) => someX(values, ends[k], last)),
            ),
          );
        while (shards.length > 1) {
          const [taken] = shards.splice(picks.pop() % shards.length, 1);
          shards[picks.pop() % shards.length].merge(loadAccumulator(text(taken)));
        }
        const fit = shards[0].fit({ criterion });
        const expected = api[model](x, shifted, { ...options, weights, criterion });
        assert.equal(fit.n, N);
        for (const name of ['df', 'sigma']) assertClose(fit[name], expected[name], 1e-9, name);
        // Near 1e9, doubles are 1.2e-7 apart.
        const centred = (values) => values.map((value) => value - offset);
        assertClose(centred(fit.predict(x)), centred(expected.fitted()), offset ? 3e-7 : 1e-9);
        assertClose(fit.interval(x).se, expected.interval(x).se, 1e-9, 'se');
      });
    },
  );

  itHoldsFor(
    all,
    'is untouched by a refused chunk, and fits again after more rows',
    ({ model, x, y, options }) => {
      const sums = accumulator(model, options);
      assert.throws(() => sums.fit(), refused('NO_DATA'));
      sums.add(someX(x, 0, 700), y.slice(0, 700));
      const before = text(sums);
      assert.throws(() => sums.add(x, y.with(N - 1, NaN)), refused('MISSING', /y\[1499\]/));
      assert.throws(
        () =>
          sums.add(
            x,
            y.map((value) => value * 1e170),
          ),
        refused('RANGE'),
      );
      assert.equal(sums.fit().n, 700);
      assert.equal(text(sums), before);
      assertClose(
        sums.add(someX(x, 700), y.slice(700)).fit().df,
        api[model](x, y, options).df,
        1e-9,
      );
    },
  );

  itHoldsFor(all, 'counts exactly past 2^32 rows', ({ model, x, y, options }) => {
    const sums = accumulator(model, options).add(x, y);
    const lambda = sums.fit().lambda;
    for (let doubling = 0; doubling < 23; doubling++) sums.merge(sums);
    const fit = sums.fit({ lambda: model === 'smoothSpline' ? lambda * 2 ** 23 : lambda });
    assertClose(fit.predict(x), api[model](x, y, options).fitted(), 1e-8);
    assert.equal(loadAccumulator(text(sums.add(someX(x, 0, 1), [0]))).n, N * 2 ** 23 + 1);
  });

  it('refuses rows outside the range, or counts them and leaves them out', () => {
    const range = [0.25, 1];
    assert.throws(
      () => accumulator('bigSpline', { range }).add(x, y),
      refused('RANGE', /within the range/),
    );
    const sums = accumulator('bigSpline', { range, outside: 'omit', missing: 'omit' })
      .add(x, y)
      .add([0.5], [null]);
    const outside = x.filter((value) => value < 0.25).length;
    assert.deepEqual(
      [sums.n, loadAccumulator(text(sums)).omitted],
      [N - outside, { missing: 1, outside }],
    );
    assert.deepEqual(warningCodes(sums.fit()), ['rows-omitted', 'rows-omitted']);
  });

  it('warns when the range leaves nearly all the rows in one cell', () => {
    const sums = accumulator('bigSpline', { range: [0, 1000] }).add(x.with(0, 1000), y);
    assert.ok(warningCodes(sums.fit()).includes('rounding-too-coarse'));
  });

  it('says what must be fixed beforehand', () => {
    assert.throws(() => accumulator('bigSpline'), refused('OPTION', /range must be given/));
    assert.throws(
      () => accumulator('smoothSpline', { range: [0, 1] }),
      refused('OPTION', /knots must be/),
    );
    assert.throws(
      () => accumulator('bigTps', {}),
      refused('OPTION', /knots as coordinate columns, or rounding/),
    );
    assert.throws(() => accumulator('ordSpline', { df: 3 }), refused('OPTION', /passed to fit/));
    assert.throws(() => accumulator('loess'), refused('OPTION', /model must be/));
  });

  it('spaces a count of knots evenly when it does not round', () => {
    for (const [model, more] of [['bigSpline', { rounding: false }], ['smoothSpline']])
      assertClose(
        accumulator(model, { range: [-1, 1], knots: 9, ...more })
          .add(x, y)
          .fit().knots,
        grid(9, -1, 1),
        1e-15,
      );
  });

  it('names the setting that stops a merge', () => {
    const made = (options) =>
      accumulator('bigSpline', { range: [0, 1], knots: [0.2, 0.5], ...options });
    assert.throws(
      () => made().merge(made({ range: [0, 2] })),
      refused('MISMATCH', /same range.*\[ 0, 2 \]/),
    );
    assert.throws(
      () => made().merge(made({ knots: [0.2, 0.6] })),
      refused('MISMATCH', /knots\[1\].*0.5.*0.6/),
    );
    assert.throws(() => made().merge(accumulator('ordSpline')), refused('MISMATCH', /same model/));
    assert.throws(() => made().merge(made().toJSON()), refused('TYPE', /loadAccumulator/));
  });

  it('drains chunks and Arrow record batches', async () => {
    const made = () => accumulator('bigSpline', { range: [0, 1] });
    const parts = [0, 500, 1000].map((first) => ({
      x: x.slice(first, first + 500),
      y: y.slice(first, first + 500),
    }));
    const expected = text(parts.reduce((sums, part) => sums.add(part.x, part.y), made()));
    async function* stream() {
      for (const part of parts) yield [part.x, part.y];
    }
    const batches = arrow.RecordBatchReader.from(
      arrow.tableToIPC(
        new arrow.Table(parts.flatMap((part) => arrow.tableFromArrays(part).batches)),
      ),
    );
    assert.equal(text(await made().addAll(stream())), expected);
    assert.equal(text(await made().addAll(parts)), expected);
    assert.equal(text(await made().addAll(batches, { x: 'x', y: 'y' })), expected);
  });
});

describe('the basis of saved cross-products', () => {
  const { x, y } = surface(600);
  const sites = surface(12, 2, { seed: 9 }).x;
  const start = (gap) =>
    accumulator('bigTps', { knots: sites.map((column) => [...column, column[0] + gap]) });
  const cardinalsAt = (gap) => start(gap).toJSON().content.sums.cardinals;
  const rows = (from, to) => [x.map((column) => column.slice(from, to)), y.slice(from, to)];

  /** Two gaps between the closest knots that differ by rounding alone, and get different bases. */
  function straddle(narrow, wide) {
    const above = cardinalsAt(wide);
    assert.notEqual(cardinalsAt(narrow), above);
    for (let step = 0; step < 50; step++) {
      const middle = Math.sqrt(narrow * wide);
      if (cardinalsAt(middle) === above) wide = middle;
      else narrow = middle;
    }
    return [narrow, wide];
  }

  /** Sums as a machine would save them that puts the knots of `gap` on the side of `other`. */
  function fromElsewhere(gap, other, ...chunk) {
    const saved = start(other)
      .add(...chunk)
      .toJSON();
    const { options } = start(gap).toJSON().content;
    return loadAccumulator(resealed(saved, { ...saved.content, options }));
  }

  const curveOf = (sums) => sums.fit({ lambda: 1e-4 }).predict(x);

  it('survives loading, adding and merging where rounding decides it', () => {
    const gaps = straddle(1e-5, 0.1);
    for (const [gap, other] of [gaps, gaps.toReversed()]) {
      const expected = curveOf(start(gap).add(x, y));
      const half = () => fromElsewhere(gap, other, ...rows(0, 300));
      assertClose(curveOf(fromElsewhere(gap, other, x, y)), expected, 1e-6);
      assertClose(curveOf(half().add(...rows(300))), expected, 1e-6);
      assertClose(
        curveOf(
          start(gap)
            .add(...rows(300))
            .merge(half()),
        ),
        expected,
        1e-6,
      );
    }
  });

  it('opens, but is not merged, where rounding decides whether two knots are one', () => {
    const [one, two] = straddle(1e-12, 1e-5);
    assertClose(curveOf(fromElsewhere(two, one, x, y)), curveOf(start(one).add(x, y)), 1e-6);
    for (const [gap, other] of [
      [one, two],
      [two, one],
    ])
      assert.throws(
        () => fromElsewhere(gap, other, x, y).add(x, y),
        refused('MISMATCH', /Drop one/),
      );
    // The penalty of the direction between them is itself known to only two digits.
    assertClose(curveOf(fromElsewhere(one, two, x, y)), curveOf(start(two).add(x, y)), 0.01);
  });

  it('is inferred for version 1, and required of version 2', () => {
    for (const gap of [1e-4, 0.1]) {
      const saved = start(gap).add(x, y).toJSON();
      const bare = structuredClone(saved.content);
      delete bare.sums.cardinals;
      assert.deepEqual(loadAccumulator({ ...resealed(saved, bare), version: 1 }).toJSON(), saved);
      assert.throws(() => loadAccumulator(resealed(saved, bare)), refused('FORMAT', /cardinals/));
    }
  });
});

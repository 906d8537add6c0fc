// Polars frames and series. .ci/databases installs Polars, and runs this.
import assert from 'node:assert/strict';
import { bigSpline, bigSplineAsync, fitGroups, ordSpline } from 'smoothsplines';
import { refused } from '../support/assertions.mjs';
import { sine } from '../support/data.mjs';
import {
  assertField,
  assertSameBits,
  doublesIn,
  requireEngine,
  valuesIn,
} from '../support/tables.mjs';

const pl = requireEngine('nodejs-polars');
const { x, y, weights } = sine(60);
const series = (values, ...types) =>
  types.reduce((cast, type) => cast.cast(type), pl.Series('a', values));

describe('Polars', () => {
  const grade = Array.from(x, (value) => 'abc'[Math.floor(3 * value)]);
  const frame = pl.DataFrame({ x: [...x], y: [...y], w: [...weights], grade });

  it('gives the fit of its columns, as a frame or as series', async () => {
    const expected = bigSpline(x, y, { weights });
    assertSameBits(bigSpline(frame, { x: 'x', y: (row) => row.y, weights: 'w' }), expected);
    const [a, b, w] = frame.getColumns();
    assertSameBits(await bigSplineAsync(a, b, { weights: w }), expected);
    assert.deepEqual(expected.predict(a.slice(5, 9)), expected.predict(x.slice(5, 14)));
    const levels = ['a', 'b', 'c'];
    assertSameBits(
      ordSpline(frame, { x: 'grade', y: 'y', levels }),
      ordSpline(grade, y, { levels }),
    );
    assert.equal(fitGroups('bigSpline', frame, { x: 'x', y: 'y', group: 'grade' }).fits.size, 3);
  });

  it('gives every kind of number, with null as missing', () => {
    for (const type of [pl.Int8, pl.UInt16, pl.Int32, pl.Int64, pl.UInt64, pl.Float32]) {
      assert.deepEqual(doublesIn(series([1, null, 3], type)), [1, NaN, 3]);
      assert.deepEqual(doublesIn(series([1, 2], type)), [1, 2]);
    }
    assert.deepEqual(doublesIn(series([100.25, null, -1.25], pl.Decimal(18, 2))), [
      100.25,
      NaN,
      -1.25,
    ]);
  });

  it('keeps long integers apart', () => {
    const ids = [2n ** 60n, 2n ** 60n + 1n, null];
    assert.deepEqual(
      valuesIn(
        series(
          ids.map((id) => id && String(id)),
          pl.Int64,
        ),
      ),
      ids,
    );
  });

  it('gives dates and times of every unit and zone as epoch milliseconds', () => {
    assert.deepEqual(doublesIn(series([-2, null], pl.Int32, pl.Date)), [-2 * 86_400_000, NaN]);
    for (const [type, time] of [
      [pl.Datetime('ms'), -1250],
      [pl.Datetime('us'), -1.25],
      [pl.Datetime('us', 'Asia/Tokyo'), -1.25],
      [pl.Datetime('ns'), -0.00125],
    ]) {
      assertField(series([-1250], pl.Int64, type).toFrame(), 'a', [time]);
      assert.deepEqual(doublesIn(series([null, -1250], pl.Int64, type)), [NaN, time]);
    }
    const times = Array.from({ length: 50 }, (_, i) => 1700000000123 + i);
    const ticks = times.map((time) => `${time}000000`);
    assert.deepEqual(doublesIn(series(ticks, pl.Int64, pl.Datetime('ns'))), times);
  });

  it('gives booleans, strings and categories as they are', () => {
    assertField(series([true, null, false]).toFrame(), 'a', [true, null, false]);
    assertField(series(['b', null, 'a']).toFrame(), 'a', ['b', null, 'a']);
    assertField(series(['b', null, 'a'], pl.Categorical).toFrame(), 'a', ['b', null, 'a']);
    assert.throws(() => doublesIn(series([true])), refused('TYPE', /got true/));
    assert.throws(() => doublesIn(series(['1'])), refused('TYPE', /never parsed/));
  });

  it('is refused for other types, unless they are in columns that are not read', () => {
    const time = series([...x], pl.Int64, pl.Time);
    assert.throws(() => bigSpline(time, y), refused('TYPE', /^x must hold .* series of Time/));
    assertSameBits(
      bigSpline(frame.withColumn(time), { x: (row) => row.x, y: 'y' }),
      bigSpline(x, y),
    );
    assert.throws(() => bigSpline(frame.lazy(), { x: 'x', y: 'y' }), refused('TYPE', /Collect it/));
    assert.throws(() => bigSpline(frame, { x: 'X', y: 'y' }), refused('OPTION', /'x', 'y', 'w'/));
  });
});

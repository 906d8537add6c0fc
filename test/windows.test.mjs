// Long plain arrays and arrays of rows are converted in blocks.
import assert from 'node:assert/strict';
import { bigSpline, ordSpline } from 'smoothsplines';
import { native } from '../dist/native.js';
import { refused, warningCodes } from './support/assertions.mjs';
import { runScenario } from './support/child.mjs';
import { grid, sine } from './support/data.mjs';
import { itLong } from './support/form.mjs';

describe('long plain arrays', () => {
  const n = 2 ** 19 + 12_345;
  const last = n - 2;
  let typed, x, y;
  before(() => {
    typed = sine(n);
    [x, y] = [typed.x, typed.y].map((values) => Array.from(values));
  });

  it('give the bits of typed arrays, on any number of threads', () => {
    const { weights } = typed;
    for (const options of [
      {},
      { threads: 1, weights },
      { rounding: false, knots: grid(9, 0.1, 0.9) },
    ])
      assert.deepEqual(
        bigSpline(x, y, options).toJSON(),
        bigSpline(typed.x, typed.y, options).toJSON(),
      );
    const levels = x.map((u) => Math.round(20 * u));
    assert.deepEqual(
      ordSpline(levels, typed.y).toJSON(),
      ordSpline(Int8Array.from(levels), typed.y).toJSON(),
    );
  });

  it('give the same bits however the engine stores them', () => {
    const whole = typed.x.map((u) => Math.round(1000 * u));
    const gaps = [0, 77, 70_000, last];
    const gappy = typed.y.map((value, i) => (gaps.includes(i) ? NaN : value));
    const options = { missing: 'omit' };
    const curveOf = (...rows) => bigSpline(...rows, options).interval([3, 500, 990]);
    const expected = curveOf(whole, gappy);
    const withGaps = (gap) => Array.from(gappy, (value) => (Number.isNaN(value) ? gap : value));
    const holey = Array.from(gappy);
    for (const i of gaps) Reflect.deleteProperty(holey, i);
    for (const [plainX, plainY] of [
      [Array.from(Int32Array.from(whole)), withGaps(NaN)],
      [[null, ...whole].slice(1), withGaps(null)],
      [Object.freeze(Array.from(whole)), withGaps(undefined)],
      [Array.from(whole), holey],
      [Array.from(whole, (time) => new Date(time)), holey],
    ])
      assert.deepEqual(curveOf(plainX, plainY), expected);
  });

  itLong('stay unboxed, whatever other arrays have been read', async () => {
    const nodeFlags = ['--allow-natives-syntax', '--no-concurrent-recompilation'];
    assert.equal(await runScenario('boxing', [], { nodeFlags }), 'onceWithNull');
  });

  it('name a bad or wild value by its place in the whole', () => {
    assert.throws(
      () => bigSpline(x, y.with(last, '1')),
      refused('TYPE', new RegExp(`y\\[${last}\\]`)),
    );
    assert.throws(
      () => bigSpline(x.with(last, null), y),
      refused('MISSING', new RegExp(`x\\[${last}\\]`)),
    );
    const fit = bigSpline(x.with(1, null), y.with(last, 1e4), { missing: 'omit' });
    assert.deepEqual(warningCodes(fit), ['rows-omitted', 'outliers']);
    assert.match(fit.warnings[1].message, new RegExp(`y\\[${last}\\]`));
  });

  it('survive a value that runs code in the middle of a pass', () => {
    const withAction = (act) =>
      y.with(last, Object.assign(new Date(0), { getTime: () => (act(), 0) }));
    const expected = bigSpline(typed.x, typed.y.with(last, 0)).toJSON();
    assert.deepEqual(
      bigSpline(
        x,
        withAction(() => bigSpline([1, 2, 3], [1, 3, 2])),
      ).toJSON(),
      expected,
    );
    const moved = typed.x.slice();
    const transfer = () => moved.length > 0 && structuredClone(moved, { transfer: [moved.buffer] });
    assert.throws(() => bigSpline(moved, withAction(transfer)), {
      code: /^ERR_SPLINE_(INPUT_CHANGED|BINDING)/,
    });
    const failure = new Error('from the caller');
    assert.throws(
      () =>
        bigSpline(
          x,
          withAction(() => {
            throw failure;
          }),
        ),
      (error) => error === failure,
    );
  });

  it('keep their window while a value starts another fit on long arrays', () => {
    const nested = () => (bigSpline(y, x), 0);
    const active = y.with(last, Object.assign(new Date(0), { getTime: nested }));
    assert.deepEqual(
      bigSpline(x, active).toJSON(),
      bigSpline(typed.x, typed.y.with(last, 0)).toJSON(),
    );
  });

  it('are checked in full, though the range comes from x alone', () => {
    const at = (name) => new RegExp(`${name}\\[${last}\\]`);
    assert.throws(() => bigSpline(x, y.with(last, NaN)), refused('MISSING', at('y')));
    assert.throws(() => bigSpline(x, y.with(last, Infinity)), refused('RANGE', at('y')));
    assert.throws(() => bigSpline(x.with(last, -Infinity), y), refused('RANGE', at('x')));
    assert.throws(
      () =>
        bigSpline(
          x.map(() => 3),
          y,
        ),
      refused('DEGENERATE', /equal to 3/),
    );
  });

  it('are refused by the binding if a window is not what it asked for', () => {
    const settings = { columns: { x: [0], y: 1 } };
    for (const window of [[], [typed.x, typed.y], [new Float64Array(9)], 'rows'])
      assert.throws(() => native.sumOrdSpline(settings, () => window, 9, 2), refused('BINDING'));
    assert.throws(() => native.sumOrdSpline(settings, () => [], -1, 2), refused('BINDING'));
  });
});

describe('an array of rows that spans several blocks', () => {
  const { x, y } = sine(10_000);
  const rows = Array.from(x, (a, i) => ({ a, b: y[i] }));

  it('gives the bits of typed arrays, with values of any kind among its numbers', () => {
    const mixed = rows.with(5000, { a: x[5000], b: 3n }).with(9000, { a: x[9000] });
    const options = { missing: 'omit' };
    assert.deepEqual(
      bigSpline(mixed, { x: 'a', y: 'b', ...options }).toJSON(),
      bigSpline(x, y.with(5000, 3).with(9000, NaN), options).toJSON(),
    );
    assert.throws(
      () => bigSpline(rows.with(9000, null), { x: 'a', y: 'b' }),
      refused('TYPE', /table\[9000\]/),
    );
  });
});

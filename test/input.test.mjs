import assert from 'node:assert/strict';
import * as arrow from 'apache-arrow';
import { bigSpline, bigTps, ordSpline, smoothSpline } from 'smoothsplines';
import { assertClose, refused } from './support/assertions.mjs';
import { column, sine } from './support/data.mjs';
import { itHoldsFor } from './support/fitters.mjs';

const data = sine(300);
// Small integers, which every kind of column holds exactly.
const x = data.x.map((value) => Math.round(value * 100));
const y = data.y.map((value) => Math.round(50 + value * 20));
const weights = data.weights.map(Math.round);
const models = { bigSpline, smoothSpline, bigTps, ordSpline };
const saved = (fit) => fit.toJSON().checksum;

const inside = (buffer) => (values) => {
  const view = new Float64Array(buffer(8 * values.length + 24), 8, values.length);
  view.set(values);
  return view;
};
const TYPED = [
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
];
const FORMS = {
  ...Object.fromEntries(TYPED.map((Type) => [Type.name, (values) => Type.from(values)])),
  BigInt64Array: (values) => BigInt64Array.from(values, BigInt),
  BigUint64Array: (values) => BigUint64Array.from(values, BigInt),
  'an array': (values) => [...values],
  'an array of BigInts': (values) => Array.from(values, BigInt),
  'an array of Dates': (values) => Array.from(values, (value) => new Date(value)),
  'a subarray': inside((bytes) => new ArrayBuffer(bytes)),
  'shared memory': inside((bytes) => new SharedArrayBuffer(bytes)),
  'an Arrow vector': (values) => arrow.makeVector(values),
  'an Arrow slice': (values) => arrow.makeVector(Int32Array.of(9, 9, ...values, 9)).slice(2, -1),
  'an Arrow vector in parts': (values) =>
    arrow.makeVector(values.slice(0, 70)).concat(arrow.makeVector(values.slice(70))),
  'Arrow half floats': (values) => arrow.vectorFromArray([...values], new arrow.Float16()),
  'Arrow timestamps': (values) =>
    arrow.vectorFromArray([...values], new arrow.TimestampMicrosecond()),
  'Arrow decimals': (values) => {
    const digits = Uint32Array.from([...values].flatMap((value) => [value * 100, 0, 0, 0]));
    const type = new arrow.Decimal(2, 10, 128);
    return arrow.makeVector(arrow.makeData({ type, length: values.length, data: digits }));
  },
};

describe('input', () => {
  itHoldsFor(FORMS, 'every form of column gives the same fit and predictions', (form, name) => {
    const dates = /Dates|timestamps/.test(name) ? { dateColumns: [0] } : {};
    for (const fitter of Object.values(models)) {
      const expected = fitter(x, y, { weights });
      const fit = fitter(form(x), form(y), { weights: form(weights) });
      assert.deepEqual(fit.toJSON().content, { ...expected.toJSON().content, ...dates });
      assert.deepEqual(fit.predict(form(x)), expected.fitted());
      assert.deepEqual(fit.residuals(), expected.residuals());
    }
  });

  const columns = { a: x, b: y, w: weights };
  const TABLES = {
    rows: Array.from(x, (a, i) => ({ a, b: y[i], w: weights[i] })),
    columns,
    Arrow: arrow.tableFromArrays(columns),
    'Arrow record batch': arrow.tableFromArrays(columns).batches[0],
  };
  itHoldsFor(TABLES, 'every form of table gives the same fit, by name or accessor', (table) => {
    for (const fitter of Object.values(models)) {
      const expected = saved(fitter(x, y, { weights }));
      assert.equal(saved(fitter(table, { x: 'a', y: 'b', weights: 'w' })), expected);
      assert.equal(
        saved(fitter(table, { x: (row) => row.a, y: (_, i) => y[i], weights })),
        expected,
      );
    }
    assert.equal(
      saved(bigTps(table, { x: ['a', (row) => row.b], y: 'w' })),
      saved(bigTps([x, y], weights)),
    );
    assert.throws(
      () => bigSpline(table, { x: 'A', y: 'b' }),
      refused('OPTION', /'a', 'b', 'w'.*got 'A'/),
    );
  });

  it('long columns that need converting give the same fit as doubles', () => {
    const long = sine(1_200_000);
    const [a, b] = [Float32Array.from(long.x), [...long.y].with(1_100_000, null)];
    const doubles = [Float64Array.from(a), long.y.with(1_100_000, NaN)];
    for (const fitter of [bigSpline, smoothSpline]) {
      assert.equal(
        saved(fitter(a, b, { missing: 'omit' })),
        saved(fitter(...doubles, { missing: 'omit' })),
      );
      assert.throws(() => fitter(a, b), refused('MISSING', /y\[1100000\]/));
      assert.throws(() => fitter(a, b.with(900_000, '1')), refused('TYPE', /y\[900000\]/));
    }
  });

  it('large and negative BigInts convert as Number() does', () => {
    const big = BigInt64Array.of(-(2n ** 62n) - 12345n, -1n, 2n ** 53n + 1n, 2n ** 63n - 1n);
    assert.deepEqual(smoothSpline(big, [1, 2, 3, 4]).data.x, Float64Array.from(big, Number));
  });

  it('an Arrow null, a hole and an invalid Date are missing, never zero', () => {
    const holed = [...y];
    delete holed[7];
    const forms = [
      arrow.vectorFromArray([...y].with(7, null)),
      holed,
      [...y].with(7, new Date(NaN)),
    ];
    for (const form of forms) assert.throws(() => bigSpline(x, form), refused('MISSING', /y\[7\]/));
  });

  itHoldsFor(models, 'strings, booleans and other shapes are refused by name', (fitter) => {
    assert.throws(
      () => fitter(x, [...y].with(3, '4')),
      refused('TYPE', /y\[3\].*never parsed.*'4'/),
    );
    assert.throws(() => fitter(x, [...y].with(3, true)), refused('TYPE', /y\[3\].*true/));
    assert.throws(() => fitter(new Set(x), y), refused('TYPE', /^x must be/));
    assert.throws(() => fitter(), refused('TYPE'));
  });

  itHoldsFor(models, 'is never changed, and its order does not matter', (fitter) => {
    const copies = [x, y, weights].map((values) => values.slice());
    const fit = fitter(copies[0], copies[1], { weights: copies[2] });
    assert.deepEqual(copies, [x, y, weights]);
    // bigTps draws its knots from rows that it picks by index.
    const knots = fitter === bigTps ? fit.knots : undefined;
    const reversed = fitter(x.toReversed(), y.toReversed(), {
      weights: weights.toReversed(),
      knots,
    });
    assertClose(reversed.predict(x), fit.fitted(), 1e-9);
  });

  it('that was transferred away is reported by fitted(), and spoils nothing else', () => {
    const own = x.slice();
    const fit = bigSpline(own, y);
    structuredClone(own, { transfer: [own.buffer] });
    assert.throws(() => fit.fitted(), refused('INPUT_CHANGED', /transferred/));
    assert.deepEqual(fit.predict(x), bigSpline(x, y).fitted());
  });

  it('smoothSpline takes y alone, at x = 1, 2, ... n', () => {
    const expected = saved(
      smoothSpline(
        column(300, (i) => i + 1),
        y,
        { df: 5 },
      ),
    );
    assert.equal(saved(smoothSpline(y, { df: 5 })), expected);
  });
});

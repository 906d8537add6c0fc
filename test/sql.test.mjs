// What fitSql does whatever the engine. test/sql-engines.test.mjs has the fits themselves.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { bigSpline, fitSql, loadFit, ordSpline } from 'smoothsplines';
import { assertClose, refused } from './support/assertions.mjs';
import { sine } from './support/data.mjs';
import { itLong } from './support/form.mjs';
import { draws } from './support/properties.mjs';
import { duckdb } from './support/sql-engines.mjs';
import { assertSameFit } from './support/sql-fits.mjs';

const { x, y, weights } = sine(500);
const BASE = { dialect: 'duckdb', table: 'sine', x: 'x', y: 'y' };
const mapFields = (rows, change) =>
  rows.map((row) =>
    Object.fromEntries(Object.entries(row).map(([name, value]) => [name, change(value, name)])),
  );

describe('fitSql', () => {
  let engine;
  before(async () => {
    engine = await duckdb();
    await engine.load({ x, y, w: weights }, 'sine');
  });
  after(() => engine?.close());

  /** Fits with a runner whose rows pass through `change(rows, sql)`. */
  const fitChanged = (change, options) =>
    fitSql('bigSpline', async (sql) => change(await engine.run(sql), sql), { ...BASE, ...options });

  it('refuses bad arguments before it runs any SQL', async () => {
    const run = () => assert.fail('SQL was run');
    for (const [model, options, code, message] of [
      ['smoothSpline', {}, 'OPTION', /Use 'bigSpline', or stream the rows into an accumulator/],
      ['spline', {}, 'OPTION', /^model must be one of 'bigSpline', 'bigTps', 'ordSpline'/],
      ['bigSpline', { rounding: false }, 'OPTION', /^rounding must be a share .* accumulator/],
      ['bigTps', {}, 'OPTION', /^rounding must be a step/],
      ['bigTps', { rounding: false }, 'OPTION', /^rounding must be a step/],
      ['bigTps', { rounding: 1, knots: { rows: [0, 1, 2] } }, 'OPTION', /^knots must/],
      ['bigTps', { rounding: 1, x: [] }, 'RANGE', /columns in x must be an integer from 1 to 3/],
      ['bigTps', { rounding: [1], x: ['a', 'b'] }, 'LENGTH', /^rounding must/],
      ['bigTps', { rounding: 1, x: ['a', 7] }, 'TYPE', /^x\[1\] must be the name of a column/],
      ['bigSpline', { knots: 'auto' }, 'OPTION', /^knots must be a count or positions/],
      ['bigSpline', { knots: 1e9 }, 'LIMIT', /^knots/],
      ['bigSpline', { knots: [0, 2], range: [0, 1] }, 'RANGE', /^knots must lie within/],
      ['bigSpline', { lambda: 1, df: 4 }, 'OPTION', /contradict/],
      ['bigSpline', { dialect: 'mysql' }, 'OPTION', /^dialect must be one of/],
      ['bigSpline', { dialect: 'toString' }, 'OPTION', /^dialect must be one of/],
      ['bigSpline', { table: undefined }, 'OPTION', /^table must be .* unless query/],
      ['bigSpline', { table: [] }, 'TYPE', /^table must/],
      ['bigSpline', { table: ['main', ''] }, 'TYPE', /^table must/],
      ['bigSpline', { query: 'SELECT 1' }, 'OPTION', /^table and query contradict/],
      ['bigSpline', { table: undefined, query: ' ;' }, 'TYPE', /^query must/],
      ['bigSpline', { where: true }, 'TYPE', /^where must/],
      ['bigSpline', { x: ['x'] }, 'TYPE', /^x must be the name of a column/],
      ['bigSpline', { x: 'a\0b' }, 'TYPE', /^x must be the name of a column/],
      ['bigSpline', { y: undefined }, 'OPTION', /^y must be the name of a column/],
      ['bigSpline', { weights }, 'TYPE', /^weights must be the name of a column/],
      ['bigSpline', { missing: 'skip' }, 'OPTION', /^missing must/],
      ['bigSpline', { outside: 'skip' }, 'OPTION', /^outside must/],
      ['bigSpline', { rparm: 0.1 }, 'OPTION', /did you mean 'rounding'/],
      ['ordSpline', { outside: 'omit' }, 'OPTION', /has no option 'outside'/],
      ['ordSpline', { levels: ['a', 'a'] }, 'RANGE', /^levels\[1\]/],
    ])
      await assert.rejects(fitSql(model, run, { ...BASE, ...options }), refused(code, message));
    await assert.rejects(fitSql('bigSpline', engine, BASE), refused('TYPE', /^run must/));
    await assert.rejects(fitSql('bigSpline', run), refused('OPTION', /^dialect must/));
  });

  it('takes numbers as strings or BigInts, and rows from any iterable', async () => {
    const expected = bigSpline(x, y, { weights });
    for (const change of [
      (rows) => mapFields(rows, String),
      (rows) => mapFields(rows, (value) => (Number.isInteger(value) ? BigInt(value) : value)),
      (rows) => rows.toReversed().values(),
      async function* (rows) {
        yield* rows;
      },
    ])
      assertSameFit(await fitChanged(change, { weights: 'w' }), expected);
  });

  it('refuses what is not the rows of its statement', async () => {
    const withField = (field, value) => (rows) =>
      mapFields(rows, (old, name) => (name === `spline_${field}` ? value : old));
    for (const [change, message] of [
      [() => undefined, /must be an array or iterable of rows/],
      [(rows) => ({ rows }), /such as result.rows/],
      [(rows) => JSON.stringify(mapFields(rows, String)), /must be an array or iterable/],
      [(rows) => rows.map(Object.values), /^each row .* an object keyed by column name/],
      [() => [], /^the number of rows .* must be 1/],
      [withField('x0', undefined), /^the field spline_x0 .* a string; got undefined/],
      [withField('total', undefined), /^the field spline_total/],
      ...['', ' ', '0x10', '1,5', true, new Date(0)].map((value) => [
        withField('total', value),
        /^the field spline_total .* must be a number/,
      ]),
      ...[0, -1, 1.5, null, 2n ** 60n].map((value) => [withField('count', value), /spline_count/]),
      [withField('status', 99), /spline_status/],
      [withField('weight', 0), /spline_weight .* above 0/],
      [withField('squares', -1), /spline_squares/],
      [withField('high', -9), /spline_high/],
    ])
      await assert.rejects(fitChanged(change, { weights: 'w' }), refused('FORMAT', message));
  });

  it('rejects with the very error that the runner throws', async () => {
    const error = new Error('the connection was lost');
    await assert.rejects(
      fitChanged((rows) => (rows.length > 1 ? Promise.reject(error) : rows)),
      (thrown) => thrown === error,
    );
    await assert.rejects(fitSql('bigSpline', engine.run, { ...BASE, x: 'absent' }), /absent/);
  });

  it('keeps counts exact past 2^32', async () => {
    const times = 2 ** 31 + 1;
    const fit = await fitChanged((rows) =>
      mapFields(rows, (value, name) =>
        /count|total|squares/.test(name) ? String(Number(value) * times) : value,
      ),
    );
    assert.equal(fit.n, 500 * times);
    assertClose(fit.cells.y, bigSpline(x, y).cells.y, 1e-12);
  });

  itLong('refuses too many cells without having them sent', async () => {
    const query = 'SELECT range AS x, 1 AS y FROM range(100000)';
    let statements = 0;
    const run = (sql) => (++statements === 3 ? [{ spline_cells: '20000001' }] : engine.run(sql));
    await assert.rejects(
      fitSql('ordSpline', run, { ...BASE, table: undefined, query }),
      refused('LIMIT', /at most 20000000/),
    );
    assert.equal(statements, 3);
  });

  it('says so when rows arrive outside the range that it has just read', async () => {
    for (const outside of ['error', 'omit']) {
      const table = await engine.load({ x, y });
      const fitting = fitChanged(
        async (rows, sql) => {
          if (sql.includes('GROUP BY')) await engine.run(`INSERT INTO ${table} VALUES (2, 0)`);
          return rows;
        },
        { table, outside },
      );
      if (outside === 'error')
        await assert.rejects(fitting, refused('INPUT_CHANGED', /Pass range/));
      else
        assert.match((await fitting).warnings[0].message, /^1 row was left out for lying outside/);
    }
  });

  it('refuses sums that overflow, and infinite times', async () => {
    const fitQuery = (model, list, options) =>
      fitSql(model, engine.run, {
        ...{ ...BASE, table: undefined, query: `SELECT ${list} FROM sine` },
        ...options,
      });
    const overflow = refused('RANGE', /finite sums; rescale/);
    await assert.rejects(fitQuery('bigSpline', 'x, y * 1e200 AS y'), overflow);
    await assert.rejects(fitQuery('bigTps', 'x * 1e300 AS x, y', { rounding: 1e-300 }), overflow);
    await assert.rejects(
      fitQuery('bigSpline', "'infinity'::TIMESTAMP AS x, y", { missing: 'omit' }),
      refused('RANGE', /it is infinite in 500 rows/),
    );
  });

  it('tells levels apart whatever the collation, and takes an enum', async () => {
    const levels = ['b', 'a', 'A'];
    const names = Array.from(x, (value) => levels[Math.floor(3 * value)]);
    const table = await engine.load({ x: names, y });
    for (const sql of ['x COLLATE NOCASE', "x::ENUM('A', 'a', 'b')"]) {
      const source = { table: undefined, query: `SELECT ${sql} AS x, y FROM ${table}` };
      assertSameFit(
        await fitSql('ordSpline', engine.run, { ...BASE, ...source, levels }),
        ordSpline(names, y, { levels }),
      );
    }
  });

  it('returns a fit that saves and loads, and has no rows', async () => {
    const fit = await fitSql('bigSpline', engine.run, BASE);
    assert.equal(loadFit(JSON.stringify(fit)).predict(0.3), fit.predict(0.3));
    assert.throws(() => fit.fitted(), refused('UNAVAILABLE'));
  });

  it('quotes every name', () =>
    fc.assert(
      fc.asyncProperty(
        fc.string({ unit: fc.constantFrom(...'a"\'`\\;-/* \n$?.é'), minLength: 1 }),
        async (name) => {
          const table = await engine.load({ [name]: x, y });
          const fit = await fitSql('bigSpline', engine.run, { ...BASE, table, x: name });
          assertSameFit(fit, bigSpline(x, y));
        },
      ),
      draws(20),
    ));

  itLong(
    'gives the in-memory fit straight over a Parquet file of three million flights',
    async () => {
      const file = 'node_modules/vega-datasets/data/flights-3m.parquet';
      const rows = await engine.columns(
        `SELECT epoch_ms(date)::DOUBLE, delay::DOUBLE FROM '${file}'`,
      );
      const fit = await fitSql('bigSpline', engine.run, {
        ...BASE,
        table: file,
        x: 'date',
        y: 'delay',
      });
      assert.equal(fit.n, 3_000_000);
      assertSameFit(fit, bigSpline(...rows));
    },
  );
});

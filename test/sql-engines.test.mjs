// What fitSql must do on every engine: DuckDB under `npm test`, and the others under .ci/databases.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { accumulator, fitSql } from 'smoothsplines';
import { assertClose, refused } from './support/assertions.mjs';
import { column, random, sine, surface, wave } from './support/data.mjs';
import { itLong } from './support/form.mjs';
import { draws } from './support/properties.mjs';
import { engines } from './support/sql-engines.mjs';
import { assertSameFit, fitInMemory } from './support/sql-fits.mjs';

const DAY = 86_400_000;
const { x, y, weights: w } = sine(2000);
const MODELS = {
  bigSpline: {},
  bigTps: { rounding: 0.02 },
  ordSpline: {},
};
/** Few enough values to be levels. */
const steps = x.map((value) => Math.round(value * 40) / 40);

/** By dialect: SQL that makes a value of each type from the whole number x, and that value as a number. */
const asIs = (value) => value;
const TYPED = {
  duckdb: [
    ...['UTINYINT', 'INTEGER', 'BIGINT', 'HUGEINT', 'FLOAT'].map((type) => [`x::${type}`, asIs]),
    ['(x / 4)::DECIMAL(9, 2)', (k) => k / 4],
    ["DATE '1969-12-01' + x::INTEGER", (k) => (k - 31) * DAY],
    ...['TIMESTAMP', 'TIMESTAMP_MS', 'TIMESTAMP_NS'].map((type) => [
      `epoch_ms(1700000000123 + 86400001 * x::BIGINT)::${type}`,
      (k) => 1700000000123 + 86400001 * k,
    ]),
    ['epoch_ms(86400000 * x::BIGINT)::TIMESTAMP_S', (k) => k * DAY],
    ['to_timestamp(1700000000.5 + 86400 * x)', (k) => 1700000000500 + k * DAY],
  ],
  postgres: [
    ...['smallint', 'integer', 'bigint', 'real', 'information_schema.cardinal_number'].map(
      (type) => [`x::${type}`, asIs],
    ),
    ['(x / 4)::numeric(9, 2)', (k) => k / 4],
    ["DATE '1969-12-01' + x::integer", (k) => (k - 31) * DAY],
    [
      "TIMESTAMP '2023-11-14 22:13:20.123' + x * INTERVAL '86400.001 seconds'",
      (k) => 1700000000123 + 86400001 * k,
    ],
    ['to_timestamp(1700000000.5 + 86400 * x)', (k) => 1700000000500 + k * DAY],
  ],
  clickhouse: [
    ...['UInt8', 'Int32', 'Int64', 'Float32'].map((type) => [`to${type}(x)`, asIs]),
    ['toDecimal64(assumeNotNull(x) / 4, 2)', (k) => k / 4],
    ["toDate('2024-01-01') + toInt32(x)", (k) => Date.UTC(2024, 0, 1 + k)],
    ['toDateTime(toUInt32(1700000000 + 86400 * x))', (k) => 1700000000000 + k * DAY],
    ["toDateTime(toUInt32(assumeNotNull(x) * 86400 + 1e9), 'Asia/Tokyo')", (k) => 1e12 + k * DAY],
  ],
};

/** The types that only a current ClickHouse has. */
const RECENT = [
  ...[
    'BFloat16',
    'Int256',
    'SimpleAggregateFunction(sum, Float64)',
    'SimpleAggregateFunction(sumWithOverflow, UInt32)',
    'SimpleAggregateFunction(max, Nullable(Decimal(9, 2)))',
  ].map((type) => [`CAST(x AS ${type})`, asIs]),
  ["toDate32('1969-12-01') + toInt32(x)", (k) => (k - 31) * DAY],
  ...[3, 9].map((digits) => [
    `CAST(fromUnixTimestamp64Milli(toInt64(1700000000123 + 86400001 * x)) AS SimpleAggregateFunction(min, DateTime64(${digits}, 'Asia/Tokyo')))`,
    (k) => 1700000000123 + 86400001 * k,
  ]),
];

for (const [name, { dialect, connect }] of Object.entries(engines)) {
  describe(`fitSql on ${name}`, () => {
    let engine;
    /** The number of rows that each statement of the last fit returned. */
    let returned;
    before(async () => {
      engine = await connect();
    });
    after(() => engine?.close());

    const fitFrom = (model, options) => {
      returned = [];
      const run = async (sql) => {
        const rows = await engine.run(sql);
        returned.push(rows.length);
        return rows;
      };
      return fitSql(model, run, { dialect, x: 'x', y: 'y', ...options });
    };
    const fit = async (model, columns, options) =>
      fitFrom(model, { table: await engine.load(columns), ...options });
    const assertMatches = async (model, columns, options) => {
      const actual = await fit(model, columns, options);
      assertSameFit(actual, fitInMemory(model, columns, options));
      return actual;
    };

    it('gives the in-memory bigSpline for each type and way of choosing lambda', async () => {
      const table = await engine.load({ x, y, w });
      for (const options of [
        {},
        { type: 'linear', weights: 'w', criterion: 'reml' },
        { type: 'cubic0', df: 7, rounding: 0.003, seed: 5 },
        { type: 'periodic', range: [0, 1], lambda: [1e-7, 1e-5], knots: 12 },
        { range: [-1, 1.7], knots: [0, 0.2, 0.5, 0.7, 1], rounding: 1e-15, alpha: 1.4 },
      ]) {
        const actual = await fitFrom('bigSpline', { table, ...options });
        assertSameFit(actual, fitInMemory('bigSpline', { x, y, w }, options));
      }
    });

    it('gives the in-memory bigTps in one, two and three dimensions', async () => {
      const data = surface(1500, 3);
      const [a, b, c] = data.x;
      const columns = { a, b: b.map((value) => value - 0.5), c, y: data.y, w: data.weights };
      await assertMatches('bigTps', columns, { x: 'a', rounding: 0.01 });
      await assertMatches('bigTps', columns, {
        x: ['a', 'b'],
        rounding: [0.05, 0.1],
        weights: 'w',
      });
      await assertMatches('bigTps', columns, { x: ['a', 'b', 'c'], rounding: 0.2, knots: 40 });
    });

    it('gives the in-memory ordSpline, free or monotone, with or without levels', async () => {
      const columns = { x: steps, y, w };
      await assertMatches('ordSpline', columns, { weights: 'w', knots: 10 });
      await assertMatches('ordSpline', columns, { monotone: 'decreasing' });
      await assertMatches('ordSpline', columns, { levels: [7, ...new Set(steps)] });
    });

    it('orders strings by levels, which never enter the SQL', async () => {
      const levels = ['', "it's", 'a', 'A', 'a ', '\\', 'größer', '1', 'unused'];
      const names = Array.from(x, (value, i) => (i % 50 ? levels[Math.floor(value * 8)] : null));
      const columns = { x: names, y };
      await assertMatches('ordSpline', columns, { levels, missing: 'omit' });
      await assert.rejects(
        fit('ordSpline', columns, { levels: levels.toSpliced(3, 1), missing: 'omit' }),
        refused('LEVEL', /x \(column "x"\) must be one of the levels .* unknown level 'A'/),
      );
      await assert.rejects(fit('ordSpline', columns), refused('OPTION', /levels must give/));
    });

    it('reads the rows once given a range, twice without, and returns only cells', async () => {
      await fit('bigSpline', { x, y }, { range: [0, 1] });
      assert.deepEqual(returned, [1, 101]);
      await fit('bigSpline', { x, y });
      assert.deepEqual(returned, [1, 1, 101]);
    });

    for (const [model, options] of Object.entries(MODELS)) {
      it(`keeps the digits of ${model} when y is near 1e9`, async () => {
        const columns = { x: steps, y: y.map((value) => value + 1e9), w };
        await assertMatches(model, columns, options);
        assert.equal(returned.length, model === 'bigSpline' ? 4 : 3, 'one more pass is enough');
        await assertMatches(model, columns, { ...options, weights: 'w' });
      });

      it(`leaves NULL and NaN out of ${model} on request, and rows of weight zero always`, async () => {
        const holes = (values, every) =>
          Array.from(values, (value, i) => (i % every ? value : i % 2 ? null : NaN));
        const columns = { x: holes(steps, 7), y: holes(y, 11), w: holes(w, 13) };
        for (const i of [1, 11, 1999]) [columns.x[i], columns.w[i]] = [1e300, 0];
        columns.y[1999] = columns.y[7] = 1e300;
        const given = { ...options, weights: 'w', missing: 'omit' };
        const { warnings } = await assertMatches(model, columns, given);
        assert.match(warnings[0].message, /^562 rows were left out for missing values/);
      });
    }

    it('keeps the digits of the noise under a trend 1e9 times its size', async () => {
      const columns = { x: steps, y: y.map((value, i) => value + 1e9 * steps[i]), w };
      const { rss } = await fit('ordSpline', columns, { lambda: 0, weights: 'w' });
      const exact = { ...columns, y: columns.y.map((value, i) => value - 1e9 * steps[i]) };
      // The trend is constant in each level, and subtracting it rounds nothing.
      assertClose(rss, fitInMemory('ordSpline', exact, { lambda: 0, weights: 'w' }).rss, 1e-8);
    });

    it('matches when the two halves of the table differ in level', async () => {
      const shifted = y.map((value, i) => value + (i < 1000 ? 1e9 : 1e9 + 1000));
      await assertMatches('bigSpline', { x, y: shifted }, { df: 6 });
    });

    it('matches for tiny and huge y, and for values whose products underflow', async () => {
      for (const scale of [1e-120, 1e-12, 1e12, 1e120])
        await assertMatches('bigSpline', { x, y: y.map((value) => (value + 500) * scale) });
      const columns = { x: x.with(0, 5e-324), y: y.with(1, 1e-200), w: w.with(1, 1e-250) };
      await assertMatches('bigSpline', columns, { weights: 'w' });
    });

    it('needs no second pass where y is constant in each cell', async () => {
      const columns = { x: steps, y: steps.map((value) => 1e9 + wave(value)), w };
      await assertMatches('ordSpline', columns, { df: 5, weights: 'w' });
      assert.deepEqual(returned, [1, 41]);
    });

    it('rounds x that is half-way between cells to the even one', async () => {
      const halves = column(2000, (i) => (i % 65) / 2 - 16);
      const columns = { x: halves, y };
      const spline = await assertMatches('bigSpline', columns, { rounding: 1 / 32 });
      assert.deepEqual([...spline.cells.count.slice(0, 4)], [62, 31, 93, 31]);
      await assertMatches('bigTps', columns, { rounding: 1 });
      // Here the last bit of each division decides.
      const near = { x: column(2000, (i) => ((i % 201) - 100) * 0.015), y };
      await assertMatches('bigSpline', near);
      await assertMatches('bigTps', near, { rounding: 0.03 });
      await assertMatches('bigTps', { x: halves.map((h) => 2 ** 51 + h), y }, { rounding: 1 });
    });

    it('pools -0 with 0', async () => {
      const columns = { x: column(60, (i) => [-0, 0, -0.1, 1, 2, 3][i % 6]), y: y.slice(0, 60) };
      assert.equal((await fit('ordSpline', columns)).cells.count[1], 20);
      assert.equal((await fit('bigTps', columns, { rounding: 1 })).cells.count[0], 30);
    });

    it('takes every numeric type, and dates and times as epoch milliseconds in any zone', async () => {
      const whole = x.map((value) => Math.round(value * 200));
      const table = await engine.load({ x: whole, y });
      for (const [sql, toNumber] of [...TYPED[dialect], ...(name === 'chdb' ? RECENT : [])]) {
        const query = `SELECT ${sql} AS typed, y FROM ${table}`;
        assertSameFit(
          await fitFrom('bigSpline', { query, x: 'typed' }),
          fitInMemory('bigSpline', { x: whole.map(toNumber), y }),
        );
      }
    });

    it('refuses a column of strings, even if they spell numbers', async () => {
      await assert.rejects(
        fit('bigSpline', { x, y: Array.from(y, String) }),
        refused('TYPE', /^y \(column "y"\) must hold numbers, dates or timestamps; its type is/),
      );
    });

    it('reads a qualified table, a query or the rows that meet a condition', async () => {
      const table = await engine.load({ x, y, w });
      const picked = (values) => values.filter((_, i) => w[i] > 1.5 || w[i] < 1);
      const expected = fitInMemory('bigSpline', { x: picked(x), y: picked(y) });
      for (const source of [
        { table: [engine.schema, table], where: 'w > 1.5 OR w < 1 -- the extremes' },
        { query: `SELECT x, y FROM ${table} WHERE w > 1.5 OR w < 1;\n` },
        { query: `SELECT * FROM ${table} -- all of it`, where: 'w > 1.5 OR w < 1' },
      ])
        assertSameFit(await fitFrom('bigSpline', source), expected);
    });

    it('takes any name as only a name', async () => {
      const expected = fitInMemory('bigSpline', { x, y, w }, { weights: 'w' });
      for (const [a, b, c, name] of [
        ['a"; --', 'b`; --\\', "c'); /* $1 ? {d}", 'e"`; DROP TABLE f; --'],
        ['spline_y', 'spline_count', 'spline1_status', 'source'],
        ['y', 'select', 'Größe 2', 'a.b'],
      ]) {
        const table = await engine.load({ [a]: x, [b]: y, [c]: w }, name);
        assertSameFit(await fitFrom('bigSpline', { table, x: a, y: b, weights: c }), expected);
      }
    });

    it('refuses the rows that the in-memory fit refuses, and names the column', async () => {
      const changed = (values, value) => Array.from(values).with(3, value).with(1500, value);
      for (const [change, code, message] of [
        [{ x: changed(x, null) }, 'MISSING', /^x \(column "x"\) is missing .* in 2 rows; pass/],
        [{ y: changed(y, NaN) }, 'MISSING', /^y .* is missing/],
        [{ w: changed(w, null) }, 'MISSING', /^weights \(column "w"\) is missing/],
        [{ y: changed(y, null), w: changed(w, 0) }, 'MISSING', /^y .* is missing/],
        [{ x: changed(x, Infinity) }, 'RANGE', /^x .* must be finite; it is infinite in 2 rows/],
        [{ y: changed(y, -Infinity) }, 'RANGE', /^y .* must be finite/],
        [{ w: changed(w, Infinity) }, 'RANGE', /^weights .* must be finite/],
        [{ w: changed(w, -2) }, 'RANGE', /^weights .* at least 0; .* in 2 rows, such as -2$/],
        [{ w: w.map(() => 0) }, 'NO_DATA', /only 2000 of weight zero/],
        [{ x: [], y: [], w: [] }, 'NO_DATA', /no rows/],
        [{ x: x.map(() => 0.5) }, 'DEGENERATE', /all are equal/],
      ]) {
        const columns = { x, y, w, ...change };
        const table = await engine.load(columns);
        for (const options of [{ weights: 'w' }, { weights: 'w', range: [0, 1] }]) {
          assert.throws(() => fitInMemory('bigSpline', columns, options), refused(code));
          await assert.rejects(fitFrom('bigSpline', { table, ...options }), refused(code, message));
        }
      }
    });

    it('refuses rows outside the range, or counts them as an accumulator does', async () => {
      const columns = { x: x.with(5, 1.25).with(1900, 1.25).with(6, 9), y, w: w.with(6, 0) };
      const options = { range: [0, 1], outside: 'omit' };
      await assert.rejects(
        fit('bigSpline', columns, { range: [0, 1], weights: 'w' }),
        refused('RANGE', /within the range \[0, 1\]; it is outside in 2 rows, such as 1.25/),
      );
      assertSameFit(
        await fit('bigSpline', columns, { ...options, weights: 'w' }),
        accumulator('bigSpline', options).add(columns.x, y, columns.w).fit(),
      );
    });

    itLong('returns every cell when there are more than it first asks for', async () => {
      const n = 100_500;
      const many = { x: column(n, (i) => i), y: column(n, (i) => wave(i / n) + y[i % 2000]) };
      await assertMatches('ordSpline', many, { knots: 8, df: 5 });
      assert.deepEqual(returned, [1, 100_000, 1, n]);
    });

    if (name === 'postgres') {
      it("takes a zoneless timestamp as UTC, as pg does with the manual's cast", async () => {
        const table = await engine.load({ x: steps, y });
        const query = `SELECT TIMESTAMP '2021-01-01' + x * INTERVAL '40 days' AS x, y FROM ${table}`;
        const zone = process.env.TZ;
        process.env.TZ = 'Asia/Tokyo';
        try {
          const lowest = async (column) =>
            (await engine.run(`SELECT min(${column}) AS x FROM (${query}) AS q`))[0].x.getTime();
          const [start] = (await fitFrom('bigSpline', { query })).range;
          assert.equal(await lowest("x::timestamp AT TIME ZONE 'UTC'"), start);
          assert.equal(await lowest('x'), start - 9 * 3_600_000);
        } finally {
          if (zone === undefined) delete process.env.TZ;
          else process.env.TZ = zone;
        }
      });
    }

    if (name === 'chdb') {
      it('refuses the states of aggregates, and arrays inside SimpleAggregateFunction', async () => {
        const arrays = 'CAST([1.5] AS SimpleAggregateFunction(groupArrayArray, Array(Float64)))';
        for (const sql of ['sumState(1.5)', arrays]) {
          await assert.rejects(
            fitFrom('bigSpline', { query: `SELECT 1 AS x, ${sql} AS y` }),
            refused('TYPE', /^y .* its type is \w*(AggregateFunction|Array)/),
          );
        }
      });
    }

    if (name === 'cluster') {
      it("has the manual's runner reject when the server fails in mid-result", () =>
        assert.rejects(engine.run('SELECT throwIf(number = 500000) FROM numbers(600000)')));

      it('leaves the pooling to the shards, so that no row crosses the network', async () => {
        const table = await engine.load({ x: steps, y: y.map((value) => value + 1e9), w });
        const statements = [];
        const run = (sql) => engine.run(statements[statements.push(sql) - 1]);
        await fitSql('bigSpline', run, { dialect, table, x: 'x', y: 'y', where: 'w > 0.6' });
        assert.equal(statements.length, 4);
        for (const sql of statements.slice(1)) {
          // With this setting, the groups that each shard made come back apart.
          const apart = await engine.run(`${sql} SETTINGS distributed_group_by_no_merge = 1`);
          assert.ok(apart.length > 1.5 * (await engine.run(sql)).length);
        }
      });
    }

    it('matches the in-memory fit for any scale, offset, rounding and share of holes', () =>
      fc.assert(
        fc.asyncProperty(
          fc.record({
            seed: fc.nat(),
            origin: fc.constantFrom(0, -3.7, 1.7e12),
            width: fc.constantFrom(1, 0.3, 8.64e7),
            level: fc.constantFrom(0, -40, 1e5, 1e9),
            rounding: fc.constantFrom(0.05, 0.01, 0.007, 1 / 64),
            holes: fc.constantFrom(0, 0.3),
            weights: fc.constantFrom(undefined, 'w'),
          }),
          async ({ seed, origin, width, level, rounding, holes, weights }) => {
            const { uniform, normal } = random(seed);
            const u = column(300, () => Math.round(uniform() * 400) / 400);
            const columns = {
              x: u.map((value) => origin + width * value),
              y: Array.from(u, (value) => (uniform() < holes ? null : level + value + normal())),
              w: u.map(() => Math.floor(4 * uniform()) / 3),
            };
            await assertMatches('bigSpline', columns, {
              rounding,
              weights,
              missing: 'omit',
              df: 5,
            });
          },
        ),
        draws(25),
      ));
  });
}

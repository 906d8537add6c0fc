// Tables as other libraries really make them. Polars is large, and has test/engines/polars.mjs.
import assert from 'node:assert/strict';
import { DuckDBInstance } from '@duckdb/node-api';
import * as flechette from '@uwdata/flechette';
import * as arrow from 'apache-arrow';
import * as aq from 'arquero';
import fc from 'fast-check';
import { bigSpline, fitGroups, fitSql } from 'smoothsplines';
import { assertClose, refused } from './support/assertions.mjs';
import { sine } from './support/data.mjs';
import { assertField, assertSameBits, doublesIn, valuesIn } from './support/tables.mjs';

const { x, y } = sine(60);

/** An apache-arrow vector of decimals with these digits. */
function decimals(digits, scale, bits) {
  const wordsOf = (value) =>
    Array.from({ length: bits / 32 }, (_, k) =>
      Number(BigInt.asUintN(32, value >> BigInt(32 * k))),
    );
  const nullBitmap = new Uint8Array(64);
  digits.forEach((value, i) => (nullBitmap[i >> 3] |= Number(value !== null) << (i % 8)));
  return arrow.makeVector(
    arrow.makeData({
      type: new arrow.Decimal(scale, 9, bits),
      length: digits.length,
      data: Uint32Array.from(digits.flatMap((value) => wordsOf(value ?? 7n))),
      nullBitmap,
    }),
  );
}

const FLECHETTE_OPTIONS = [{}, { useDecimalInt: true, useBigIntTimestamp: true, useProxy: true }];

/** The same table in apache-arrow, in flechette under each set of options, and in Arquero. */
function inEveryLibrary(columns) {
  const table = new arrow.Table(columns);
  const read = FLECHETTE_OPTIONS.map((options) =>
    flechette.tableFromIPC(arrow.tableToIPC(table), options),
  );
  return [table, ...read, aq.fromArrow(table), aq.fromArrow(read[0])];
}

describe('Arrow, from apache-arrow or flechette,', () => {
  for (const bits of [32, 64, 128, 256]) {
    it(`gives decimals of ${bits} bits their values, in parts and with nulls`, () => {
      const [first, second] = [
        [10025n, -125n],
        [5n, null, 1234567n, 0n],
      ].map((digits) => decimals(digits, 2, bits));
      for (const table of inEveryLibrary({ price: first.concat(second) }))
        assertField(table, 'price', [100.25, -1.25, 0.05, null, 12345.67, 0]);
      assert.deepEqual(doublesIn(second.slice(1, 3)), [NaN, 12345.67]);
    });

    it(`rounds any decimal of ${bits} bits to the nearest double`, () => {
      const most = 2n ** BigInt(bits - 1);
      const digits = fc.tuple(fc.bigInt(-most, most - 1n), fc.nat(bits));
      const property = fc.property(
        digits,
        fc.integer({ min: -5, max: 40 }),
        ([whole, shift], scale) => {
          const value = whole >> BigInt(shift);
          assert.deepEqual(doublesIn(decimals([value], scale, bits)), [
            Number(`${value}e${-scale}`),
          ]);
        },
      );
      fc.assert(property, { seed: 1, numRuns: 200 });
    });
  }

  it("fits flechette's own decimals, by name or accessor", () => {
    const cents = Array.from(y, (value) => Math.round(400 + 4 * value) / 4);
    const table = flechette.tableFromArrays(
      { x, cents },
      { types: { cents: flechette.decimal(18, 2) } },
    );
    for (const field of ['cents', (row) => row.cents])
      assertSameBits(bigSpline(table, { x: 'x', y: field }), bigSpline(x, cents));
  });

  it('gives timestamps of every unit as milliseconds', () => {
    for (const [Type, ticks, time] of [
      [arrow.TimestampSecond, -2n, -2000],
      [arrow.TimestampMillisecond, 1700000000123n, 1700000000123],
      [arrow.TimestampMicrosecond, 1700000000123250n, 1700000000123.25],
      [arrow.TimestampNanosecond, 1700000000123250000n, 1700000000123.25],
    ]) {
      const data = arrow.makeData({ type: new Type(), data: BigInt64Array.of(ticks) });
      for (const table of inEveryLibrary({ t: arrow.makeVector(data) }))
        assertField(table, 't', [time]);
    }
  });

  it('gives booleans, strings and the entries of dictionaries as they are', () => {
    const [late, site] = [
      [true, null, false, true],
      ['b', 'a', null, 'b'],
    ];
    const columns = {
      late: arrow.vectorFromArray(late, new arrow.Bool()),
      name: arrow.vectorFromArray(site, new arrow.Utf8()),
      site: arrow.vectorFromArray(site, new arrow.Dictionary(new arrow.Utf8(), new arrow.Int16())),
    };
    for (const table of inEveryLibrary(columns)) {
      assertField(table, 'late', late);
      assertField(table, 'name', site);
      assertField(table, 'site', site);
    }
    assert.deepEqual(valuesIn(columns.site.slice(1).concat(columns.site)), [
      ...site.slice(1),
      ...site,
    ]);
    assert.throws(() => bigSpline([1, 2, 3, 4], columns.late), refused('TYPE', /y\[0\].*got true/));
  });

  it('scales the decimals in a dictionary', () => {
    const dictionary = decimals([-125n, 10025n], 2, 128);
    const type = new arrow.Dictionary(dictionary.type, new arrow.Int8());
    const price = arrow.makeVector(
      arrow.makeData({ type, data: Int8Array.of(1, 0, 1), dictionary }),
    );
    // Arquero unpacks a dictionary itself, and keeps no trace of its type.
    for (const table of inEveryLibrary({ price }).filter((made) => made.schema))
      assertField(table, 'price', [100.25, -1.25, 100.25]);
  });
});

describe('an Arquero table', () => {
  const shop = Array.from(x, (_, i) => (i % 2 ? 'odd' : 'even'));
  const table = aq.table({ x, y: [...y], shop });

  it('gives the fit of its columns, by name or accessor', () => {
    assertSameBits(bigSpline(table, { x: 'x', y: (row) => ({ ...row }).y }), bigSpline(x, y));
    const { fits } = fitGroups('bigSpline', table, { x: 'x', y: 'y', group: 'shop' });
    assert.deepEqual([...fits.keys()], ['even', 'odd']);
    assert.throws(
      () => bigSpline(table, { x: 'toString', y: 'y' }),
      refused('OPTION', /'x', 'y', 'shop'/),
    );
  });

  it('gives only the rows that pass its filter, in its order', () => {
    for (const source of [table, aq.fromArrow(table.toArrowIPC())]) {
      const picked = source.filter((row) => row.shop === 'odd');
      for (const view of [
        picked,
        picked.orderby(aq.desc('y')),
        source.orderby('y').groupby('shop'),
      ])
        for (const field of ['x', 'shop']) assertField(view, field, Array.from(view.array(field)));
    }
  });
});

describe("DuckDB's own values", () => {
  let connection;
  before(async () => (connection = await (await DuckDBInstance.create()).connect()));
  after(() => connection.closeSync());
  const run = async (sql) => (await connection.runAndReadAll(sql)).getRowObjects();
  const valueOf = async (sql) => (await run(`SELECT ${sql} AS value`))[0].value;

  it('are epoch milliseconds, or the nearest double', async () => {
    const time = Date.UTC(2021, 0, 31, 15, 4, 5);
    const moment = "'2021-01-31 15:04:05.12325'";
    for (const [sql, expected] of [
      ["DATE '1969-12-30'", -2 * 86_400_000],
      [`${moment}::TIMESTAMP`, time + 123.25],
      [`${moment}::TIMESTAMP_NS`, time + 123.25],
      [`${moment}::TIMESTAMP_MS`, time + 123],
      [`${moment}::TIMESTAMP_S`, time],
      ["'2021-01-31 16:04:05+01'::TIMESTAMPTZ", time],
      ['-100.25::DECIMAL(18, 2)', -100.25],
      ['12345678901234567890.123456789::DECIMAL(38, 9)', Number('12345678901234567890.123456789')],
      ["'infinity'::DATE", Infinity],
      ["'-infinity'::TIMESTAMP", -Infinity],
      ['NULL::DATE', NaN],
    ])
      assert.deepEqual(doublesIn([await valueOf(sql)]), [expected], sql);
  });

  it('are refused if they are times of day or intervals', async () => {
    for (const sql of ["TIME '10:00'", 'INTERVAL 1 DAY', "'10:00:00+01'::TIMETZ"]) {
      const value = await valueOf(sql);
      assert.throws(() => doublesIn([value]), refused('TYPE', /x\[0\] must be a number or a Date/));
    }
  });

  it('are keys of groups by their value, to the last digit', async () => {
    for (const key of [
      "DATE '2021-01-01' + (range % 3)::INTEGER",
      'make_timestamp_ns(1700000000000000000 + range % 3)',
      '(100000000000000000000 + range % 3)::DECIMAL(38, 2)',
    ]) {
      const rows = await run(`SELECT ${key} AS key, range AS x, sin(range) AS y FROM range(60)`);
      const { fits } = fitGroups('smoothSpline', rows, { x: 'x', y: 'y', group: 'key' });
      assert.deepEqual(
        [...fits.keys()],
        rows.slice(0, 3).map((row) => row.key),
      );
      assert.deepEqual(
        [...fits.values()].map((fit) => fit.n),
        [20, 20, 20],
      );
    }
  });

  it('give the fit that fitSql gives, and can be predicted at', async () => {
    const query = `SELECT DATE '2021-01-01' + range::INTEGER AS day,
      (sin(range / 9) + range * 7 % 5 / 4)::DECIMAL(9, 3) AS level FROM range(60)`;
    const rows = await run(query);
    const fit = bigSpline(rows, { x: 'day', y: (row) => row.level });
    const inEngine = await fitSql('bigSpline', run, {
      dialect: 'duckdb',
      query,
      x: 'day',
      y: 'level',
    });
    assertClose(fit.predict(rows[9].day), inEngine.predict(new Date('2021-01-10')), 1e-8);
  });
});

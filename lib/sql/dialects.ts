// Everything in which the SQL engines differ. The rest of our SQL is common to them all.

export type SqlDialect = 'duckdb' | 'postgres' | 'clickhouse';

/** Turns SQL for one value into SQL for another. */
export type Conversion = (value: string) => string;

export type Branch = readonly [test: string, value: string];

export interface Dialect {
  /** Quotes a name. */
  readonly identifier: Conversion;
  /** This very double, which may be NaN or infinite. */
  readonly literal: (value: number) => string;
  readonly isNaN: Conversion;
  readonly product: (a: string, b: string) => string;
  /** A double in a form that reaches the caller with all its digits. */
  readonly output: Conversion;
  /** The name of a column's type, found without reading a row. */
  readonly typeOf: (column: string, from: string) => string;
  /** The types that can be doubles, and how. Dates and timestamps become epoch milliseconds. */
  readonly numbers: readonly (readonly [type: RegExp, toDouble: Conversion])[];
  /** Text that is grouped byte by byte, whatever the column's collation. */
  readonly text: Conversion;
  /** The value of the first branch whose test holds. */
  readonly choose: (branches: readonly Branch[], otherwise: string) => string;
  /**
   * Makes a SELECT into a source whose columns are worked out once. Absent where a subquery would
   * draw its rows from the shards to one machine before they are summed.
   */
  readonly subquery?: Conversion;
}

const doubleQuoted: Conversion = (name) => `"${name.replaceAll('"', '""')}"`;
const toDouble: Conversion = (value) => `CAST(${value} AS DOUBLE PRECISION)`;
// Quoted, because a bare 0.1 is a decimal.
const quotedDouble = (value: number): string => toDouble(`'${value}'`);

const standard = {
  identifier: doubleQuoted,
  literal: quotedDouble,
  isNaN: (value) => `${value} = ${quotedDouble(NaN)}`,
  product: (a, b) => `(${a} * ${b})`,
  output: (value) => value,
  text: (value) => `CAST(${value} AS TEXT) COLLATE "C"`,
  choose: (branches, otherwise) =>
    `CASE ${branches.map(([test, value]) => `WHEN ${test} THEN ${value}`).join(' ')} ELSE ${otherwise} END`,
} satisfies Partial<Dialect>;

const duckdb: Dialect = {
  ...standard,
  subquery: (select) => `(${select}) AS step`,
  typeOf: (column, from) => `typeof((SELECT ${column} FROM ${from} LIMIT 0))`,
  numbers: [
    [/^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\(\d+,\d+\))$/, toDouble],
    [
      /^(DATE|TIMESTAMP(_[MN]?S| WITH TIME ZONE)?)$/,
      // epoch_us would make an infinite time NULL, and so missing.
      (value) =>
        `CASE WHEN isinf(${value}) THEN ${quotedDouble(Infinity)} ELSE ${toDouble(`epoch_us(${value})`)} / 1000 END`,
    ],
  ],
};

const postgres: Dialect = {
  ...standard,
  // An offset stops a column being worked out again at each mention. Only a quoted 0, which needs
  // no cast, is seen to be 0 in time for the plan to stay parallel.
  subquery: (select) => `(${select} OFFSET '0') AS step`,
  // PostgreSQL raises an error where a product would underflow to 0.
  product(a, b) {
    const tiny = quotedDouble(1e-300);
    return `CASE WHEN abs(${a}) < ${tiny} / greatest(least(abs(${b}), 1), ${tiny}) THEN 0 ELSE ${a} * ${b} END`;
  },
  // How many digits a double is sent with depends on the session's extra_float_digits.
  output: (value) => `to_char(${value}, '9.9999999999999999EEEE')`,
  // coalesce turns a domain into its base type.
  typeOf: (column, from) =>
    `CAST(pg_typeof(coalesce((SELECT ${column} FROM ${from} LIMIT 0), NULL)) AS TEXT)`,
  numbers: [
    [/^(smallint|integer|bigint|real|double precision|numeric)$/, toDouble],
    [
      /^(date|timestamp with(out)? time zone)$/,
      (value) => toDouble(`extract(epoch FROM ${value}) * 1000`),
    ],
  ],
};

/** These change how a value is stored or merged, and not what it is. The function may have arguments. */
const WRAPPERS = /(LowCardinality\(|Nullable\(|SimpleAggregateFunction\(\w+(\([^()]*\))?, )*/;

const clickhouseType = (names: string): RegExp =>
  new RegExp(`^${WRAPPERS.source}(${names})(\\(|\\)|$)`);

function clickhouseLiteral(value: number): string {
  if (!Number.isFinite(value)) return String(value).toLowerCase().replace('infinity', 'inf');
  // The parser refuses subnormal numbers.
  if (value !== 0 && Math.abs(value) < 2 ** -1022) return `(${value * 2 ** 100} * ${2 ** -100})`;
  return `toFloat64(${value.toExponential()})`;
}

const clickhouse: Dialect = {
  ...standard,
  identifier: (name) => `\`${name.replace(/[\\`]/g, '\\$&')}\``,
  literal: clickhouseLiteral,
  isNaN: (value) => `isNaN(${value})`,
  typeOf: (column, from) =>
    `(SELECT toTypeName(any(${column})) FROM (SELECT ${column} FROM ${from} LIMIT 0))`,
  numbers: [
    [clickhouseType('U?Int\\d+|B?Float\\d+|Decimal'), (value) => `toFloat64(${value})`],
    [clickhouseType('Date|Date32'), (value) => `toFloat64(toInt32(${value})) * 86400000`],
    [clickhouseType('DateTime'), (value) => `toFloat64(toUInt32(${value})) * 1000`],
    [clickhouseType('DateTime64'), (value) => `toUnixTimestamp64Micro(${value}) / 1000`],
  ],
  text: (value) => `toString(${value})`,
  // In old versions CASE goes row by row, many times slower.
  choose: (branches, otherwise) =>
    branches.reduceRight((rest, [test, value]) => `if(${test}, ${value}, ${rest})`, otherwise),
};

export const DIALECTS: Readonly<Record<SqlDialect, Dialect>> = { duckdb, postgres, clickhouse };

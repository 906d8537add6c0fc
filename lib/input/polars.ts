// Polars series and frames. They are known by their shapes. Their memory is not JavaScript's, so a
// column is copied once.
import { splineError } from '../errors.js';
import type { PolarsFrame, PolarsSeries, TypedArray } from './types.js';
import { DAY, fromNanoseconds, scaledDown } from './units.js';

interface DataType {
  readonly variant: string;
  readonly timeUnit?: string;
  /** Each type inherits the makers of all the others. */
  readonly constructor: Readonly<Record<'Float64' | 'Int64' | 'Utf8', DataType>>;
}

interface Series extends PolarsSeries {
  readonly dtype: DataType;
  cast(type: DataType): Series;
  nullCount(): number;
  fillNull(strategy: 'zero'): Series;
  toTypedArray(): Float64Array | BigInt64Array;
}

type Doubles = Float64Array | (number | null)[];

const NUMBERS = /^(U?Int\d+|Float\d+|Decimal)$/;
const AS_THEY_ARE = /^(Bool|Boolean|String|Utf8|Categorical|Enum|Null)$/;
const FROM_TICKS: Partial<Record<string, (ticks: bigint) => number>> = {
  Date: (days) => Number(days) * DAY,
  ms: Number,
  us: (ticks) => scaledDown(ticks, 3),
  ns: fromNanoseconds,
};

export function isPolarsSeries(value: object): value is Series {
  const { dtype, cast, toTypedArray } = value as Record<string, unknown>;
  return typeof toTypedArray === 'function' && typeof cast === 'function' && dtype !== undefined;
}

export function isPolarsFrame(value: object): value is PolarsFrame {
  const { getColumn, columns } = value as Record<string, unknown>;
  return typeof getColumn === 'function' && Array.isArray(columns);
}

function doublesIn(series: Series): Doubles {
  const doubles = series.cast(series.dtype.constructor.Float64);
  return doubles.nullCount() > 0
    ? (doubles.toArray() as Doubles)
    : (doubles.toTypedArray() as Float64Array);
}

/** `toArray` would cut a time to whole milliseconds. */
function timesIn(series: Series, toMilliseconds: (ticks: bigint) => number): Doubles {
  const ticks = series.cast(series.dtype.constructor.Int64).fillNull('zero').toTypedArray();
  const times = new Float64Array(ticks.length).map((_, i) => toMilliseconds(ticks[i] as bigint));
  if (series.nullCount() === 0) return times;
  return Array.from<number | null, number | null>(doublesIn(series), (tick, i) =>
    tick === null ? null : times[i],
  );
}

/** As the keys of groups, long integers must not be rounded into one. */
function numbersIn(series: Series): Doubles | (bigint | null)[] {
  const { dtype } = series;
  const doubles = doublesIn(series);
  const isLong = (value: number | null): boolean => Math.abs(value ?? 0) > Number.MAX_SAFE_INTEGER;
  if (!dtype.variant.includes('Int') || !doubles.some(isLong)) return doubles;
  const digits = series.cast(dtype.constructor.Utf8).toArray() as (string | null)[];
  return digits.map((text) => (text === null ? null : BigInt(text)));
}

export function polarsArray(series: Series, name: string): TypedArray | readonly unknown[] {
  const { variant, timeUnit = '' } = series.dtype;
  const fromTicks = FROM_TICKS[variant === 'Datetime' ? timeUnit : variant];
  if (fromTicks) return timesIn(series, fromTicks);
  if (NUMBERS.test(variant)) return numbersIn(series);
  if (AS_THEY_ARE.test(variant)) return series.toArray();
  throw splineError(
    'ERR_SPLINE_TYPE',
    `${name} must hold numbers, dates, booleans or text; got a Polars series of ${variant}. Cast it first`,
  );
}

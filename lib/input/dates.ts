// Whether a column holds points in time, which a fit remembers for its plots.
import { types } from '../platform.js';
import { duckDbNumber } from './duckdb.js';
import { isObject, type Values } from './values.js';

/** A column that starts with more missing values than this is taken for numbers. */
const MOST_LOOKED_AT = 2 ** 14;

const epochArrays = new WeakSet<object>();

/** Marks an array of epoch milliseconds as dates, which spares making a `Date` of each. */
export function asDates(times: Float64Array): Float64Array {
  epochArrays.add(times);
  return times;
}

/** A column's type says so, or else its first value. */
export function holdsDates(values: Values): boolean {
  if (values.isTemporal || (values.array && epochArrays.has(values.array))) return true;
  if (types.isTypedArray(values.array) || values.parts) return false;
  for (let i = 0; i < Math.min(values.length, MOST_LOOKED_AT); i++) {
    const value = values.at(i);
    if (value === null || value === undefined || Number.isNaN(value)) continue;
    // Of DuckDB's values, only points in time have `isFinite`.
    return (
      types.isDate(value) ||
      (isObject(value) && 'isFinite' in value && duckDbNumber(value) !== undefined)
    );
  }
  return false;
}

// Some of a table's rows, as a table.
import { isSplineError, splineError } from '../errors.js';
import { types } from '../platform.js';
import { wordsOf } from '../words.js';
import { ACCESS, accessTo, type TableAccess, type Values } from './values.js';

export function valuesAt(values: Values, rows: Int32Array): Values {
  const { array, isTemporal } = values;
  const { length } = rows;
  if (!types.isTypedArray(array))
    return { length, at: (index) => values.at(rows[index]), isTemporal };
  const picked = new (array.constructor as new (length: number) => Float64Array)(length);
  for (let i = 0; i < length; i++) picked[i] = array[rows[i]] as number;
  return { length, at: (index) => picked[index], array: picked, isTemporal };
}

/** `extra` gives it more fields, each as long as the whole table. */
export function subsetOf(
  table: unknown,
  rows: Int32Array,
  extra: ReadonlyMap<string, Values> = new Map(),
): object {
  const whole = accessTo(table);
  const access: TableAccess = {
    names: () => whole.names(),
    named(field, name) {
      const values = extra.get(field) ?? whole.named(field, name);
      return values && valuesAt(values, rows);
    },
    rows: () => valuesAt(whole.rows(), rows),
  };
  return Object.create({ [ACCESS]: access }) as object;
}

/** Options that are lists. Any other name before an index in a message is a column's. */
const LISTS = /^(terms|variance|fields|levels|knots|lambda|quantile|range|through)[[.]/;

/** An error about some rows, reworded to give a row's index in the whole table. */
export function amongAllRows<Thrown>(error: Thrown, rows: Int32Array): Thrown | Error {
  if (!isSplineError(error) || LISTS.test(error.message)) return error;
  const renumber = (text: string): string =>
    text.replace(/\[(\d+)\](?=[ ;,]|$)/, (whole, index: string) =>
      Number(index) < rows.length ? `[${rows[Number(index)]}]` : whole,
    );
  if (renumber(error.message) === error.message) return error;
  const parts = wordsOf(error).map((part) =>
    typeof part === 'string' ? part : 'subject' in part ? part.subject : part,
  );
  const first = parts.findIndex((part) => typeof part === 'string' && renumber(part) !== part);
  return splineError(
    error.code,
    parts.map((part, k) => (k === first ? renumber(part as string) : part)),
    error,
  );
}

// Reads any column or table field, value by value, without deciding what the values mean.
import { refusal, show, splineError } from '../errors.js';
import { types } from '../platform.js';
import { arrowAccess, arrowValues, isArrowTable, isArrowVector } from './arrow.js';
import { isUnboxed, readerOf } from './plain-arrays.js';
import { isPolarsFrame, isPolarsSeries, polarsArray } from './polars.js';
import type { ArqueroTable, TypedArray } from './types.js';

export interface RowField {
  readonly rows: readonly unknown[];
  readonly name: string;
}

/** The array behind the values, for a loop that may meet anything but unboxed numbers. */
export const boxedArrayOf = (values: Values): Values['array'] =>
  values.isUnboxed ? undefined : values.array;

export interface Values {
  readonly length: number;
  at(index: number): unknown;
  /** The array behind the values, where there is one that a tight loop can read. */
  readonly array?: TypedArray | readonly unknown[];
  /** Whether that is a plain array of unboxed numbers. No loop may read both kinds: see plain-arrays.ts. */
  readonly isUnboxed?: boolean;
  /** In place of an array, a field of an array of rows. */
  readonly field?: RowField;
  /** In place of an array, several parts, for an Arrow vector without nulls. */
  readonly parts?: readonly TypedArray[];
  /** Whether the column's type says that its numbers are epoch milliseconds. */
  readonly isTemporal?: boolean;
  /** Hears of each value that cannot be used, which then stops nothing. */
  readonly onUnusable?: (index: number, error: () => Error) => void;
}

/** Throws, unless the caller listens for such values. What it returns, native code refuses. */
export function unusable(values: Values, index: number, error: () => Error): number {
  if (!values.onUnusable) throw error();
  values.onUnusable(index, error);
  return Infinity;
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

const isArray = (value: unknown): value is TypedArray | readonly unknown[] =>
  types.isTypedArray(value) || Array.isArray(value);

export function isColumn(value: unknown): boolean {
  return isArray(value) || (isObject(value) && (isArrowVector(value) || isPolarsSeries(value)));
}

export function valuesOf(column: unknown, name: string): Values {
  if (Array.isArray(column)) {
    const unboxed = isUnboxed(column);
    const at = readerOf(column, unboxed);
    return { length: column.length, at, array: column, isUnboxed: unboxed };
  }
  if (isArray(column))
    return { length: column.length, at: (index) => column[index], array: column };
  if (isObject(column) && isArrowVector(column)) return arrowValues(column);
  if (isObject(column) && isPolarsSeries(column)) {
    const isTemporal = column.dtype.variant.startsWith('Date');
    return { ...valuesOf(polarsArray(column, name), name), isTemporal };
  }
  const rule = 'a typed array, an array, an Arrow vector or a Polars series';
  throw refusal('ERR_SPLINE_TYPE', name, rule, column);
}

/** The values of a table's field, given its name or an accessor. `name` is the option's. */
export type FieldReader = (field: unknown, name: string) => Values;

export interface TableAccess {
  names(): string[];
  named(field: string, name: string): Values | undefined;
  rows(): Values;
}

const MOST_ROWS_NAMED = 2 ** 14;

function rowAccess(rows: readonly unknown[]): TableAccess {
  const at = (index: number): Record<string, unknown> => {
    const row = rows[index];
    if (!isObject(row)) throw refusal('ERR_SPLINE_TYPE', `table[${index}]`, 'an object', row);
    return row;
  };
  const { length } = rows;
  return {
    names() {
      // A row may leave out the fields that it lacks.
      const names = new Set<string>();
      const step = Math.ceil(length / MOST_ROWS_NAMED);
      for (let i = 0; i < length; i += step) for (const key of Object.keys(at(i))) names.add(key);
      return [...names];
    },
    named: (field) =>
      length === 0 || rows.some((_, index) => field in at(index))
        ? { length, at: (index) => at(index)[field], field: { rows, name: field } }
        : undefined,
    rows: () => ({ length, at }),
  };
}

function columnAccess(table: Record<string, unknown>): TableAccess {
  const names = (): string[] => Object.keys(table).filter((key) => isColumn(table[key]));
  return {
    names,
    named: (field, name) =>
      Object.hasOwn(table, field) ? valuesOf(table[field], name) : undefined,
    rows() {
      const columns = names().map((key) => [key, valuesOf(table[key], key)] as const);
      const length = columns[0]?.[1].length ?? 0;
      for (const [key, values] of columns) requireLength(key, values.length, columns[0][0], length);
      const at = (index: number): unknown => {
        const row: Record<string, unknown> = {};
        for (const [key, values] of columns) row[key] = values.at(index);
        return row;
      };
      return { length, at };
    },
  };
}

/** A table that makes its columns on request. A row reads only those that an accessor asks for. */
function frameAccess(
  names: readonly string[],
  length: number,
  columnOf: (field: string, name: string) => Values,
): TableAccess {
  const known = new Set<string | symbol>(names);
  const made = new Map<string, Values>();
  const named = (field: string, name: string): Values | undefined => {
    if (known.has(field) && !made.has(field)) made.set(field, columnOf(field, name));
    return made.get(field);
  };
  const get = ({ index }: { index: number }, key: string | symbol): unknown =>
    typeof key === 'string' ? named(key, key)?.at(index) : undefined;
  const handler: ProxyHandler<{ index: number }> = {
    get,
    has: (_, key) => known.has(key),
    ownKeys: () => [...known],
    getOwnPropertyDescriptor: (row, key) =>
      known.has(key)
        ? { get: () => get(row, key), enumerable: true, configurable: true }
        : undefined,
  };
  return {
    names: () => [...names],
    named,
    rows: () => ({ length, at: (index) => new Proxy({ index }, handler) }),
  };
}

const isArqueroTable = (value: Record<string, unknown>): value is typeof value & ArqueroTable =>
  ['columnNames', 'column', 'indices'].every((method) => typeof value[method] === 'function');

/** Arquero filters and sorts by an index, and leaves its columns as they were. */
function arqueroAccess(table: ArqueroTable): TableAccess {
  const rows = table.isFiltered() || table.isOrdered() ? table.indices() : undefined;
  const length = table.numRows();
  return frameAccess(table.columnNames(), length, (field, name) => {
    const column = table.column(field) as Pick<Values, 'at'>;
    const values = isColumn(column) ? valuesOf(column, name) : undefined;
    const source = values ?? column;
    if (rows) return { length, at: (index) => source.at(rows[index]) };
    return values ?? { length, at: (index) => column.at(index) };
  });
}

/** The key under which one of our own tables holds its access. */
export const ACCESS = Symbol('access');

export function accessTo(table: unknown): TableAccess {
  if (Array.isArray(table)) return rowAccess(table);
  if (!isObject(table) || isColumn(table)) {
    const rule = 'an array of rows, an object of columns, or a table of Arrow, Arquero or Polars';
    throw refusal('ERR_SPLINE_TYPE', 'table', rule, table);
  }
  if (ACCESS in table) return table[ACCESS] as TableAccess;
  if (isArrowTable(table)) return arrowAccess(table);
  if (isArqueroTable(table)) return arqueroAccess(table);
  if (isPolarsFrame(table)) {
    return frameAccess(table.columns, table.height, (field, name) =>
      valuesOf(table.getColumn(field), name),
    );
  }
  if (typeof table.then === 'function')
    throw splineError('ERR_SPLINE_TYPE', 'table must hold its rows; got a promise. Await it first');
  if (typeof table.collectSync === 'function')
    throw splineError(
      'ERR_SPLINE_TYPE',
      'table must hold its rows; got a lazy frame. Collect it first',
    );
  return columnAccess(table);
}

/** An object whose properties are its fields, and so no array, column or other library's table. */
export const isRecord = (value: unknown): value is Record<string, unknown> =>
  isObject(value) &&
  !(Array.isArray(value) || isColumn(value) || ACCESS in value) &&
  !(isArrowTable(value) || isArqueroTable(value) || isPolarsFrame(value)) &&
  typeof (value.collectSync ?? value.then) !== 'function';

export function fieldsOf(table: unknown): FieldReader {
  const access = accessTo(table);
  return (field, name) => {
    if (typeof field === 'function') {
      const rows = access.rows();
      const accessor = field as (row: unknown, index: number) => unknown;
      return { length: rows.length, at: (index) => accessor(rows.at(index), index) };
    }
    if (typeof field !== 'string') {
      throw refusal('ERR_SPLINE_TYPE', name, "a field's name or an accessor", field);
    }
    const values = access.named(field, name);
    if (values) return values;
    const known = access.names().slice(0, 30).map(show).join(', ');
    throw refusal('ERR_SPLINE_OPTION', name, `a field of the table (${known})`, field);
  };
}

export function requireLength(name: string, length: number, other: string, expected: number): void {
  if (length === expected) return;
  throw splineError(
    'ERR_SPLINE_LENGTH',
    `${name} must have the same length as ${other}, which is ${expected}; got ${length}`,
  );
}

// Reads any column or table field, value by value, without deciding what the values mean.
import { types } from 'node:util';
import { refusal, show, splineError } from '../errors.js';
import type { ArrowTable, ArrowVector, TypedArray } from './types.js';

export interface Values {
  readonly length: number;
  at(index: number): unknown;
  /** The array behind the values, where there is one that a tight loop can read. */
  readonly array?: TypedArray | readonly unknown[];
  /** The same in several parts, for an Arrow vector without nulls. */
  readonly parts?: readonly TypedArray[];
  /** Hears of each value that cannot be used, which then stops nothing. */
  readonly onUnusable?: (index: number, error: () => Error) => void;
}

/** Throws, unless the caller listens for such values. What it returns, native code refuses. */
export function unusable(values: Values, index: number, error: () => Error): number {
  if (!values.onUnusable) throw error();
  values.onUnusable(index, error);
  return Infinity;
}

// Arrow's numbering of its types.
const [ARROW_INT, ARROW_FLOAT, ARROW_DECIMAL] = [2, 3, 7];

interface ArrowInternals extends ArrowVector {
  readonly type: { typeId?: number; precision?: number; scale?: number };
  readonly data: readonly { length: number; nullCount: number; values: TypedArray }[];
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

function isArrowVector(value: unknown): value is ArrowInternals {
  return (
    isObject(value) &&
    typeof value.get === 'function' &&
    typeof value.length === 'number' &&
    isObject(value.type) &&
    Array.isArray(value.data)
  );
}

function isArrowTable(value: unknown): value is ArrowTable & { getChild(name: string): unknown } {
  return isObject(value) && typeof value.getChild === 'function' && isObject(value.schema);
}

export function isColumn(value: unknown): boolean {
  return types.isTypedArray(value) || Array.isArray(value) || isArrowVector(value);
}

function arrowValues(vector: ArrowInternals): Values {
  const { length, data, type } = vector;
  if (type.typeId === ARROW_DECIMAL) {
    // Arrow gives a decimal as its digits without the point.
    const at = (index: number): unknown => {
      const digits = vector.get(index) as { toString(): string } | null;
      return digits === null ? null : Number(`${digits.toString()}e${-(type.scale ?? 0)}`);
    };
    return { length, at };
  }
  // Precision 0 is half floats, whose bits Arrow keeps in a Uint16Array.
  const plain = type.typeId === ARROW_INT || (type.typeId === ARROW_FLOAT && type.precision !== 0);
  const at = (index: number): unknown => vector.get(index);
  if (!plain || data.some((part) => part.nullCount > 0)) return { length, at };
  const parts = data.map((part) => part.values.subarray(0, part.length));
  return parts.length === 1 ? { length, at, array: parts[0] } : { length, at, parts };
}

export function valuesOf(column: unknown, name: string): Values {
  if (isArrowVector(column)) return arrowValues(column);
  if (!isColumn(column)) {
    throw refusal('ERR_SPLINE_TYPE', name, 'a typed array, an array or an Arrow vector', column);
  }
  const array = column as TypedArray | readonly unknown[];
  return { length: array.length, at: (index) => array[index], array };
}

/** The values of a table's field, given its name or an accessor. `name` is the option's. */
export type FieldReader = (field: unknown, name: string) => Values;

interface TableAccess {
  names(): string[];
  named(field: string, name: string): Values | undefined;
  rows(): Values;
}

function rowAccess(rows: readonly unknown[]): TableAccess {
  const at = (index: number): Record<string, unknown> => {
    const row = rows[index];
    if (!isObject(row)) throw refusal('ERR_SPLINE_TYPE', `table[${index}]`, 'an object', row);
    return row;
  };
  const { length } = rows;
  return {
    names: () => Object.keys(at(0)),
    named: (field) =>
      length === 0 || rows.some((_, index) => field in at(index))
        ? { length, at: (index) => at(index)[field] }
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

function accessTo(table: unknown): TableAccess {
  if (Array.isArray(table)) return rowAccess(table);
  if (isArrowTable(table)) {
    return {
      names: () => table.schema.fields.map((field) => field.name),
      named(field, name) {
        const child = table.getChild(field);
        return child ? valuesOf(child, name) : undefined;
      },
      rows: () => ({ length: table.numRows, at: (index) => table.get(index) }),
    };
  }
  if (isObject(table) && !isColumn(table)) return columnAccess(table);
  throw refusal(
    'ERR_SPLINE_TYPE',
    'table',
    'an array of rows, an object of columns or an Arrow table',
    table,
  );
}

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

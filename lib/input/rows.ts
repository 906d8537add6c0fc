// Sorts a fitter's arguments into rows and options.
import type { Columns, RowLayout } from '../../binding.js';
import { refusal, splineError } from '../errors.js';
import { allocate } from '../native.js';
import { type Options, optionsIn } from '../options/check.js';
import { computedNumbers, type Numbers, numbersOf } from './numbers.js';
import { fieldsOf, isColumn, isObject, requireLength, type Values, valuesOf } from './values.js';

/** What differs among the models. */
export interface InputForm {
  /** x may be an array of one to three columns. */
  readonly severalColumns?: boolean;
  /** x may be left out, and is then 1, 2, ... n. */
  readonly optionalX?: boolean;
}

/** A call's data before conversion. */
export interface Call {
  readonly x: readonly Values[] | undefined;
  readonly y: Values;
  readonly weights: Values | undefined;
  readonly options: Options;
}

export interface Rows {
  readonly length: number;
  readonly x: readonly Numbers[];
  readonly y: Numbers;
  readonly weights?: Numbers;
}

export function columnName(index: number, columns: number): string {
  return columns > 1 ? `x[${index}]` : 'x';
}

function requireFewColumns(count: number): void {
  if (count >= 1 && count <= 3) return;
  throw splineError(
    'ERR_SPLINE_RANGE',
    `x must have one to three columns (at most 3); got ${count} columns`,
  );
}

/** One column, or an array of columns. */
export function columnsOf(x: unknown): Values[] {
  if (!Array.isArray(x) || !isColumn(x[0])) return [valuesOf(x, 'x')];
  requireFewColumns(x.length);
  return Array.from(x, (column, index) => valuesOf(column, columnName(index, x.length)));
}

export function isTableCall(args: readonly unknown[]): boolean {
  const second = args[1];
  return isObject(second) && !isColumn(second) && ('x' in second || 'y' in second);
}

function tableCall(table: unknown, given: Options, form: InputForm): Call {
  const { x, y, weights, ...options } = given;
  const read = fieldsOf(table);
  const fields: unknown[] = form.severalColumns && Array.isArray(x) ? x : [x];
  requireFewColumns(fields.length);
  return {
    x:
      x === undefined && form.optionalX
        ? undefined
        : fields.map((field, index) => read(field, columnName(index, fields.length))),
    y: read(y, 'y'),
    weights:
      weights === undefined
        ? undefined
        : isColumn(weights)
          ? valuesOf(weights, 'weights')
          : read(weights, 'weights'),
    options,
  };
}

/** `(x, y, options?)`, `(table, options)` or, where x is optional, `(y, options?)`. */
export function parseCall(args: readonly unknown[], form: InputForm): Call {
  const inTable = isTableCall(args);
  const yAlone = !inTable && form.optionalX === true && !isColumn(args[1]);
  const used = inTable || yAlone ? 2 : 3;
  if (args[used] !== undefined) {
    throw refusal(
      'ERR_SPLINE_TYPE',
      `argument ${used + 1}`,
      `left out, since argument ${used} holds the options`,
      args[used],
    );
  }
  if (inTable) return tableCall(args[0], optionsIn(args[1]), form);
  const x = yAlone
    ? undefined
    : form.severalColumns
      ? columnsOf(args[0])
      : [valuesOf(args[0], 'x')];
  const y = valuesOf(args[yAlone ? 0 : 1], 'y');
  const { weights, ...options } = optionsIn(args[used - 1]);
  return {
    x,
    y,
    weights: weights === undefined ? undefined : valuesOf(weights, 'weights'),
    options,
  };
}

export function rowsOf(
  { x, y, weights }: Call,
  encodeX: (values: Values, name: string) => Numbers,
): Rows {
  const length = x?.[0].length ?? y.length;
  const first = x ? columnName(0, x.length) : 'y';
  x?.forEach((column, index) => {
    requireLength(columnName(index, x.length), column.length, first, length);
  });
  requireLength('y', y.length, first, length);
  if (weights) requireLength('weights', weights.length, first, length);
  return {
    length,
    x: x?.map((column, index) => encodeX(column, columnName(index, x.length))) ?? [
      computedNumbers(length, (index) => index + 1),
    ],
    y: numbersOf(y, 'y'),
    weights: weights && numbersOf(weights, 'weights'),
  };
}

/** The columns in the order in which they cross to native code. */
export function listColumns({ x, y, weights }: Rows): Numbers[] {
  return weights ? [...x, y, weights] : [...x, y];
}

/** Which of `listColumns` is which. */
export function layoutOf(dimensions: number, weighted: boolean): RowLayout {
  return {
    x: [0, 1, 2].slice(0, dimensions),
    y: dimensions,
    weights: weighted ? dimensions + 1 : undefined,
  };
}

/** This many row objects stay in the cache while each of their fields is read. */
const ROWS_AT_ONCE = 4096;

/** For a blocking call: typed arrays as they are, and any other column converted. */
export function readColumns(columns: readonly Numbers[]): Columns {
  const pending: { readInto: NonNullable<Numbers['readInto']>; into: Float64Array }[] = [];
  const arrays = columns.map((column) => {
    const { length, view, readInto } = column;
    if (view || !readInto || length <= ROWS_AT_ONCE)
      return view?.(0, length) ?? column.read(0, length);
    const into = allocate(length);
    pending.push({ readInto, into });
    return into;
  });
  const length = pending.reduce((most, { into }) => Math.max(most, into.length), 0);
  for (let first = 0; first < length; first += ROWS_AT_ONCE) {
    for (const { readInto, into } of pending)
      readInto(first, into.subarray(first, first + ROWS_AT_ONCE));
  }
  return arrays;
}

export function mapColumns(rows: Rows, length: number, change: (column: Numbers) => Numbers): Rows {
  const { x, y, weights } = rows;
  return { length, x: x.map(change), y: change(y), weights: weights && change(weights) };
}

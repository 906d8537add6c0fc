// Reads the rows at which a fit is evaluated.
import { refusal, show, splineError } from '../../errors.js';
import { computedNumbers, type Numbers, numbersOf, toNumber } from '../../input/numbers.js';
import {
  fieldsOf,
  isColumn,
  isObject,
  isRecord,
  requireLength,
  type Values,
  valuesOf,
} from '../../input/values.js';
import { areOwnCodes, numbersOrFlags } from '../request/columns.js';
import { codedLike, type Label } from '../request/labels.js';
import { codesIn, labelOf, MISSING_CODE } from './levels.js';
import type { GamState, ModelState } from './state.js';
import { columnsOfTerm } from '../request/terms.js';

export interface NewRows {
  /** One for each column of the fit. Those that are not needed hold anything. */
  readonly columns: readonly Numbers[];
  /** Whether the caller gave one value or one row, and so wants numbers and not arrays. */
  readonly single: boolean;
  /** A column or field that an option names, such as the new rows' weights. */
  extra(source: unknown, name: string): Values;
}

const isScalar = (value: unknown): boolean =>
  !isColumn(value) && (!isObject(value) || toNumber(value) !== undefined);

/** An instance of a class may have it through a getter. */
const hasField = (row: object, field: string): boolean =>
  Object.hasOwn(row, field) || (field in row && !(field in Object.prototype));

/** In an object, a single value stands for a whole column of it. */
export function withSingleValuesSpread(table: unknown): unknown {
  if (!isRecord(table) || !Object.values(table).some(isScalar)) return table;
  const column = Object.values(table).find(isColumn);
  const length = column === undefined ? 1 : valuesOf(column, 'table').length;
  return Object.fromEntries(
    Object.entries(table).map(([field, value]) => [
      field,
      isScalar(value) ? new Array<unknown>(length).fill(value) : value,
    ]),
  );
}

/** A value or a column stands for a table with the one field. */
function asTable(input: unknown, fields: readonly string[]): unknown {
  const isRows =
    Array.isArray(input) && !isScalar(input.find((row) => row !== null && row !== undefined));
  if (isRows || !(isScalar(input) || isColumn(input))) return input;
  if (fields.length === 1) return { [fields[0]]: input };
  if (Array.isArray(input) && input.length === 0) return input;
  throw refusal(
    'ERR_SPLINE_TYPE',
    'table',
    `a table with the fields ${fields.map(show).join(', ')}`,
    input,
  );
}

export class RowReader {
  readonly #codes = new Map<number, Map<Label, number>>();

  constructor(private readonly state: GamState) {}

  /**
   * `terms` are those that will be evaluated, and `others` are columns needed besides. With
   * `takesUnknown`, no level is refused.
   */
  read(
    input: unknown,
    terms: ModelState['terms'],
    others: readonly number[],
    takesUnknown = false,
  ): NewRows {
    const { columns } = this.state;
    const needed = [...new Set([...terms.flatMap(columnsOfTerm), ...others])];
    const fields = [...new Set(needed.map((column) => columns[column].field))];
    const table = asTable(input, fields.length > 0 ? fields : [columns[0].field]);
    const scalarOf = (field: unknown): boolean =>
      isRecord(table) &&
      typeof field === 'string' &&
      hasField(table, field) &&
      isScalar(table[field]);
    const read = fieldsOf(table);
    const whole = fields.filter((field) => !scalarOf(field));
    const lengthOfTable = (): number | undefined =>
      isRecord(table) && !Object.values(table).some(isColumn)
        ? undefined
        : read(() => 0, 'table').length;
    const found = new Map(whole.map((field) => [field, this.#field(table, field)]));
    const length = found.get(whole[0])?.length ?? (fields.length > 0 ? undefined : lengthOfTable());
    const valuesFor = (field: string): Values =>
      found.get(field) ?? {
        length: length ?? 1,
        at: () => (table as Record<string, unknown>)[field],
      };
    for (const [field, values] of found) requireLength(field, values.length, whole[0], length ?? 1);

    const numbers = new Map(
      needed.map((column) => [
        column,
        this.#numbers(column, valuesFor(columns[column].field), terms, takesUnknown),
      ]),
    );
    const filler = numbersOf(valuesOf(new Uint8Array(length ?? 1), 'filler'), 'filler');
    return {
      columns: columns.map((_, column) => numbers.get(column) ?? filler),
      single: length === undefined,
      extra(source, name) {
        if (typeof source === 'number') return { length: length ?? 1, at: () => source };
        const values = isColumn(source)
          ? valuesOf(source, name)
          : scalarOf(source)
            ? valuesFor(source as string)
            : read(source, name);
        requireLength(name, values.length, 'the table', length ?? 1);
        return values;
      },
    };
  }

  #field(table: unknown, field: string): Values {
    if (!isRecord(table)) return fieldsOf(table)(field, 'each field that the fit uses');
    if (Object.hasOwn(table, field)) return fieldsOf(table)(field, field);
    throw splineError(
      'ERR_SPLINE_OPTION',
      `the table must have the field ${show(field)}, which the fit uses; got the fields ${show(Object.keys(table))}`,
    );
  }

  #numbers(
    column: number,
    values: Values,
    terms: ModelState['terms'],
    takesUnknown: boolean,
  ): Numbers {
    const state = this.state.columns[column];
    const { field, isLevel, labels } = state;
    if (!isLevel) return numbersOrFlags(values, field);
    if (!labels && areOwnCodes(values)) return numbersOf(values, field);
    const users = terms.filter((term) => codesIn(term, column));
    if (users.length === 0) return computedNumbers(values.length, () => 0);
    const codes =
      this.#codes.get(column) ??
      new Map(
        Array.from(codesIn(users[0], column) ?? [])
          .filter((code) => code !== MISSING_CODE)
          .map((code) => [labelOf(state, code), code]),
      );
    this.#codes.set(column, codes);
    const refuse = (label: Label, name: string): never => {
      throw splineError(
        'ERR_SPLINE_LEVEL',
        `${name} must be one of the levels ${show([...codes.keys()].slice(0, 100))}; got the unknown level ${show(label)}`,
      );
    };
    const refuses = !takesUnknown && users.some(({ kind }) => kind !== 'random');
    return codedLike(values, field, codes, refuses ? refuse : undefined);
  }
}

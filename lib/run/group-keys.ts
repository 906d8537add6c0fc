// Numbers the groups in order of first appearance.
import { refusal, splineError } from '../errors.js';
import { duckDbDigits } from '../input/duckdb.js';
import { type Numbers, readAll, requireUnchanged, toNumber } from '../input/numbers.js';
import { boxedArrayOf, type Values } from '../input/values.js';
import { allocate, native } from '../native.js';
import { requireAtMost } from '../options/check.js';
import { option, words } from '../words.js';

const SMALL_INTEGERS = 2 ** 16;

export class GroupKeys {
  readonly keys: unknown[] = [];
  /** Each row's group, or -1 for a missing key. */
  readonly numbers: Float64Array;
  readonly #byValue = new Map<unknown, number>();
  readonly #byObject = new Map<unknown, number>();
  // Each entry is 1 more than the group. An array is several times faster than a Map.
  readonly #bySmallInteger = new Int32Array(SMALL_INTEGERS);

  constructor(
    private readonly values: Values,
    private readonly omitMissing: boolean,
  ) {
    this.numbers = allocate(values.length);
  }

  /** Numbers the rows from `first` up to `last`. */
  read(first: number, last: number): void {
    const { values, numbers } = this;
    const array = boxedArrayOf(values);
    requireUnchanged(values, 'keys');
    let [previous, group]: [unknown, number] = [NaN, -1];
    for (let i = first; i < last; i++) {
      const key = array ? array[i] : values.at(i);
      if (key !== previous) group = this.#groupOf(key, i);
      previous = key;
      numbers[i] = group;
    }
  }

  #groupOf(key: unknown, row: number): number {
    if (typeof key === 'number' && (key & (SMALL_INTEGERS - 1)) === key) {
      return (this.#bySmallInteger[key] ||= this.#add(key) + 1) - 1;
    }
    // Dates, and DuckDB's dates and decimals, are new objects in every row, so they go by value.
    const isObject = typeof key === 'object';
    const value = isObject ? (toNumber(key) ?? key) : key;
    if (value === null || value === undefined || Number.isNaN(value)) {
      if (this.omitMissing) return -1;
      throw splineError(
        'ERR_SPLINE_MISSING',
        words`keys[${row}] is missing (NaN, null or undefined); pass ${option('missing', 'omit')} to leave such rows out`,
      );
    }
    if (typeof value === 'object' || typeof value === 'function') {
      throw refusal(
        'ERR_SPLINE_TYPE',
        `keys[${row}]`,
        'a string, a number, a boolean or a Date',
        key,
      );
    }
    const known = isObject ? this.#byObject : this.#byValue;
    const identity = isObject ? (duckDbDigits(key as object) ?? value) : value;
    let group = known.get(identity);
    if (group === undefined) known.set(identity, (group = this.#add(key)));
    return group;
  }

  #add(key: unknown): number {
    requireAtMost('the groups', this.keys.length + 1, native.limits.groups);
    return this.keys.push(key) - 1;
  }
}

/** Takes any one group's rows from a column. The rows are split only when the first is asked for. */
export function groupPicker(
  numbers: Float64Array,
  groups: number,
): (group: number, column: Numbers) => Numbers {
  let members: Uint32Array[] | undefined;
  const whole = new Map<Numbers, Float64Array>();
  // Converting the whole column again for every group would take quadratic time.
  const converted = (column: Numbers): Float64Array => {
    const values = whole.get(column) ?? readAll(column);
    whole.set(column, values);
    return values;
  };
  const listMembers = (): Uint32Array[] => {
    const sizes = new Uint32Array(groups);
    for (const group of numbers) if (group >= 0) sizes[group]++;
    const lists = Array.from(sizes, (size) => new Uint32Array(size));
    for (let i = numbers.length; i-- > 0;)
      if (numbers[i] >= 0) lists[numbers[i]][--sizes[numbers[i]]] = i;
    return lists;
  };
  return (group, column) => {
    const indices = (members ??= listMembers())[group];
    return {
      length: indices.length,
      read(first, count) {
        const values = column.view?.(0, column.length) ?? converted(column);
        return Float64Array.from(indices.subarray(first, first + count), (index) =>
          Number(values[index]),
        );
      },
    };
  };
}

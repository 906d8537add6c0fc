// The columns of one fit, in the order in which they cross to native code.
import { refusal } from '../../errors.js';
import { holdsDates } from '../../input/dates.js';
import { type Numbers, numbersOf } from '../../input/numbers.js';
import { requireLength, unusable, type Values, valuesOf } from '../../input/values.js';
import { ENCODED_WITHOUT_PAUSE } from '../../turns.js';
import { types } from '../../platform.js';
import { option, words } from '../../words.js';
import { type Label, LabelEncoder } from './labels.js';

/** What a fit remembers of a column, to read it from other tables. */
export interface ColumnState {
  /** The field, or the option, that it came from. */
  readonly field: string;
  readonly isLevel: boolean;
  /** The labels, by their codes. Without them, the levels are the numbers themselves. */
  readonly labels?: readonly Label[];
  readonly holdsDates?: true;
}

/** Booleans become 0 and 1. */
export function numbersOrFlags(values: Values, name: string): Numbers {
  if (typeof firstPresent(values) !== 'boolean') return numbersOf(values, name);
  const at = (index: number): unknown => {
    const value = values.at(index);
    return typeof value === 'boolean' ? Number(value) : value;
  };
  return numbersOf({ length: values.length, at, onUnusable: values.onUnusable }, name);
}

/** A binomial y. Text is refused, since nothing says which of its words is the yes. */
export function sharesOrFlags(values: Values, name: string): Numbers {
  if (typeof firstPresent(values) !== 'string') return numbersOrFlags(values, name);
  const rule = words`a boolean or a number from 0 to 1 for family 'binomial' (for words, pass ${option('levels', ['no', 'yes'])})`;
  const at = (index: number): unknown => {
    const value = values.at(index);
    if (typeof value !== 'string') return typeof value === 'boolean' ? Number(value) : value;
    return unusable(values, index, () =>
      refusal('ERR_SPLINE_TYPE', `${name}[${index}]`, rule, value),
    );
  };
  return numbersOf({ length: values.length, at, onUnusable: values.onUnusable }, name);
}

export function firstPresent(values: Values): unknown {
  if (isNumeric(values)) return 0;
  for (let i = 0; i < values.length; i++) {
    const value = values.at(i);
    if (value !== null && value !== undefined && !Number.isNaN(value)) return value;
  }
  return undefined;
}

const isNumeric = ({ array, parts }: Values): boolean =>
  types.isTypedArray(array) || parts !== undefined;

/** Whether native code can take the values as levels: doubles would merge integers beyond 2^53. */
export function areOwnCodes(values: Values): boolean {
  if (!isNumeric(values)) return false;
  return (values.parts ?? [values.array]).every((part) => {
    if (!types.isBigInt64Array(part) && !types.isBigUint64Array(part)) return true;
    const halves = new Int32Array(part.buffer, part.byteOffset, 2 * part.length);
    const least = types.isBigInt64Array(part) ? -(2 ** 20) : 0;
    for (let i = 1; i < halves.length; i += 2)
      if (halves[i] < least || halves[i] >= 2 ** 21) return false;
    return true;
  });
}

/** How a caller that sees many tables, or many groups, has one read. */
export interface Reading {
  /** Sees each column of values first. */
  readonly wrap?: (values: Values) => Values;
  /** Whether each field holds labels, once some table has shown it. */
  readonly kinds: Map<string, boolean>;
}

interface Entry {
  /** Its field, or else its option. */
  readonly name: string;
  readonly isLevel: boolean;
  /** Whether the values are the table's field of that name, and not an accessor's or an option's own. */
  readonly inTable: boolean;
  readonly values: Values;
  readonly numbers: Numbers;
  readonly encoder?: LabelEncoder;
}

export class ColumnSet {
  readonly #entries: Entry[] = [];
  readonly #found = new Map<string, Values>();

  /** `lookUp` finds a field's values. `option` is for its messages. */
  constructor(
    private readonly lookUp: (field: string, option: string) => Values,
    private readonly reading: Reading,
  ) {}

  /** Whether the field holds text or booleans. */
  holdsLabels(field: string, option: string): boolean {
    const { kinds } = this.reading;
    const value = kinds.has(field) ? undefined : firstPresent(this.#values(field, option));
    if (value !== undefined)
      kinds.set(field, typeof value === 'string' || typeof value === 'boolean');
    return kinds.get(field) ?? false;
  }

  #values(field: string, option: string): Values {
    const values = this.#found.get(field) ?? this.lookUp(field, option);
    this.#found.set(field, values);
    return values;
  }

  /** The index of a field's column. It is added once for each of its two roles. */
  field(field: string, option: string, isLevel = false): number {
    const index = this.#entries.findIndex(
      (entry) => entry.inTable && entry.name === field && entry.isLevel === isLevel,
    );
    return index >= 0
      ? index
      : this.add(this.#values(field, option), field, { isLevel, inTable: true });
  }

  add(
    given: Values,
    name: string,
    { isLevel = false, inTable = false, convert = numbersOrFlags } = {},
  ): number {
    const values = this.reading.wrap?.(given) ?? given;
    const first = this.#entries.at(0);
    if (first) requireLength(name, values.length, first.name, first.values.length);
    const encoder = isLevel && !areOwnCodes(values) ? new LabelEncoder(values, name) : undefined;
    const source = encoder ? valuesOf(encoder.codes, name) : values;
    const numbers = convert(source, name);
    return this.#entries.push({ name, isLevel, inTable, values, numbers, encoder }) - 1;
  }

  /** Codes the labels, in steps of about this many rows. `numbers` and `states` wait for it. */
  *encode(rowsAtOnce: number): Generator<void> {
    for (const { encoder } of this.#entries) if (encoder) yield* encoder.steps(rowsAtOnce);
  }

  encodeNow(): void {
    Array.from(this.encode(ENCODED_WITHOUT_PAUSE));
  }

  get names(): string[] {
    return this.#entries.map(({ name }) => name);
  }

  get numbers(): Numbers[] {
    return this.#entries.map(({ numbers }) => numbers);
  }

  get states(): ColumnState[] {
    return this.#entries.map(({ name, isLevel, values, encoder }) => ({
      field: name,
      isLevel,
      labels: encoder?.labels,
      holdsDates: holdsDates(values) || undefined,
    }));
  }
}

// A column of numbers or of dates. Its first value says which.
import { show } from '../../errors.js';
import type { Rule } from '../../options/check.js';
import type { ReadOptions } from '../read/open.mjs';
import { listed, type Table } from '../read/table.mjs';
import type { Notice } from '../terminal.mjs';
import { Calendar } from './calendar.mjs';
import { BadCell, type Column, Misread } from './column.mjs';
import { isCompactDate, isoTime } from './dates.mjs';
import { Decimals } from './decimals.mjs';
import { isMissing, tidy } from './numbers.mjs';

export interface ValueRules {
  /** Default: either. */
  readonly type?: 'number' | 'date';
  readonly rule?: Rule;
  /** Follows the message about a first cell that cannot be read. */
  readonly advice?: string;
}

export function amongLevels(levels: readonly unknown[]): Rule {
  const known = new Set(levels);
  return { text: `one of the levels ${listed(levels)}`, holds: (value) => known.has(value) };
}

export class ValueColumn implements Column {
  type: 'number' | 'date' | undefined;
  readonly #decimals: Decimals;
  readonly #calendar: Calendar;
  readonly #rule: Rule | undefined;
  #seenValue = false;
  /** Whether every value so far is a number like 20210403. */
  #compact: boolean;
  /** Whether a value broke the rule while it was only a guess. */
  #suspect = false;

  constructor(
    public name: string,
    private readonly options: ReadOptions,
    private readonly rules: ValueRules = {},
  ) {
    this.type = rules.type;
    this.#rule = rules.rule;
    this.#compact = rules.type === undefined;
    this.#decimals = new Decimals(this, options.decimal);
    this.#calendar = new Calendar(this, options.dateOrder);
  }

  get isProvisional(): boolean {
    return (this.#decimals.doubt ?? this.#calendar.doubt) !== undefined;
  }

  read(cell: unknown, place: number): number {
    let value = NaN;
    if (typeof cell === 'string' && this.#seenValue)
      value = this.type === 'number' ? this.#decimals.quick(cell) : isoTime(cell);
    if (!Number.isFinite(value)) {
      value = this.#convert(cell, place);
      if (Number.isNaN(value)) return value;
      if (!Number.isFinite(value)) throw this.#refusal(cell, place, 'finite');
      this.#seenValue = true;
    }
    if (this.#compact) this.#compact = isCompactDate(value);
    if (!this.#rule || this.#rule.holds(value)) return value;
    if (!this.isProvisional) throw this.#refusal(cell, place, this.#rule.text);
    this.#suspect = true;
    return NaN;
  }

  finish(columns: readonly Column[], table: Table): Notice[] {
    const marks = columns.flatMap((other) =>
      other instanceof ValueColumn ? (other.#decimals.mark ?? []) : [],
    );
    this.#decimals.finish(marks, table);
    const notices = this.#calendar.finish();
    if (this.#suspect) {
      this.#suspect = false;
      throw new Misread();
    }
    if (!this.#compact || this.type !== 'number') return notices;
    const message = `column ${show(this.name)} was read as numbers, but they look like dates. If they are, pass --date-order ymd`;
    return [{ code: 'dates-as-numbers', message }];
  }

  #convert(cell: unknown, place: number): number {
    if (cell === null || cell === undefined || Number.isNaN(cell)) return NaN;
    if (typeof cell === 'string') return this.#fromText(cell, place);
    const isNumber = typeof cell === 'number' || typeof cell === 'bigint';
    if (isNumber && this.#meansDate(Number(cell))) return this.#fromText(String(cell), place);
    const type = isNumber ? 'number' : cell instanceof Date ? 'date' : undefined;
    if (!type || type !== (this.type ??= type)) throw this.#unreadable(cell, place);
    return Number(cell);
  }

  #meansDate(value: number): boolean {
    const expected = this.type === 'date' || (!this.type && this.options.dateOrder === 'ymd');
    return expected && isCompactDate(value);
  }

  #fromText(cell: string, place: number): number {
    const text = tidy(cell);
    if (isMissing(text)) return NaN;
    if (/^[+-]?(inf|infinity|∞)$/i.test(text)) return Infinity;
    if (this.type !== 'date' && !this.#meansDate(Number(text))) {
      const number = this.#decimals.read(text, place);
      if (number !== undefined) {
        this.type = 'number';
        return number;
      }
    }
    const time = this.type === 'number' ? undefined : this.#calendar.read(text, place);
    if (time === undefined) throw this.#unreadable(cell, place);
    this.type = 'date';
    return time;
  }

  #unreadable(cell: unknown, place: number): BadCell {
    const rule = this.type ? `a ${this.type}` : 'a number or a date';
    return this.#refusal(cell, place, rule, this.#seenValue ? '' : this.rules.advice);
  }

  #refusal(cell: unknown, place: number, rule: string, advice = ''): BadCell {
    return new BadCell(this, place, `the value must be ${rule}; got ${show(cell)}${advice}`);
  }
}

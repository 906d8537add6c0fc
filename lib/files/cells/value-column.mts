// A column of numbers, of dates or of times of day. Its first value says which.
import { show } from '../../errors.js';
import type { ReadOptions } from '../read/options.mjs';
import type { FoundColumn, Table } from '../read/table.mjs';
import type { Notice } from '../notice.mjs';
import { Calendar } from './calendar.mjs';
import { hoursElapsed, hoursOfDay } from './clock.mjs';
import { BadCell, type CellKind, type Column, Misread } from './column.mjs';
import { compactDate, compactOrderOf, dateText, isoTime, lacksYear } from './dates.mjs';
import { Decimals } from './decimals.mjs';
import { kindOf } from './kinds.mjs';
import { isMissing } from './missing.mjs';
import { isInfinity, spelledNumber, tidy, unitOf } from './numbers.mjs';
import type { CellRule } from './rules.mjs';
import { remedyFor } from './remedies.mjs';
import { Tally } from './tally.mjs';
import { Unit } from './unit.mjs';
import { VALUE_TYPES, type ValueType } from './value-types.mjs';

/** 1 January 2001, as dmmyy. */
const LEAST_DATE_DIGITS = 10_101;

export interface ValueRules {
  /** Default: any. */
  readonly type?: ValueType;
  readonly rule?: CellRule;
  /** Follows the message about a first cell that looks like a label. */
  readonly advice?: string;
}

export class ValueColumn implements Column {
  type: ValueType | undefined;
  readonly #decimals: Decimals;
  readonly #calendar: Calendar;
  readonly #unit = new Unit();
  readonly #rule: CellRule | undefined;
  #tally = new Tally();
  /** What a cell that is a JavaScript number holds. */
  #typeOfNumbers: ValueType = 'number';
  #seenValue = false;
  /** Whether its numbers are hours that are written as 1:30:00. */
  #holdsDurations = false;
  /** While every value is a number like 20210403 or 202104: the order that would read it. */
  #compact: string | undefined;
  /** Whether a value broke the rule while it was only a guess. */
  #suspect = false;

  constructor(
    public name: string,
    protected readonly options: ReadOptions,
    private readonly rules: ValueRules = {},
  ) {
    this.type = rules.type;
    this.#rule = rules.rule;
    this.#decimals = new Decimals(this, options.decimal, options.spell);
    this.#calendar = new Calendar(this, options);
  }

  get isProvisional(): boolean {
    return (this.#decimals.doubt ?? this.#calendar.doubt) !== undefined;
  }

  get tally(): Tally | undefined {
    return this.type === 'number' ? this.#tally : undefined;
  }

  start({ name, holdsDates }: FoundColumn): void {
    this.name = name;
    this.#typeOfNumbers = holdsDates ? 'date' : 'number';
    this.#tally = new Tally();
  }

  read(cell: unknown, place: number): number {
    const { na } = this.options;
    if (this.#isMarked(cell)) return NaN;
    let value = this.#seenValue ? this.#quick(cell) : NaN;
    if (!Number.isFinite(value)) {
      value = this.#convert(cell, place);
      if (Number.isNaN(value)) return value;
      if (!Number.isFinite(value)) throw this.#refusal(cell, place, 'finite');
    }
    if (na?.hasValue(value, this.type)) return NaN;
    if (!this.#seenValue && !this.rules.type) this.#compact = compactOrderOf(value);
    else if (this.#compact && this.#compact !== compactOrderOf(value)) this.#compact = undefined;
    this.#seenValue = true;
    this.#tally.add(value);
    if (!this.#rule || this.#rule.holds(value)) return value;
    const { text } = this.#rule;
    if (!this.isProvisional)
      throw this.#refusal(
        cell,
        place,
        typeof text === 'string' ? text : text(VALUE_TYPES[this.type ?? 'number'].text),
      );
    this.#suspect = true;
    return NaN;
  }

  kindOf(cell: unknown): CellKind {
    return this.#isMarked(cell) ? 'missing' : this.#isSettled(cell) ? 'value' : kindOf(cell);
  }

  numberIn(cell: unknown): number {
    if (typeof cell !== 'string') return typeof cell === 'number' ? cell : NaN;
    return spelledNumber(tidy(cell), this.#decimals.mark ?? '.') ?? NaN;
  }

  finish(columns: readonly Column[], table: Table): Notice[] {
    const marks = columns.flatMap((other) =>
      other instanceof ValueColumn ? (other.#decimals.mark ?? []) : [],
    );
    const notices = [...this.#decimals.finish(marks, table), ...this.#calendar.finish()];
    if (this.#suspect) {
      this.#suspect = false;
      throw new Misread();
    }
    const { spell } = this.options;
    const column = `column ${show(this.name)}`;
    for (const day of this.type === 'date' ? this.#tally.standIns('date').map(dateText) : []) {
      const message = `${column} holds ${day}, far from its other dates. If that is a placeholder, pass ${spell('na', day)}`;
      notices.push({ code: 'missing-as-numbers', message });
    }
    if (this.type !== 'number') return notices;
    const doubt = this.#doubtAboutDates(columns);
    if (doubt)
      notices.push({
        code: 'dates-as-numbers',
        message: `${column} was read as numbers, ${doubt}`,
      });
    for (const value of this.#tally.standIns('number')) {
      const message = `${column} holds ${value}, far from its other values. If that stands for a missing value, pass ${spell('na', value)}`;
      notices.push({ code: 'missing-as-numbers', message });
    }
    return notices;
  }

  #doubtAboutDates(columns: readonly Column[]): string | undefined {
    if (this.#compact)
      return `but they look like ${this.#compact === 'ym' ? 'months' : 'dates'}. If they are, pass ${this.options.spell('dateOrder', this.#compact)}`;
    const { dateOrder } = this.options;
    const anyDates = columns.some((other) => other instanceof ValueColumn && other.type === 'date');
    if (!dateOrder || anyDates || this.rules.type || this.#tally.largest < LEAST_DATE_DIGITS)
      return undefined;
    return `in spite of ${this.options.spell('dateOrder', dateOrder)}. Digits alone are dates only as 20210131 with ymd, or 202101 with ym`;
  }

  /** Whether it is a value only by the year or the units that were given. */
  #isSettled(cell: unknown): boolean {
    if (typeof cell !== 'string') return false;
    const text = tidy(cell);
    return this.#withoutUnit(text) !== text || (this.options.year !== undefined && lacksYear(text));
  }

  #withoutUnit(text: string): string {
    const { unit = [] } = this.options;
    const own = unit.length > 0 ? unitOf(text) : undefined;
    return own !== undefined && unit.includes(own) ? text.slice(0, -own.length).trimEnd() : text;
  }

  #isMarked(cell: unknown): boolean {
    return this.options.na?.hasCell(cell, this.#typeOfNumbers) ?? false;
  }

  /** The common cases. NaN if the cell needs `#convert`. */
  #quick(cell: unknown): number {
    const { type } = this;
    const { isPercent } = this.#unit;
    if (typeof cell === 'string' && type !== 'number') return type === 'date' ? isoTime(cell) : NaN;
    if (typeof cell === 'string' && isPercent)
      return cell.endsWith('%') ? this.#decimals.quick(cell.slice(0, -1)) : NaN;
    let value = NaN;
    if (typeof cell === 'string') value = this.#decimals.quick(cell);
    else if (type !== this.#typeOfNumbers) return NaN;
    else if (typeof cell === 'number' || typeof cell === 'bigint') value = Number(cell);
    return isPercent === false || value === 0 || type !== 'number' ? value : NaN;
  }

  #convert(cell: unknown, place: number): number {
    if (cell === null || cell === undefined || Number.isNaN(cell)) return NaN;
    if (typeof cell === 'string') return this.#fromText(cell, place);
    const value = typeof cell === 'number' || typeof cell === 'bigint' ? Number(cell) : undefined;
    if (cell instanceof Date) return this.#as('date', cell.getTime(), cell, place);
    if (value === undefined) throw this.#unreadable(cell, place);
    if (this.#typeOfNumbers === 'date') return this.#as('date', value, new Date(value), place);
    const time = this.#compactDate(value);
    if (time !== undefined) return this.#as('date', time, cell, place);
    return this.#inUnit(this.#as('number', value, cell, place), cell, place);
  }

  #fromText(cell: string, place: number): number {
    const text = this.#withoutUnit(tidy(cell));
    if (isMissing(text)) return NaN;
    if (isInfinity(text)) return Infinity;
    const compact = /^\d+(\.\d\d?)?$/.test(text) ? this.#compactDate(Number(text)) : undefined;
    if (compact !== undefined) return this.#as('date', compact, cell, place);
    const may = (type: ValueType): boolean => (this.type ?? type) === type;
    const number = may('number') ? this.#decimals.read(text, place) : undefined;
    if (number !== undefined)
      return this.#inUnit(this.#as('number', number, cell, place), cell, place, text);
    const mayBeDuration = this.type === 'number' && (this.#holdsDurations || !this.#seenValue);
    const duration = mayBeDuration ? hoursElapsed(text) : undefined;
    if (duration !== undefined) {
      this.#holdsDurations = true;
      return duration;
    }
    const hours = may('time') ? (hoursOfDay(text) ?? hoursElapsed(text)) : undefined;
    if (hours !== undefined) return this.#as('time', hours, cell, place);
    const time = may('date') ? this.#calendar.read(text, place) : undefined;
    if (time === undefined) throw this.#unreadable(cell, place);
    return this.#as('date', time, cell, place);
  }

  /** Digits are a date on request. In a column of dates, those that have a day need none. */
  #compactDate(value: number): number | undefined {
    if (this.type && this.type !== 'date') return undefined;
    const order = compactOrderOf(value);
    const wanted = order === this.options.dateOrder || (order === 'ymd' && this.type === 'date');
    return wanted ? compactDate(value) : undefined;
  }

  #as(type: ValueType, value: number, cell: unknown, place: number): number {
    if (type !== (this.type ??= type)) throw this.#unreadable(cell, place);
    return value;
  }

  #inUnit(value: number, cell: unknown, place: number, text?: string): number {
    const word = text && this.options.unit?.length ? unitOf(tidy(String(cell))) : undefined;
    const complaint = this.#unit.complaint(value, text, word);
    if (complaint) throw new BadCell(this, place, `${show(cell)} ${complaint}`);
    return value;
  }

  #unreadable(cell: unknown, place: number): BadCell {
    const rule = this.type ? VALUE_TYPES[this.type].noun : 'a number, a date or a time of day';
    const remedy = typeof cell === 'string' && remedyFor([tidy(cell)], this.options.spell);
    // A cell that starts with a digit is more likely a value in a spelling that we lack.
    const isLabel = !this.#seenValue && typeof cell === 'string' && !/^\s*[+-]?\d/.test(cell);
    return this.#refusal(
      cell,
      place,
      rule,
      remedy ? `. ${remedy}` : isLabel ? this.rules.advice : '',
    );
  }

  #refusal(cell: unknown, place: number, rule: string, advice = ''): BadCell {
    return new BadCell(this, place, `the value must be ${rule}; got ${show(cell)}${advice}`);
  }
}

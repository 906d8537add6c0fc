// Checks single options. Each reader returns undefined for an option that is not given.
import { refusal, splineError } from '../errors.js';
import { doublesOf } from '../input/numbers.js';
import { isColumn, isObject, valuesOf } from '../input/values.js';

export type Options = Readonly<Record<string, unknown>>;

export function optionsIn(value: unknown, name = 'options'): Options {
  if (value === undefined) return {};
  if (!isObject(value) || isColumn(value))
    throw refusal('ERR_SPLINE_TYPE', name, 'an object', value);
  return value;
}

export interface Rule {
  /** Completes "must be ...". */
  readonly text: string;
  holds(value: number): boolean;
}

export const FINITE: Rule = { text: 'a finite number', holds: Number.isFinite };
export const POSITIVE: Rule = {
  text: 'a finite number above 0',
  holds: (v) => v > 0 && v < Infinity,
};
export const NOT_NEGATIVE: Rule = {
  text: 'a finite number of at least 0',
  holds: (v) => v >= 0 && v < Infinity,
};

export function integerFrom(least: number, most?: number): Rule {
  return {
    text:
      most === undefined
        ? `an integer of at least ${least}`
        : `an integer from ${least} to ${most}`,
    holds: (v) => Number.isSafeInteger(v) && v >= least && v <= (most ?? Infinity),
  };
}

export function requireNumber(name: string, value: unknown, rule: Rule): number {
  if (typeof value !== 'number') throw refusal('ERR_SPLINE_TYPE', name, rule.text, value);
  if (!rule.holds(value)) throw refusal('ERR_SPLINE_RANGE', name, rule.text, value);
  return value;
}

export function readNumber(name: string, value: unknown, rule: Rule): number | undefined {
  return value === undefined ? undefined : requireNumber(name, value, rule);
}

export function readBoolean(name: string, value: unknown): boolean | undefined {
  if (value === undefined || typeof value === 'boolean') return value;
  throw refusal('ERR_SPLINE_TYPE', name, 'true or false', value);
}

export function readFunction(
  name: string,
  value: unknown,
): ((...args: unknown[]) => unknown) | undefined {
  if (value === undefined || typeof value === 'function') return value as undefined;
  throw refusal('ERR_SPLINE_TYPE', name, 'a function', value);
}

export function requireChoice<const Choice extends string>(
  name: string,
  value: unknown,
  choices: readonly Choice[],
): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  const listed = choices.map((choice) => `'${choice}'`).join(', ');
  throw refusal('ERR_SPLINE_OPTION', name, choices.length > 1 ? `one of ${listed}` : listed, value);
}

export function readChoice<const Choice extends string>(
  name: string,
  value: unknown,
  choices: readonly Choice[],
): Choice | undefined {
  return value === undefined ? undefined : requireChoice(name, value, choices);
}

export function requireAtMost(name: string, count: number, limit: number): void {
  if (count > limit)
    throw splineError(
      'ERR_SPLINE_LIMIT',
      `${name} must number at most ${limit} (the limit); got ${count}`,
    );
}

/** A copy of a list of 1 to `limit` numbers. */
export function requireList(name: string, value: unknown, rule: Rule, limit: number): Float64Array {
  const { length } = valuesOf(value, name);
  requireAtMost(name, length, limit);
  if (length === 0) throw refusal('ERR_SPLINE_RANGE', name, 'at least one value', value);
  const list = doublesOf(value, name).slice();
  const bad = list.findIndex((item) => !rule.holds(item));
  if (bad >= 0) throw refusal('ERR_SPLINE_RANGE', `${name}[${bad}]`, rule.text, list[bad]);
  return list;
}

export function readRange(value: unknown, name = 'range'): Float64Array | undefined {
  if (value === undefined) return undefined;
  const rule = '[min, max], finite, with min below max';
  if (!isColumn(value) || valuesOf(value, name).length !== 2)
    throw refusal('ERR_SPLINE_TYPE', name, rule, value);
  const range = doublesOf(value, name).slice();
  if (!POSITIVE.holds(range[1] - range[0])) throw refusal('ERR_SPLINE_RANGE', name, rule, value);
  return range;
}

/** Throws if more than one of these options is given. */
export function requireAtMostOne(options: Options, names: readonly string[]): void {
  const given = names.filter((name) => options[name] !== undefined);
  if (given.length > 1) {
    throw splineError(
      'ERR_SPLINE_OPTION',
      `${given.join(' and ')} contradict each other; give only one`,
    );
  }
}

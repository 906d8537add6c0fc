// The ordered values of an ordinal x, and their ranks from 1.
import { refusal, show, splineError } from '../errors.js';
import { native } from '../native.js';
import { requireAtMost } from '../options/check.js';
import { computedNumbers, type Numbers, numbersOf, requireUnchanged, toNumber } from './numbers.js';
import { unusable, type Values, valuesOf } from './values.js';

export type PlainLevel = number | string;

function toLevel(value: unknown): PlainLevel | undefined {
  return typeof value === 'string' ? value : toNumber(value);
}

export class Levels {
  #ranks: Map<PlainLevel, number> | undefined;

  /** An array is in the caller's order; a Float64Array is ascending. */
  constructor(readonly values: readonly PlainLevel[] | Float64Array) {}

  static declared(option: unknown): Levels {
    const given = valuesOf(option, 'levels');
    requireAtMost('levels', given.length, Math.min(native.limits.cells, 2 ** 24 - 1));
    if (given.length < 2) throw refusal('ERR_SPLINE_RANGE', 'levels', 'at least 2 values', option);
    const seen = new Set<PlainLevel>();
    for (let i = 0; i < given.length; i++) {
      const level = toLevel(given.at(i));
      if (level === undefined || (typeof level === 'number' && !Number.isFinite(level))) {
        throw refusal(
          'ERR_SPLINE_TYPE',
          `levels[${i}]`,
          'a string or a finite number',
          given.at(i),
        );
      }
      if (seen.has(level))
        throw refusal('ERR_SPLINE_RANGE', `levels[${i}]`, 'distinct from those before it', level);
      seen.add(level);
    }
    return new Levels([...seen]);
  }

  /** NaN for a missing value, and undefined for one that is no level. */
  rankOf(value: unknown): number | undefined {
    const level = toLevel(value);
    if (level === undefined || Number.isNaN(level)) return level as number | undefined;
    const { values } = this;
    if (!(values instanceof Float64Array)) {
      this.#ranks ??= new Map(values.map((known, index) => [known, index + 1]));
      return this.#ranks.get(level);
    }
    if (typeof level === 'string') return undefined;
    let low = 0;
    for (let span = values.length; span > 1; span -= span >> 1) {
      if (level >= values[low + (span >> 1)]) low += span >> 1;
    }
    return values[low] === level ? low + 1 : undefined;
  }

  requireRank(value: unknown, name: string): number {
    const rank = this.rankOf(value);
    if (rank === undefined) throw this.#unknown(value, name);
    return rank;
  }

  #unknown(value: unknown, name: string): Error {
    const known = show(Array.from<PlainLevel>(this.values.slice(0, 1000)));
    return splineError(
      'ERR_SPLINE_LEVEL',
      `${name} must be one of the levels ${known}; got the unknown level ${show(value)}`,
    );
  }

  ranksOf(values: Values, name: string): Numbers {
    const ranks = computedNumbers(values.length, (index) => {
      const value = values.at(index);
      return (
        this.rankOf(value) ??
        unusable(values, index, this.#unknown.bind(this, value, `${name}[${index}]`))
      );
    });
    return {
      ...ranks,
      read(first, count) {
        requireUnchanged(values, name);
        return ranks.read(first, count);
      },
    };
  }
}

/** An ordinal x whose levels are its own ascending values. */
export function undeclaredLevels(values: Values, name: string): Numbers {
  if (values.length > 0 && typeof values.at(0) === 'string') {
    throw splineError(
      'ERR_SPLINE_OPTION',
      `levels must give the order of the values when ${name} holds strings; got ${name}[0] = ${show(values.at(0))}`,
    );
  }
  return numbersOf(values, name);
}

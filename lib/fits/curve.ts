// What the fits over a numeric x share.
import type { CurveTable } from '../../binding.js';
import { refusal } from '../errors.js';
import { doublesOf, toNumber } from '../input/numbers.js';
import { isColumn } from '../input/values.js';
import { integerFrom, type Options, readChoice, readNumber } from '../options/check.js';
import { type CurveEvaluator, type Effect, type View, WHOLE } from './evaluator.js';
import type { Location } from './fit.js';
import { integralOf } from './pieces.js';

export interface DerivativeOption {
  /** The order of the derivative, per unit of x. Default 0. */
  readonly derivative?: 0 | 1 | 2 | 3;
}

export interface EffectOption {
  /** One part of the fit. The three parts add up to `'all'`, the default. */
  readonly effect?: Effect;
}

export function readEffect(options: Options): Effect {
  return readChoice('effect', options.effect, ['all', 'constant', 'linear', 'nonlinear']) ?? 'all';
}

export function curveView(options: Options, highestDerivative: number): View {
  const derivative =
    readNumber('derivative', options.derivative, integerFrom(0, highestDerivative)) ?? 0;
  return { derivative, effect: readEffect(options) };
}

/** One x, which may be missing but not infinite. */
export function coordinateOf(x: unknown, name: string): number {
  const value = toNumber(x);
  if (value === undefined)
    throw refusal('ERR_SPLINE_TYPE', name, 'a number, a Date or a column of them', x);
  if (Math.abs(value) === Infinity) throw refusal('ERR_SPLINE_RANGE', name, 'finite', x);
  return value;
}

export function locateOnCurve(x: unknown): Location {
  return typeof x !== 'number' && isColumn(x) ? [doublesOf(x, 'x')] : [coordinateOf(x, 'x')];
}

export function integrateCurve(curve: CurveEvaluator, a: unknown, b: unknown): number {
  return integralBetween(curve.table(WHOLE), a, b);
}

export function integralBetween(table: CurveTable, a: unknown, b: unknown): number {
  const [from, to] = Object.entries({ a, b }).map(([name, limit]) => {
    const value = toNumber(limit);
    if (value !== undefined && Number.isFinite(value)) return value;
    throw refusal(
      typeof limit === 'number' ? 'ERR_SPLINE_RANGE' : 'ERR_SPLINE_TYPE',
      name,
      'a finite number or a Date',
      limit,
    );
  });
  return integralOf(table, from, to);
}

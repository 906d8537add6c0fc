// What the fits over a numeric x share.
import type { CurveTable } from '../../binding.js';
import { refusal } from '../errors.js';
import { doublesOf, toNumber } from '../input/numbers.js';
import { isColumn } from '../input/values.js';
import { integerFrom, type Options, optionsIn, readChoice, readNumber } from '../options/check.js';
import { requireKnownOptions } from '../options/names.js';
import { type CurveEvaluator, type Effect, type View, WHOLE } from './evaluator.js';
import type { Location } from './fit.js';
import { crossingsOf } from './landmarks.js';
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

function requireFinite(name: string, given: unknown): number {
  const value = toNumber(given);
  if (value !== undefined && Number.isFinite(value)) return value;
  const code = typeof given === 'number' ? 'ERR_SPLINE_RANGE' : 'ERR_SPLINE_TYPE';
  throw refusal(code, name, 'a finite number or a Date', given);
}

export function integralBetween(table: CurveTable, a: unknown, b: unknown): number {
  return integralOf(table, requireFinite('a', a), requireFinite('b', b));
}

/** The value whose crossings are wanted. */
export const readLevel = (y: unknown): number => requireFinite('y', y);

export function curveCrossings(
  curve: CurveEvaluator,
  { range, highestDerivative }: { range: readonly [number, number]; highestDerivative: number },
  y: unknown,
  given: unknown,
): Float64Array {
  const options = optionsIn(given);
  requireKnownOptions('crossings', options, ['derivative']);
  return crossingsOf(curve.table(curveView(options, highestDerivative)), range, readLevel(y));
}

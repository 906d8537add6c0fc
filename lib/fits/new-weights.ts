// The weights of the new rows that a prediction band is for.
import { refusal } from '../errors.js';
import { doublesOf } from '../input/numbers.js';
import { isColumn, requireLength } from '../input/values.js';
import type { Interval } from './types.js';

export function requireNoWeights(weights: unknown): void {
  if (weights === undefined) return;
  throw refusal('ERR_SPLINE_OPTION', 'weights', "left out unless kind is 'prediction'", weights);
}

/** A missing weight is allowed, and gives a band of NaN. */
export function requireNewWeight(weight: number, index: number): number {
  if (weight <= 0 || weight === Infinity)
    throw refusal('ERR_SPLINE_RANGE', `weights[${index}]`, 'finite and above 0', weight);
  return weight;
}

export function readNewWeights(weights: unknown, count: number): Float64Array {
  if (typeof weights === 'number')
    return new Float64Array(count).fill(requireNewWeight(weights, 0));
  if (!isColumn(weights))
    throw refusal('ERR_SPLINE_TYPE', 'weights', 'a number or a column', weights);
  const column = doublesOf(weights, 'weights');
  requireLength('weights', column.length, 'x', count);
  return column.map(requireNewWeight);
}

/** Widens a confidence band, in place, by noise of standard deviation `sigma` / sqrt(weight). */
export function addNoise(
  { fit, se, lower, upper }: Interval,
  weights: Float64Array,
  { sigma, multiplier }: { sigma: number; multiplier: number },
): void {
  for (let i = 0; i < fit.length; i++) {
    se[i] = Math.hypot(se[i], sigma / Math.sqrt(weights[i]));
    lower[i] = fit[i] - multiplier * se[i];
    upper[i] = fit[i] + multiplier * se[i];
  }
}

// Where a new row may fall. Its variance is the family's, plus that of the fitted mean; beyond the
// Gaussian, the band is that of the family's own law with its shape widened to match.
import { betaHead, gammaTail } from '../fits/special.js';
import { studentMultiplier } from '../fits/student.js';
import type { Interval } from '../fits/types.js';
import type { Shape } from './families.js';
import type { Family } from './types.js';

/** Beyond this shape a law is normal to three digits, and its series are slow. */
const NORMAL_SHAPE = 1e6;

/** The least x at which a rising function reaches `share`, for x / mean between e^-700 and e^50. */
function solve(head: (x: number) => number, share: number, mean: number, whole: boolean): number {
  if (whole && head(0) >= share) return 0;
  let [low, high] = [whole ? -Math.log(mean) - 1 : -700, 50];
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    const x = mean * Math.exp(middle);
    if (head(whole ? Math.floor(x) : x) >= share) high = middle;
    else low = middle;
    if (whole && Math.floor(mean * Math.exp(high)) - Math.floor(mean * Math.exp(low)) <= 1) break;
  }
  return whole ? Math.floor(mean * Math.exp(high)) : mean * Math.exp(high);
}

function logNormalTail(z: number): number {
  if (z > 30) return (-z * z) / 2 - Math.log(z * Math.sqrt(2 * Math.PI)) - 1 / (z * z);
  const half = gammaTail(0.5, (z * z) / 2) / 2;
  return Math.log(z >= 0 ? half : 1 - half);
}

/** The distribution function of a law with this mean and variance. */
function headOf(family: Family, mean: number, variance: number): (x: number) => number {
  const shape = (mean * mean) / variance;
  if (family === 'gamma') return (x) => 1 - gammaTail(shape, (shape * x) / mean);
  if (family === 'inverseGaussian') {
    return (x) => {
      const root = Math.sqrt((shape * mean) / x);
      return (
        Math.exp(logNormalTail(root * (1 - x / mean))) +
        Math.exp(2 * shape + logNormalTail(root * (1 + x / mean)))
      );
    };
  }
  const theta = (mean * mean) / (variance - mean);
  if (!(theta > 0 && theta < NORMAL_SHAPE * Math.max(mean, 1)))
    return (count) => gammaTail(count + 1, mean);
  return (count) => betaHead(theta, count + 1, theta / (theta + mean));
}

export interface NewRows {
  readonly family: Family;
  readonly shape: Shape;
  readonly level: number;
  /** Of the confidence band at this level. */
  readonly multiplier: number;
  /** The standard deviation of each new row. */
  readonly noise: Float64Array;
}

/** Turns a confidence band on the response scale into a prediction band, in place. */
export function widenToNewRows({ fit, se, lower, upper }: Interval, rows: NewRows): void {
  const { family, shape, level, noise } = rows;
  // A t variable's quantile, in units of its standard deviation.
  const multiplier =
    family === 'student'
      ? studentMultiplier(level, shape.shape) * Math.sqrt(1 - 2 / shape.shape)
      : rows.multiplier;
  const whole = family === 'poisson' || family === 'negativeBinomial';
  for (let i = 0; i < fit.length; i++) {
    const mean = fit[i];
    se[i] = Math.hypot(se[i], noise[i]);
    const isSkewed =
      family !== 'gaussian' &&
      family !== 'student' &&
      mean > 0 &&
      (mean / se[i]) ** 2 < NORMAL_SHAPE;
    if (!isSkewed || se[i] === Infinity) {
      lower[i] = Math.max(mean - multiplier * se[i], isSkewed ? 0 : -Infinity);
      upper[i] = mean + multiplier * se[i];
      continue;
    }
    const head = headOf(family, mean, se[i] ** 2);
    lower[i] = solve(head, (1 - level) / 2, mean, whole);
    upper[i] = solve(head, (1 + level) / 2, mean, whole);
  }
}

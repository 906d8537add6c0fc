// Where 95% of a diagnostic's points lie if the model is right.
import { normalQuantile } from '../fits/special.js';
import type { Range } from './extent.mjs';

export const REFERENCE_LEVEL = 0.95;
const Z = normalQuantile(0.5 + REFERENCE_LEVEL / 2);

export const normalBand = (mean: number, variance: number): Range => [
  mean - Z * Math.sqrt(variance),
  mean + Z * Math.sqrt(variance),
];

/** For the root of a mean square of 1. The cube root of a gamma variable is near normal (Wilson and Hilferty). */
export function spreadBand(varianceOfSquare: number): Range {
  const [low, high] = normalBand(1 - varianceOfSquare / 9, varianceOfSquare / 9);
  return [Math.max(0, low) ** 1.5, Math.max(0, high) ** 1.5];
}

/**
 * For the normal order statistic of this rank, from 1. Its probability is beta, so its odds are a / b times
 * a ratio of gamma variables of mean 1. With their cube roots normal, the cube root t of that ratio has
 * (t mB - mA)^2 = z^2 (t^2 vB + vA) at the band's ends.
 */
export function orderBand(rank: number, count: number): Range {
  const [a, b] = [rank, count + 1 - rank];
  const [vA, vB] = [1 / (9 * a), 1 / (9 * b)];
  const [mA, mB] = [1 - vA, 1 - vB];
  const square = mB ** 2 - Z ** 2 * vB;
  const half = Math.sqrt((mA * mB) ** 2 - square * (mA ** 2 - Z ** 2 * vA));
  const [low, high] = [-half, half].map((step) => {
    const odds = (a / b) * ((mA * mB + step) / square) ** 3;
    return normalQuantile(odds / (1 + odds));
  });
  return [low, high];
}

/** For the autocorrelation of `count` rows of AR(1) noise, by Bartlett's formula. */
export function correlationBand(rho: number, lag: number, count: number): Range {
  const power = rho ** (2 * lag);
  const variance = ((1 + rho ** 2) * (1 - power)) / (1 - rho ** 2) - 2 * lag * power;
  return normalBand(rho ** lag, variance / count);
}

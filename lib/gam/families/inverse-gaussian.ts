import { gammaTail } from '../../fits/special.js';
import { rough } from '../../fits/summary.js';
import { option, words } from '../../words.js';
import type { FamilyRules } from './family.js';
import { AMOUNTS, type Cdf, skewedBand } from './shared.js';

function logNormalTail(z: number): number {
  if (z > 30) return (-z * z) / 2 - Math.log(z * Math.sqrt(2 * Math.PI)) - 1 / (z * z);
  const half = gammaTail(0.5, (z * z) / 2) / 2;
  return Math.log(z >= 0 ? half : 1 - half);
}

function cdfOf(mean: number, variance: number): Cdf {
  const shape = (mean * mean) / variance;
  return (x) => {
    const root = Math.sqrt((shape * mean) / x);
    return (
      Math.exp(logNormalTail(root * (1 - x / mean))) +
      Math.exp(2 * shape + logNormalTail(root * (1 + x / mean)))
    );
  };
}

export const inverseGaussian: FamilyRules = {
  ...AMOUNTS,
  name: 'inverseGaussian',
  distribution: {
    variance: (mean) => mean ** 3,
    deviance: (y, mean, weight) => (weight * (y / mean - 1) ** 2) / y,
    isDiscrete: false,
  },
  predictionBand: (_, coverage) => skewedBand(coverage, cdfOf),
  pooling: undefined,
  describeNoise: ({ dispersion }) => `The noise's variance is ${rough(dispersion)} mu^3.`,
  overshootRemedy: words`This family heeds the smallest y far more than the rest; try ${option('family', 'gamma')}`,
};

import { rough } from '../../fits/summary.js';
import { option, words } from '../../words.js';
import type { FamilyRules } from './family.js';
import { ADDED, countBand, COUNTS, gammaCdf, skewedBand, yLogRatio } from './shared.js';

export const poisson: FamilyRules = {
  ...COUNTS,
  name: 'poisson',
  otherLinks: { identity: ADDED },
  quasi: {
    // No distribution of counts that is at hand varies less than the Poisson.
    predictionBand: ({ dispersion }, coverage) =>
      dispersion >= 1 ? countBand(coverage) : skewedBand(coverage, gammaCdf),
    describeNoise: ({ dispersion }) => `The counts' variance is ${rough(dispersion)} mu.`,
  },
  shapeOption: undefined,
  hasShape: false,
  distribution: {
    variance: (mean) => mean,
    deviance: (y, mean, weight) => 2 * weight * (yLogRatio(y, mean) - (y - mean)),
    isDiscrete: true,
  },
  pooling: {
    entropy: { of: (y) => yLogRatio(y, 1), inSql: (math, y) => math.product(y, math.log(y)) },
    constant: (math, y, weight) =>
      `0 - ${weight ? math.product(weight, math.logFactorial(y)) : math.logFactorial(y)}`,
    saturated: ({ entropy, y }) => entropy - y,
    weighted: undefined,
  },
  describeNoise: () => undefined,
  overdispersionRemedy: words`Use ${option('family', 'negativeBinomial')}, or ${option('dispersion', 'estimate')}`,
};

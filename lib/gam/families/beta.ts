import { digammaAndTrigamma, logGamma } from '../../fits/special.js';
import { rough } from '../../fits/summary.js';
import type { FamilyRules } from './family.js';
import { LINKS } from './links.js';
import { shareBand } from './shared.js';

/** The part of a row's log-likelihood that depends on a = mean * precision. */
const likelihoodAt = (a: number, logit: number, precision: number): number =>
  a * logit - logGamma(a) - logGamma(precision - a);

const MOST_STEPS = 60;

/** The greatest of that. See native/gam/families/beta.h. */
function likeliest(y: number, precision: number): number {
  const logit = LINKS.logit.etaOf(y);
  let a = Math.min(Math.min(y, 1 - y) * (precision - 1) + 0.5, precision / 2);
  for (let step = 0; step < MOST_STEPS; step++) {
    const [own, other] = [a, precision - a].map(digammaAndTrigamma);
    const slope = other[0] - own[0] - Math.abs(logit);
    const move = slope / (own[1] + other[1]);
    if (!(slope * move > 1e-13)) break;
    a = Math.min(a / Math.max(1 - move / a, 0.25), precision / 2);
  }
  return likelihoodAt(a, -Math.abs(logit), precision) + precision * Math.max(logit, 0);
}

export const beta: FamilyRules = {
  name: 'beta',
  link: LINKS.logit,
  otherLinks: { probit: {}, cloglog: {} },
  quasi: undefined,
  withCuts: undefined,
  domain: {
    text: 'strictly between 0 and 1',
    holds: (y) => y > 0 && y < 1,
    breaksInSql: (y) => `${y} <= 0 OR ${y} >= 1`,
  },
  takesFlags: false,
  fitsMean: false,
  isLeastSquares: false,
  freeDispersion: false,
  shapeOption: 'theta',
  hasShape: true,
  distribution: {
    variance: (mean, { shape }) => (mean * (1 - mean)) / (1 + shape),
    precisionOf: (weight, { shape }) => (1 + weight * shape) / (1 + shape),
    deviance(y, mean, weight, { shape }) {
      const precision = weight * shape;
      if (precision === 0) return 0 * mean;
      const fitted = likelihoodAt(mean * precision, LINKS.logit.etaOf(y), precision);
      return 2 * (likeliest(y, precision) - fitted);
    },
    isDiscrete: false,
  },
  predictionBand: (_, coverage) => shareBand(coverage),
  pooling: undefined,
  describeNoise: ({ shape }) => `The shares' variance is mu (1 - mu) / ${rough(1 + shape)}.`,
  describeSeparation: undefined,
  overdispersionRemedy: undefined,
  overshootRemedy: undefined,
};

// What several families have in common.
import { betaCdf, gammaTail } from '../../fits/special.js';
import { words } from '../../words.js';
import type { Coverage, FamilyRules, NewRow, PredictionBand } from './family.js';
import { LINKS } from './links.js';

/** Beyond this ratio of squared mean to variance, a distribution is normal to three digits, and its series are slow. */
const NORMAL_SHAPE = 1e6;

export type Cdf = (x: number) => number;

export const yLogRatio = (y: number, mean: number): number => (y > 0 ? y * Math.log(y / mean) : 0);

export function symmetricBand(multiplier: number): PredictionBand {
  return ({ mean, deviation }) => [mean - multiplier * deviation, mean + multiplier * deviation];
}

/** The least x at which the CDF reaches `share`, for x / mean between e^-700 and e^50. */
export function quantileOf(cdf: Cdf, share: number, mean: number, whole: boolean): number {
  if (whole && cdf(0) >= share) return 0;
  let [low, high] = [whole ? -Math.log(mean) - 1 : -700, 50];
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    const x = mean * Math.exp(middle);
    if (cdf(whole ? Math.floor(x) : x) >= share) high = middle;
    else low = middle;
    if (whole && Math.floor(mean * Math.exp(high)) - Math.floor(mean * Math.exp(low)) <= 1) break;
  }
  return whole ? Math.floor(mean * Math.exp(high)) : mean * Math.exp(high);
}

/** The band of a y that is not below 0, from the family's own distribution with the row's mean and variance. */
export function skewedBand(
  { level, multiplier }: Coverage,
  cdfOf: (mean: number, variance: number) => Cdf,
  whole = false,
): PredictionBand {
  const nearlyNormal = symmetricBand(multiplier);
  return (row) => {
    const { mean, deviation } = row;
    if (deviation === Infinity) return [0, Infinity];
    if (!(mean > 0 && (mean / deviation) ** 2 < NORMAL_SHAPE)) return nearlyNormal(row);
    const cdf = cdfOf(mean, deviation ** 2);
    return [
      quantileOf(cdf, (1 - level) / 2, mean, whole),
      quantileOf(cdf, (1 + level) / 2, mean, whole),
    ];
  };
}

export function gammaCdf(mean: number, variance: number): Cdf {
  const shape = (mean * mean) / variance;
  return (x) => 1 - gammaTail(shape, (shape * x) / mean);
}

/** The band of a share, from the beta distribution with the row's mean and variance. */
export function shareBand({ level, multiplier }: Coverage): PredictionBand {
  const nearlyNormal = symmetricBand(multiplier);
  const lowerOf = (mean: number, theta: number): number =>
    quantileOf((x) => betaCdf(mean * theta, (1 - mean) * theta, x), (1 - level) / 2, mean, false);
  return (row) => {
    const { mean, deviation } = row;
    const theta = (mean * (1 - mean)) / deviation ** 2 - 1;
    if (theta <= 0) return [0, 1];
    if (!(theta * mean * (1 - mean) < NORMAL_SHAPE)) return nearlyNormal(row);
    return [lowerOf(mean, theta), 1 - lowerOf(1 - mean, theta)];
  };
}

/** Negative binomial, or Poisson where the variance is no more than the mean. */
function countCdf(mean: number, variance: number): Cdf {
  const theta = (mean * mean) / (variance - mean);
  if (!(theta > 0 && theta < NORMAL_SHAPE * Math.max(mean, 1)))
    return (count) => gammaTail(count + 1, mean);
  return (count) => betaCdf(theta, count + 1, theta / (theta + mean));
}

/** A row of weight w is a whole count, divided by w. */
export function countBand(coverage: Coverage): PredictionBand {
  const ofTotal = skewedBand(coverage, countCdf, true);
  return ({ mean, deviation, weight }: NewRow) => {
    const [lower, upper] = ofTotal({
      mean: mean * weight,
      deviation: deviation * weight,
      weight: 1,
    });
    return [lower / weight, upper / weight];
  };
}

export const MULTIPLIED = words`Effects multiply under a log link, so look for a missing interaction, or give a skewed field ${{ termOption: 'transform', value: 'rank' }}`;

const NO_VARIANTS = { otherLinks: {}, quasi: undefined, withCuts: undefined };

/** What changes where a mean above 0 is a sum of effects, and so can neither separate nor multiply. */
export const ADDED = { describeSeparation: undefined, overshootRemedy: undefined };

export const COUNTS = {
  ...NO_VARIANTS,
  link: LINKS.log,
  domain: { text: 'at least 0', holds: (y) => y >= 0, breaksInSql: (y) => `${y} < 0` },
  takesFlags: false,
  fitsMean: true,
  isLeastSquares: false,
  freeDispersion: false,
  predictionBand: (_, coverage) => countBand(coverage),
  describeSeparation: (terms) => `y is always 0 for some values of ${terms || 'the terms'}`,
  overshootRemedy: MULTIPLIED,
} satisfies Partial<FamilyRules>;

export const AMOUNTS = {
  ...NO_VARIANTS,
  link: LINKS.log,
  domain: { text: 'above 0', holds: (y) => y > 0, breaksInSql: (y) => `${y} <= 0` },
  takesFlags: false,
  fitsMean: true,
  isLeastSquares: false,
  freeDispersion: true,
  shapeOption: undefined,
  hasShape: false,
  describeSeparation: undefined,
  overdispersionRemedy: undefined,
  overshootRemedy: MULTIPLIED,
} satisfies Partial<FamilyRules>;

export const LOCATIONS = {
  ...NO_VARIANTS,
  link: LINKS.identity,
  domain: undefined,
  takesFlags: false,
  freeDispersion: true,
  describeSeparation: undefined,
  overdispersionRemedy: undefined,
  overshootRemedy: undefined,
} satisfies Partial<FamilyRules>;

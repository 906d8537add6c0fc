import { rough } from '../../fits/summary.js';
import { option, words } from '../../words.js';
import type { FamilyRules, SqlMath } from './family.js';
import { LINKS } from './links.js';
import { shareBand, yLogRatio } from './shared.js';

/** Most rows are a yes or a no, which add nothing, and spare the engine five logarithms. */
const ofShares = (math: SqlMath, y: string, value: string): string =>
  math.where(`${y} > 0 AND ${y} < 1`, value);

export const binomial: FamilyRules = {
  name: 'binomial',
  link: LINKS.logit,
  otherLinks: { probit: {}, cloglog: {} },
  quasi: {
    predictionBand: (_, coverage) => shareBand(coverage),
    describeNoise: ({ dispersion }) => `The shares' variance is ${rough(dispersion)} mu (1 - mu).`,
  },
  withCuts: undefined,
  domain: {
    text: 'from 0 to 1',
    holds: (y) => y >= 0 && y <= 1,
    breaksInSql: (y) => `${y} < 0 OR ${y} > 1`,
  },
  takesFlags: true,
  fitsMean: true,
  isLeastSquares: false,
  freeDispersion: false,
  shapeOption: undefined,
  hasShape: false,
  distribution: {
    variance: (mean) => mean * (1 - mean),
    deviance: (y, mean, weight) => 2 * weight * (yLogRatio(y, mean) + yLogRatio(1 - y, 1 - mean)),
    isDiscrete: true,
  },
  predictionBand: 'a new row is a yes or a no, with the fitted chance',
  pooling: {
    entropy: {
      of: (y) => yLogRatio(y, 1) + yLogRatio(1 - y, 1),
      inSql(math, y) {
        const [yes, no] = [y, `(1 - ${y})`].map((share) => math.product(share, math.log(share)));
        return ofShares(math, y, `(${yes} + ${no})`);
      },
    },
    constant(math, y, trials = math.literal(1)) {
      const [yes, no] = [y, `(1 - ${y})`].map((share) =>
        math.logFactorial(math.product(trials, share)),
      );
      return ofShares(math, y, `${math.logFactorial(trials)} - ${yes} - ${no}`);
    },
    saturated: ({ entropy }) => entropy,
    weighted: undefined,
  },
  describeNoise: () => undefined,
  describeSeparation: (terms, isPlural) =>
    `${terms || 'the terms'} ${isPlural ? 'separate' : 'separates'} some yeses from the noes perfectly`,
  overdispersionRemedy: words`Add a random term for whatever groups the trials, or use ${option('dispersion', 'estimate')}`,
  overshootRemedy: undefined,
};

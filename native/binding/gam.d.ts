// The operations of additive models. native/gam/systems/partition.h gives the order of coefficients.
import type { Estimate, Signature, Threaded } from '../../binding.js';
import type { CurveTable, Draws, NativeMatrix } from './fitted.js';

export type TermKind = 'smooth' | 'tensor' | 'interaction' | 'linear' | 'factor' | 'random';

/** See Margin in native/gam/terms/term.h. */
interface MarginShape {
  column: number;
  periodic: boolean;
  /** Splits the penalty along the margin into this many. */
  penalties?: number;
  transform?: 'log' | 'rank';
  levelsOff?: boolean;
  order?: 2 | 3;
  monotone?: 'increasing' | 'decreasing';
  curvature?: 'convex' | 'concave';
  /** A fitted margin has it only if its smoothness does vary. */
  adaptive?: 'always' | 'ifShown';
  /** See native/gam/rows/calendar.h. A cycle's knots run from 0 to `period`. */
  cycle?: 'number' | 'day' | 'week' | 'year';
  period?: number;
  clockChanges?: Float64Array;
  clockOffsets?: Float64Array;
}

export interface MarginSettings extends MarginShape {
  /** A count, or ascending positions. Absent to choose them. */
  knots?: number | Float64Array;
  range?: Float64Array;
  /** Of one curve, on the link scale: two bounds, which may be infinite, and x and y by turns. */
  bounds?: Float64Array;
  through?: Float64Array;
}

export interface TermSettings<Margin = MarginSettings> {
  kind: TermKind;
  margins: readonly Margin[];
  levelColumn?: number;
  /** A second column of levels, for a random effect of each combination. */
  crossedColumn?: number;
  /** A linear term's x, or what any other is multiplied by. */
  numberColumn?: number;
  /** One for each margin, or for each penalty; NaN to choose it. */
  lambdas: Float64Array;
  /** Whether a smooth becomes a linear term if x has only two values. */
  mayBeLinear?: boolean;
  shrinksLine?: boolean;
  lambdaForEach?: boolean;
}

export interface FittedMargin extends MarginShape {
  knots: Float64Array;
  hasMissing?: boolean;
  /** The points of a rank scale: see native/gam/rows/transform.h. */
  nodes?: Float64Array;
  ranks?: Float64Array;
}

export interface FittedTerm extends TermSettings<FittedMargin> {
  /**
   * The values of the level column, ascending, with Number.MAX_VALUE for a missing one. Or those of
   * the combinations: see Crossing in native/gam/terms/term.h.
   */
  levels?: Float64Array;
  firstLevels?: Float64Array;
  secondLevels?: Float64Array;
  /** The number column's mean. Without margins, the term takes (x - centre) scale. */
  centre?: number;
  scale?: number;
}

export interface NativeModel {
  terms: readonly FittedTerm[];
  /** The random terms whose levels come last among the coefficients. */
  eliminated?: number | readonly number[];
}

export type NativeFamily =
  | 'gaussian'
  | 'binomial'
  | 'poisson'
  | 'negativeBinomial'
  | 'gamma'
  | 'inverseGaussian'
  | 'student'
  | 'tweedie'
  | 'beta'
  | 'ordinal'
  | 'quantile';

export interface GamSettings extends Threaded {
  /** What messages call each column. */
  names: readonly string[];
  y: number;
  weights?: number;
  offset?: number;
  omitMissing: boolean;
  /** Whether a row is kept that lacks only predictors. */
  modelsMissing?: boolean;
  terms: readonly TermSettings[];
  family: NativeFamily;
  /** By default, the family's own. */
  link?: Link;
  /** Whether a binomial or a Poisson estimates its dispersion. */
  isQuasi?: boolean;
  /** A quantile, theta or a power. */
  shape?: number;
  /** To be fitted after that one. */
  moreQuantiles?: Float64Array;
  criterion: 'reml' | 'gcv';
  variance: 'constant' | 'auto' | readonly TermSettings[];
  correlation: number | 'ar1' | 'auto';
  time?: number;
  series?: number;
  /** Whether rows with equal times are left unlinked, in place of an error. */
  allowTies: boolean;
  /** For one curve: the df to reach, and whether few rows are kept from a rough curve. */
  df?: number;
  capsDf: boolean;
  /** Whether one curve on automatic knots allows for noise that its rows share. */
  seeksSharedNoise: boolean;
  /** Whether the noise is independent, or even, only by default, so that the fit is to test it. */
  assumesIndependence?: boolean;
  assumesEvenness?: boolean;
  wantsHeldOut?: boolean;
  /** If the rows are cells: the columns of their counts, and of their squares and deviance about y. */
  pooling?: { count: number; squares: number; deviance: number };
}

/** See TermSummary in native/gam/systems/system.h. */
export interface TermReport {
  df: number;
  statistic: number;
  nullSum: number;
  nullSquares: number;
  mean: number;
  variance: number;
  saturation: Float64Array;
  /** For each margin, its distinct values; Infinity for very many. */
  distinct: Float64Array;
  concurvities: Float64Array;
  concurvity: number;
  aliases: Float64Array;
  aliasesIntercept: boolean;
  loneLevels: Float64Array;
  shapeCost: number;
  lostDf: number;
  newLevelCovariance?: Float64Array;
}

export interface FittedModel extends NativeModel {
  coefficients: Float64Array;
  reports: TermReport[];
  df: number;
}

/** For unit dispersion. Each eliminated level has a normal of its own, beside those of the root. */
export interface GamPosterior {
  root: Float64Array;
  levelSpreads: Float64Array;
}

/** See Reason in native/gam/choose/choice.h. */
export type RefitReason =
  | 'sample'
  | 'knots'
  | 'separation'
  | 'precision'
  | 'correlation'
  | 'variance'
  | 'calibration'
  | 'shape'
  | 'caution'
  | 'adaptive'
  | 'constraints'
  | 'given';

export interface GamResult {
  mean: FittedModel;
  posterior: GamPosterior;
  logVariance?: FittedModel;
  n: number;
  missing: number;
  /** For each column: the rows left out in which it is missing, and its least and greatest value. Sums have neither. */
  lacking: Float64Array;
  ranges: Float64Array;
  /** Weighted, of y about the fit and about its mean; and the sum of the weights. */
  squares: number;
  totalSquares: number;
  weight: number;
  deviance: number;
  nullDeviance: number;
  /** Pearson's estimate of a dispersion that should be 1, if it clearly is not. */
  overdispersion?: number;
  underdispersion?: number;
  /** Of an ordered y: the values that it takes, and the cut after each but the last. */
  orderedValues?: Float64Array;
  cuts?: Float64Array;
  dispersion: number;
  minusTwoLogLikelihood: number;
  rho: number;
  /** theta, or Student's degrees of freedom. */
  shape: number;
  /** Student's sigma. */
  spread: number;
  /** With a log link, the greatest fitted mean over the greatest y; otherwise 0. */
  overshoot: number;
  /** By how much noise that rows share has multiplied the variance of one curve. */
  inflation: number;
  /** In a larger model, the columns whose knots were held back for such noise. */
  sharedNoiseColumns: Float64Array;
  /** At most one of these is found. */
  noise: {
    wild?: { y: number; size: number };
    /** Without a column, it is along the order of the rows. */
    correlated?: { column?: number; growth: number };
    /** The smooth whose detail is left in the residuals. */
    missedDetail?: number;
    /** Its axis is a column. */
    uneven?: Estimate['uneven'];
  };
  /** For each usable row: see native/gam/fit/held_out.h. */
  heldOut?: Record<'etas' | 'weights' | 'residuals', Float64Array>;
  passes: number;
  ending: 'converged' | 'separated' | 'stalled' | 'outOfPasses';
  refits: RefitReason[];
  /** Whether more automatic knots were tried, and did not help. */
  moreKnotsFailed: boolean;
  /** Whether the rows had an order in which a correlation could show. */
  hasNeighbours: boolean;
  /** The length in rows of a cycle that is too quick for the knots. */
  unfollowedCycle?: number;
  /** If the rows are separated, the terms that were running off to infinity. */
  separatingTerms?: Float64Array;
  moreQuantiles: GamResult[];
}

/** See native/gam/mergeable.h. */
export interface GamSums extends NativeModel {
  eliminated?: number;
  n: number;
  logWeights: number;
  centre: number;
  products: Float64Array;
  levelProducts: Float64Array;
  columnSums: Float64Array;
}

export interface GamQuery extends Threaded {
  model: NativeModel;
  names: readonly string[];
  /** These terms alone. */
  terms?: readonly number[];
  keepsIntercept?: boolean;
  /** Whether an unknown level, or a missing value that fitting never met, gets its term's average. */
  averagesUnknown?: boolean;
  modelsMissing?: boolean;
  /** An order for each column. */
  derivatives?: readonly number[];
  /** Whether an unknown level gives NaN, in place of an error. */
  lenient?: boolean;
}

export interface GamBand {
  /** What gamCovariance makes of a posterior. */
  covariance: Float64Array;
  sigma: number;
  multiplier: number;
  /** For each term, the covariance of an unknown level's raw coefficients. Any may be empty. */
  newLevelCovariances?: readonly Float64Array[];
}

export type Link = 'identity' | 'log' | 'logit' | 'probit' | 'cloglog';

export interface GamValuesSettings extends GamQuery {
  coefficients: Float64Array;
  offset?: number;
  /** What the offset adds to the derivative. */
  offsetSlope?: number;
  /** Its inverse is applied. */
  link: Link;
  out?: Float64Array;
  band?: GamBand;
}

export interface GamFitOperations {
  fitGam: Signature<GamSettings, GamResult>;
}

export interface GamRowOperations {
  /** Without a usable row, all but `missing` is empty. */
  sumGam: Signature<GamSettings, GamSums & { missing: number }>;
  /** `fit` is absent with `out`, and the rest are empty without a band. */
  gamValues: Signature<GamValuesSettings, Record<'fit' | 'se' | 'lower' | 'upper', Float64Array>>;
  gamBand: Signature<GamQuery & Draws & { posterior: GamPosterior }, { multiplier: number }>;
  gamDifferences: Signature<GamQuery & { posterior: GamPosterior }, { variances: Float64Array }>;
  gamDifferenceBand: Signature<
    GamQuery & Draws & { posterior: GamPosterior },
    { multiplier: number }
  >;
  gamDesign: Signature<GamQuery, NativeMatrix>;
}

interface RawColumns extends Threaded {
  model: NativeModel;
  coefficients: Float64Array;
}

interface ModelPosterior extends Threaded {
  model: NativeModel;
  posterior: GamPosterior;
}

export interface GamOperations {
  /** For tests: one row's loss. See native/gam/families/family.h. */
  gamLoss: Signature<
    { family: NativeFamily; link?: Link } & Record<
      'shape' | 'scale' | 'y' | 'weight' | 'eta',
      number
    >,
    Record<'objective' | 'deviance' | 'score' | 'weight' | 'pearson', number>
  >;
  solveGam: Signature<{ sums: GamSums; criterion: 'reml' | 'gcv' } & Threaded, GamResult>;
  /** Throws unless the two fit together. */
  gamCheckPosterior: Signature<ModelPosterior, object>;
  gamCovariance: Signature<ModelPosterior, { covariance: Float64Array }>;
  /** A square root of the covariance of the values at the knots. */
  gamRootAtKnots: Signature<ModelPosterior, NativeMatrix>;
  /** Columns of raw coefficients, as values at the knots. */
  gamAtKnots: Signature<RawColumns, NativeMatrix>;
  gamCurve: Signature<RawColumns & { derivative: number }, CurveTable>;
}

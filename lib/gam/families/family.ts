// What the library may ask of a family. Every member is required, so a family that lacks one does
// not compile. native/gam/families has their losses.
import type { NativeFamily } from '../../../binding.js';
import type { Rule } from '../../options/check.js';
import type { Wording } from '../../words.js';
import type { Link, LinkName } from './links.js';

/** `shape` is theta, a power, or Student's degrees of freedom; `spread` is Student's sigma. */
export interface Parameters {
  readonly dispersion: number;
  readonly shape: number;
  readonly spread: number;
}

/** Of an ordered y: the values that it took, ascending, and the cut after each but the last. */
export interface Ordered {
  readonly values: Float64Array;
  readonly cuts: Float64Array;
}

/** A row that has yet to be seen. */
export interface NewRow {
  readonly mean: number;
  /** Of its noise and of the fitted mean together. */
  readonly deviation: number;
  readonly weight: number;
}

export interface Coverage {
  readonly level: number;
  /** Of a confidence band at that level. */
  readonly multiplier: number;
}

export type PredictionBand = (row: NewRow) => readonly [lower: number, upper: number];

/** How y is spread about its mean. */
export interface Distribution {
  /** Of a row of weight 1, over the dispersion. */
  variance(mean: number, parameters: Parameters): number;
  /** What a weight divides that variance by, if not by itself. */
  precisionOf?(weight: number, parameters: Parameters): number;
  deviance(y: number, mean: number, weight: number, parameters: Parameters): number;
  readonly isDiscrete: boolean;
}

/** Writes SQL. */
export interface SqlMath {
  literal(value: number): string;
  product(a: string, b: string): string;
  /** Finite at 0, where it is only ever multiplied by 0. */
  log(value: string): string;
  logFactorial(value: string): string;
  /** `value` where the condition holds, and 0 elsewhere. */
  where(condition: string, value: string): string;
}

/**
 * How rows with one mean are pooled into a cell. Their deviance is that of the cell's mean y, plus
 * 2 (sum w s(y) - W s(mean y)), whatever the fit.
 */
export interface Pooling {
  /** s(y), as a number and in SQL. Undefined where the cell's sum of squares says it all. */
  readonly entropy: { of(y: number): number; inSql(math: SqlMath, y: string): string } | undefined;
  /** The part of a row's saturated log-likelihood that is not in `saturated`. */
  constant(math: SqlMath, y: string, weight: string | undefined): string;
  /** That log-likelihood, less the constants, from sums over the rows. */
  saturated(sums: { n: number; entropy: number; y: number }, dispersion: number): number;
  /** A weighted row's share of `saturated`, if its weight and the dispersion do not come apart. */
  readonly weighted: ((math: SqlMath, weight: string, dispersion: number) => string) | undefined;
}

export interface FamilyRules {
  readonly name: NativeFamily;
  readonly link: Link;
  /** What else changes under each other link that it takes, */
  readonly otherLinks: Readonly<Partial<Record<LinkName, Partial<FamilyRules>>>>;
  /** if it is asked to estimate its dispersion, */
  readonly quasi: Partial<FamilyRules> | undefined;
  /** and, if y is ordered levels, once their cuts are known. */
  readonly withCuts: ((ordered: Ordered) => Partial<FamilyRules>) | undefined;
  /** What y may be, if not any number. */
  readonly domain: (Rule & { breaksInSql(y: string): string }) | undefined;
  /** Whether y may be booleans. */
  readonly takesFlags: boolean;
  /** Whether the best constant is the mean of y. */
  readonly fitsMean: boolean;
  /** Whether one pass fits it, so that it has sums, GCV, and models of uneven and correlated noise. */
  readonly isLeastSquares: boolean;
  /** Whether the dispersion is estimated, and so has only n - df rows behind it. */
  readonly freeDispersion: boolean;
  /** The option that fixes `shape`. */
  readonly shapeOption: 'theta' | 'power' | 'quantile' | undefined;
  /** Whether `shape` is estimated, unless that option is given. */
  readonly hasShape: boolean;
  /** Undefined if the fit says nothing of y but where it lies. */
  readonly distribution: Distribution | undefined;
  /** Or the reason that there is none. */
  readonly predictionBand:
    ((parameters: Parameters, coverage: Coverage) => PredictionBand) | string;
  readonly pooling: Pooling | undefined;

  /** The rest are parts of messages. */
  describeNoise(parameters: Parameters): string | undefined;
  /** `terms` is empty if they cannot be named. */
  readonly describeSeparation: ((terms: string, isPlural: boolean) => string) | undefined;
  readonly overdispersionRemedy: Wording | undefined;
  readonly overshootRemedy: Wording | undefined;
}

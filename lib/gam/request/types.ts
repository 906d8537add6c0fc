// The terms and options of gam and autoSpline.
import type { ArrowTable, Column, Field, RowOf, Table, Value } from '../../input/types.js';
import type { RowOptions } from '../../options/common.js';
import type { Family } from '../families/index.js';
import type { LinkName } from '../families/links.js';

/** The names of a table's fields, or any string if its type does not say. */
export type FieldName<T> = T extends () => unknown
  ? never
  : T extends ArrowTable | { columnNames: unknown } | { getColumn: unknown }
    ? string
    : [keyof RowOf<T> & string] extends [never]
      ? string
      : keyof RowOf<T> & string;

/** A column that may hold booleans, which count as 0 and 1, or the words of ordered levels. */
export type Outcomes = Column | readonly (Value | boolean | string)[];

interface Named {
  /** What `fit.terms` and `predict` call it. */
  readonly name?: string;
}

export type CurveShape = {
  /** A count, or positions that include both ends. Default `'auto'`: more until more no longer help. */
  readonly knots?: 'auto' | number | Column;
  /** The derivative that is penalised. With 3, the second derivative holds up to the ends. Default 2. */
  readonly order?: 2 | 3;
} & (
  | {
      /** Default `'cubic'`. */
      readonly type?: 'cubic';
      /** `[min, max]`, where the outer knots go. Default: the data's. */
      readonly range?: Column;
      /** The scale on which smoothness is judged. `'rank'` evens out a skewed field. Default: the field's own. */
      readonly transform?: 'log' | 'rank';
      /** What it does outside the data. Default `'tangent'`. */
      readonly beyond?: 'tangent' | 'level';
    }
  | {
      readonly type: 'periodic';
      /** The period, as `[start, end]`. */
      readonly range: Column;
    }
);

/** A periodic smooth of a date's place in its day, week or year, or of a number's in its period. */
export interface Cycle<Name extends string = string> {
  readonly cycle: Name;
  readonly period: 'day' | 'week' | 'year' | number;
  /** Whose calendar and clock count. Default `'UTC'`. */
  readonly timeZone?: string;
  /** A count, or positions: in hours, days from Monday, or twelfths of a year. Default `'auto'`. */
  readonly knots?: 'auto' | number | Column;
}

type Spline<Name extends string> = ({ readonly smooth: Name } & CurveShape) | Cycle<Name>;

/** One field of a tensor or an interaction. */
export type Margin<Name extends string = string> = Name | Spline<Name>;

/** A smoothing parameter. One that is left out, or is `null`, is chosen. */
type Lambdas = number | readonly (number | null | undefined)[];

interface Smoothed<Name extends string> extends Named {
  /** Levels get one each. A number multiplies it. */
  readonly by?: Name;
  /** One for all the margins, or one each. The levels of `by` share them, unless this is `'each'`. */
  readonly lambda?: Lambdas | 'each';
}

export interface SmoothOptions {
  /** `true` is `'increasing'`. It holds at every x. */
  readonly monotone?: boolean | 'increasing' | 'decreasing';
  /** On the link scale. */
  readonly curvature?: 'convex' | 'concave';
  /** Lets the smoothness vary along the field. Default: no in `gam`; in `autoSpline`, if the data ask. */
  readonly adaptive?: boolean;
}

export type SmoothTerm<Name extends string = string> = Smoothed<Name> &
  SmoothOptions &
  CurveShape & { readonly smooth: Name };

export type CycleTerm<Name extends string = string> = Smoothed<Name> & Cycle<Name>;

/** A surface in two or three fields of any units. */
export interface TensorTerm<Name extends string = string> extends Smoothed<Name> {
  readonly tensor: readonly Margin<Name>[];
}

/** What a surface adds to its main effects. */
export interface InteractionTerm<Name extends string = string> extends Smoothed<Name> {
  readonly interaction: readonly Margin<Name>[];
}

export interface LinearTerm<Name extends string = string> extends Named {
  readonly linear: Name;
}

/** One free effect for each level. */
export interface FactorTerm<Name extends string = string> extends Named {
  readonly factor: Name;
}

/** One shrunken effect for each level. */
export interface RandomTerm<Name extends string = string> extends Named {
  readonly random: Name;
  /** Makes it a slope in this field, less its mean. */
  readonly slope?: Name;
  readonly lambda?: Lambdas;
}

/** The same for each combination of two fields' levels. */
export interface CombinationTerm<Name extends string = string> extends Omit<
  RandomTerm<Name>,
  'random'
> {
  readonly random: readonly Name[];
}

/** One shrunken curve for each level. Its lambdas are of the bends, the height and the slope. */
export type RandomCurveTerm<Name extends string = string> = Omit<RandomTerm<Name>, 'slope'> &
  Spline<Name>;

/** A bare name is a smooth of numbers (a line, if they take two values), or a factor of text or booleans. */
export type Term<Name extends string = string> =
  | Name
  | SmoothTerm<Name>
  | TensorTerm<Name>
  | InteractionTerm<Name>
  | LinearTerm<Name>
  | FactorTerm<Name>
  | CycleTerm<Name>
  | RandomTerm<Name>
  | CombinationTerm<Name>
  | RandomCurveTerm<Name>;

interface NoNoise {
  readonly criterion?: 'reml';
  readonly variance?: 'constant';
  readonly correlation?: 0;
}

/** The options that only some outcomes take. */
type Without<Taken extends string = never> = Partial<
  Readonly<
    Record<Exclude<'quantile' | 'theta' | 'power' | 'levels' | 'dispersion', Taken>, undefined>
  >
>;

type Correlated<Noise> = Omit<NoNoise, 'correlation'> & Omit<Noise, 'variance'>;

interface Linked {
  /** Default: the logit for shares, the identity for the Gaussian and Student's t, and otherwise the log. */
  readonly link?: LinkName;
}

type OtherMean =
  | (Linked & Without & { readonly family?: Family })
  | (Linked &
      Without<'dispersion'> & {
        readonly family: 'binomial' | 'poisson';
        /** Lets y vary more, or less, than the family has it. */
        readonly dispersion?: 'estimate';
      })
  | (Linked &
      Without<'theta'> & {
        readonly family: 'negativeBinomial' | 'beta';
        /** The variance is mu + mu^2 / theta, or mu (1 - mu) / (1 + theta). Default: estimated. */
        readonly theta?: number;
      })
  | (Linked &
      Without<'power'> & {
        readonly family: 'tweedie';
        /** The variance grows as mu^power, for a power between 1 and 2. Default: estimated. */
        readonly power?: number;
      })
  | (Linked &
      Without<'levels' | 'dispersion'> & {
        readonly family: 'binomial';
        /** The no and the yes, if y holds other values than 0 and 1. */
        readonly levels: readonly (string | number | boolean)[];
        readonly dispersion?: 'estimate';
      })
  | (Without<'levels'> & {
      readonly family: 'ordinal';
      /** The values of y, lowest first. Default: its numbers, ascending. */
      readonly levels?: readonly (string | number | boolean)[];
    });

/** What is fitted: a Gaussian mean with its noise, another family's mean, or a quantile. */
type Outcome<Noise, Quantile> =
  | (Noise &
      Without & {
        /** Default `'gaussian'`. */
        readonly family?: 'gaussian';
        readonly link?: 'identity';
        /** What chooses the lambdas. Default `'reml'`. */
        readonly criterion?: 'reml' | 'gcv';
      })
  | (Correlated<Noise> & OtherMean)
  | (NoNoise &
      Without<'quantile'> & {
        /** Fit this quantile of y, strictly between 0 and 1, in place of its mean; or an ascending list of them. */
        readonly quantile: Quantile;
        readonly family?: 'gaussian';
      });

interface GamNoise<Name extends string> {
  /** Terms for the log of the noise's variance. Default `'constant'`. */
  readonly variance?: 'constant' | readonly Term<Name>[];
  /** That of neighbouring rows' noise, or `'ar1'` to estimate it. Default 0. */
  readonly correlation?: number | 'ar1';
  /** The field that orders the rows. Default: the order in which they come. */
  readonly time?: Name;
  /** The field that separates series, whose noise is independent. */
  readonly series?: Name;
}

interface ModelOptions extends Omit<RowOptions, 'weights' | 'missing'> {
  /** With `'model'`, a row that lacks only predictors is kept, and each has a shrunken effect of being missing. */
  readonly missing?: RowOptions['missing'] | 'model';
  /** Also penalises each smooth's line, so that an idle term can shrink to nothing. */
  readonly select?: boolean;
}

export type GamOptions<
  T extends Table = Table,
  Quantile = number,
  Name extends string = FieldName<T>,
> = ModelOptions &
  Outcome<GamNoise<FieldName<T>>, Quantile> & {
    readonly y: FieldName<T> | Exclude<Field<T, Value | boolean | string>, string>;
    /** Every model has an intercept besides. */
    readonly terms: readonly Term<Name>[];
    /** 1 / variance; for a binomial share, the trials. A field, or a column as long as the table. */
    readonly weights?: FieldName<T> | Exclude<Field<T>, string> | Column;
    /** A field that is added on the link scale. Prediction needs it too. */
    readonly offset?: FieldName<T>;
  };

interface AutoNoise<Source> {
  /** `'auto'` (default) lets the noise level follow x where the data show that it does. */
  readonly variance?: 'auto' | 'constant';
  /** `'auto'` (default) estimates AR(1) noise where the data show it, and `'ar1'` always. A number fixes it. */
  readonly correlation?: 'auto' | 'ar1' | number;
  /** What orders the rows. Default: x. */
  readonly time?: Source;
  /** What separates series, whose noise is independent. */
  readonly series?: Source | readonly unknown[];
}

/** `Source` is how a column is given: itself, or also as a table's field. */
export type AutoSplineOptions<Source = Column, Quantile = number> = ModelOptions &
  CurveShape &
  SmoothOptions &
  Outcome<AutoNoise<Source>, Quantile> &
  (
    | { readonly lambda?: Lambdas; readonly df?: undefined }
    | { /** The degrees of freedom to reach. */ readonly df: number; readonly lambda?: undefined }
  ) & {
    /** 1 / variance; for a binomial share, the trials. */
    readonly weights?: Source;
    /** Added on the link scale. Prediction then takes a table with x and the offset. */
    readonly offset?: Source;
    /** `[low, high]` in y's units, either of which may be `null`. The curve is then level beyond the data. */
    readonly bounds?: readonly (number | null)[];
    /** Points `[x, y]` that the curve must pass through. */
    readonly through?: readonly (readonly NonNullable<Value>[])[];
  };

export type AutoSplineTableOptions<T, Quantile = number> = AutoSplineOptions<
  Field<T> | Column,
  Quantile
> & {
  readonly x: Field<T>;
  readonly y: Field<T, Value | boolean | string>;
};

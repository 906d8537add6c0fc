// The basis and penalty of polynomial smoothing splines, for models of one's own.
import type { PenaltyPolySettings } from '../binding.js';
import { refusal, splineError } from './errors.js';
import { doublesOf } from './input/numbers.js';
import type { Column, Numeric } from './input/types.js';
import { Matrix } from './matrix.js';
import { native } from './native.js';
import {
  FINITE,
  integerFrom,
  type Options,
  optionsIn,
  readBoolean,
  readNumber,
  readRange,
  requireList,
} from './options/check.js';
import { readThreads } from './options/common.js';
import { requireKnownOptions } from './options/names.js';

/** A periodic kernel has only the Bernoulli form. */
type KernelForm =
  | {
      /** Whether the functions repeat over `range`. Default false. */
      readonly periodic?: boolean;
      /** The Bernoulli kernel, or with false the classic one. Default true. */
      readonly bernoulli?: true;
    }
  | { readonly periodic?: false; readonly bernoulli?: boolean };

export type PenaltyPolyOptions = KernelForm & {
  /** The derivative that is penalised: 1 for linear splines, 2 for cubic, 3 for quintic. Default 2. */
  readonly order?: 1 | 2 | 3;
  /** Is scaled to [0, 1], and must hold x and the knots. Default: that of x, or for the penalty the knots'. */
  readonly range?: readonly [Numeric, Numeric] | Column;
  /** Divide the kernel by the mean of its diagonal at the knots. Default false. */
  readonly rescale?: boolean;
  /** The most threads to use. Default: the CPUs this process may use. */
  readonly threads?: number;
};

export type BasisPolyOptions = PenaltyPolyOptions & {
  /** With respect to x, and at most `order`. Default 0. */
  readonly derivative?: 0 | 1 | 2;
  /** Start with a column of ones. Default false. */
  readonly intercept?: boolean;
  /** Change the kernel columns so that their penalty is the identity. Overrides `rescale`. Default false. */
  readonly ridge?: boolean;
};

const PENALTY_OPTIONS = ['order', 'range', 'periodic', 'rescale', 'bernoulli', 'threads'];

function kernelSettings(knots: unknown, options: Options): PenaltyPolySettings {
  const periodic = readBoolean('periodic', options.periodic) ?? false;
  const bernoulli = readBoolean('bernoulli', options.bernoulli) ?? true;
  if (periodic && !bernoulli) {
    throw splineError(
      'ERR_SPLINE_OPTION',
      'periodic: true and bernoulli: false contradict each other; the classic kernel does not repeat',
    );
  }
  return {
    knots: requireList('knots', knots, FINITE, native.limits.bandedKnots),
    order: readNumber('order', options.order, integerFrom(1, 3)) ?? 2,
    range: readRange(options.range),
    form: periodic ? 'periodic' : bernoulli ? 'bernoulli' : 'classic',
    rescale: readBoolean('rescale', options.rescale) ?? false,
    threads: readThreads(options),
  };
}

/** One row for each x: the intercept if asked for, the rest of the null space, then the kernel at each knot. */
export function basisPoly(x: Column, knots: Column, options?: BasisPolyOptions): Matrix {
  const given = optionsIn(options);
  requireKnownOptions('basisPoly', given, [...PENALTY_OPTIONS, 'derivative', 'intercept', 'ridge']);
  const settings = kernelSettings(knots, given);
  const derivative = readNumber('derivative', given.derivative, integerFrom(0, 2)) ?? 0;
  if (derivative > settings.order)
    throw refusal(
      'ERR_SPLINE_RANGE',
      'derivative',
      `at most order, which is ${settings.order}`,
      derivative,
    );
  const points = doublesOf(x, 'x');
  if (points.length === 0 && !settings.range)
    throw splineError(
      'ERR_SPLINE_NO_DATA',
      'x must hold a value, or range must be given; got no rows',
    );
  const intercept = readBoolean('intercept', given.intercept) ?? false;
  const ridge = readBoolean('ridge', given.ridge) ?? false;
  return Matrix.of(
    points.length,
    native.basisPoly({ ...settings, x: points, derivative, intercept, ridge }),
  );
}

/** The kernel at every pair of knots: c'Pc is the roughness of the spline with kernel coefficients c. */
export function penaltyPoly(knots: Column, options?: PenaltyPolyOptions): Matrix {
  const given = optionsIn(options);
  requireKnownOptions('penaltyPoly', given, PENALTY_OPTIONS);
  const settings = kernelSettings(knots, given);
  return Matrix.of(settings.knots.length, native.penaltyPoly(settings));
}

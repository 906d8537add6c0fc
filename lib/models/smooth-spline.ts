import type { SmoothSplineBasisSettings, SparSearch } from '../../binding.js';
import { refusal, splineError } from '../errors.js';
import {
  checkSmoothSplineState,
  SmoothSplineFit,
  type SmoothSplineState,
} from '../fits/smooth-spline-fit.js';
import { commonState } from '../fits/state.js';
import { LARGER_COUNT } from '../fits/warnings.js';
import type { Column, Numeric } from '../input/types.js';
import { native } from '../native.js';
import {
  FINITE,
  integerFrom,
  NOT_NEGATIVE,
  type Options,
  optionsIn,
  readFunction,
  readNumber,
  readRange,
  requireAtMostOne,
  requireNumber,
} from '../options/check.js';
import {
  type ByDf,
  type ByLambda,
  commonSettings,
  type Monotonicity,
  readMonotone,
  requireKnotCount,
  requireKnotPositions,
  type RowOptions,
  SMOOTHNESS_OPTIONS,
} from '../options/common.js';
import { requireKnownOptions } from '../options/names.js';
import { option, words } from '../words.js';
import type { ClassicModel } from './classic.js';

export interface SearchStep {
  /** From 1. */
  readonly iteration: number;
  readonly spar: number;
  readonly lambda: number;
  readonly df: number;
  /** GCV, the leave-one-out score, or twice the negative log REML up to a constant. */
  readonly score: number;
}

export interface SearchOptions {
  /** Bounds on spar. Default: from nearly interpolating to nearly a line. */
  readonly low?: number;
  readonly high?: number;
  /** The search may stop once spar is known to `tolerance + relativeTolerance * |spar|`. Defaults 6e-8 and 0. */
  readonly tolerance?: number;
  readonly relativeTolerance?: number;
  /** The most values of lambda to try. Default 500. */
  readonly maxIterations?: number;
  /** Called for each value that was tried, in order, once the search is over. */
  readonly onStep?: (step: SearchStep) => void;
}

type BySearch = (ByDf | { readonly df?: undefined; readonly lambda?: undefined }) & {
  readonly search?: SearchOptions;
  readonly spar?: undefined;
};
type ByFixedLambda = ByLambda & { readonly search?: undefined; readonly spar?: undefined };
interface BySpar {
  /** A smoothing parameter that is free of x's scale, usually from 0 to 1. */
  readonly spar: number;
  readonly lambda?: undefined;
  readonly df?: undefined;
  readonly search?: undefined;
}

export type SmoothSplineSmoothness = (BySearch | ByFixedLambda | BySpar) &
  Monotonicity & {
    /** What chooses lambda. `'loocv'` is exact leave-one-out cross-validation. Default `'gcv'`. */
    readonly criterion?: 'gcv' | 'reml' | 'loocv';
    /** The cost of each degree of freedom in GCV. Default 1. */
    readonly alpha?: number;
    /** Added to the degrees of freedom in GCV. Default 0. */
    readonly dfOffset?: number;
  };

export interface SmoothSplineBasis {
  /**
   * A count, a function of the number of distinct x, `'all'`, `'auto'`, or positions in x's units,
   * to which the ends of the range are added. Default `defaultKnotCount`.
   */
  readonly knots?: number | ((distinct: number) => number) | 'all' | 'auto' | Column;
  /** Must hold every x, and is scaled to [0, 1]. Default: the data's, widened to hold the knots. */
  readonly range?: readonly [Numeric, Numeric] | Column;
  /** x values this close are pooled; 0 pools equal values only. Default 1e-6 of x's interquartile range. */
  readonly tolerance?: number;
}

export type SmoothSplineOptions = SmoothSplineBasis & SmoothSplineSmoothness & RowOptions;

/** The number of knots that `smoothSpline` uses for this many distinct x: all below 50, and about 200 from 3,200. */
export function defaultKnotCount(distinct: number): number {
  return native.defaultKnotCount({ distinct: requireNumber('distinct', distinct, integerFrom(0)) })
    .count;
}

function sparOf(lambda: number, ratio: number): number {
  return ((Math.log(lambda) - Math.log(ratio)) / Math.log(256) + 1) / 3;
}

function searchSettings(search: Options): SparSearch {
  requireKnownOptions('search', search, [
    'low',
    'high',
    'tolerance',
    'relativeTolerance',
    'maxIterations',
    'onStep',
  ]);
  const low = readNumber('search.low', search.low, FINITE);
  const high = readNumber('search.high', search.high, FINITE);
  if ((low ?? -Infinity) > (high ?? Infinity)) {
    throw refusal(
      'ERR_SPLINE_RANGE',
      'search.low',
      words`at most ${option('search.high')}, which is ${String(high)}`,
      low,
    );
  }
  return {
    low,
    high,
    tolerance: readNumber('search.tolerance', search.tolerance, NOT_NEGATIVE),
    relativeTolerance: readNumber(
      'search.relativeTolerance',
      search.relativeTolerance,
      NOT_NEGATIVE,
    ),
    maxTrials: readNumber('search.maxIterations', search.maxIterations, integerFrom(1, 1e6)),
    trace: search.onStep !== undefined,
  };
}

function knotSettings(knots: unknown): SmoothSplineBasisSettings {
  const limit = native.limits.bandedKnots;
  if (knots === undefined || typeof knots === 'function') return {};
  if (knots === 'auto') return { autoKnots: true };
  if (knots === 'all') return { knots: Number.MAX_SAFE_INTEGER };
  if (typeof knots === 'number') return { knots: requireKnotCount(knots, limit) };
  return {
    knots: requireKnotPositions(knots, limit, "a count, a function, 'all', 'auto' or positions"),
  };
}

function checkedCount(count: (distinct: number) => unknown): (distinct: number) => number {
  const rule = {
    text: 'a finite number of at least 2',
    holds: (value: number) => value >= 2 && value < Infinity,
  };
  return (distinct) =>
    Math.min(distinct, Math.floor(requireNumber(`knots(${distinct})`, count(distinct), rule)));
}

export const smoothSplineModel: ClassicModel<SmoothSplineFit, 'SmoothSpline'> = {
  name: 'smoothSpline',
  suffix: 'SmoothSpline',
  optionalX: true,
  basisOptions: ['knots', 'range', 'tolerance', 'monotone'],
  fitOptions: [...SMOOTHNESS_OPTIONS, 'spar', 'dfOffset', 'search', 'monotone'],

  plan(options) {
    requireAtMostOne(options, ['lambda', 'df', 'spar']);
    requireAtMostOne(options, ['lambda', 'spar', 'search']);
    const { knots } = options;
    const search = optionsIn(options.search, 'search');
    const onStep = readFunction('search.onStep', search.onStep);
    const monotone = readMonotone(options);
    // Neither this nor the state starts with a spread, which would give it a new shape each time.
    const settings = {
      monotone: monotone || undefined,
      ...commonSettings(options, ['gcv', 'reml', 'loocv']),
      ...knotSettings(knots),
      search: options.search === undefined ? undefined : searchSettings(search),
      range: readRange(options.range),
      spar: readNumber('spar', options.spar, FINITE),
      dfOffset: readNumber('dfOffset', options.dfOffset, FINITE),
      tolerance: readNumber('tolerance', options.tolerance, NOT_NEGATIVE),
    };
    return {
      settings,
      knotCountFor:
        typeof knots === 'function' && knots !== defaultKnotCount
          ? checkedCount(knots as (distinct: number) => unknown)
          : undefined,
      dimensions: 1,
      passes: 4,
      fixedOptions() {
        const { range, tolerance } = settings;
        const positions = settings.knots instanceof Float64Array ? settings.knots : undefined;
        if (!range)
          throw splineError(
            'ERR_SPLINE_OPTION',
            'range must be given, as [min, max]: the sums of smoothSpline depend on it',
          );
        if (!positions && typeof knots !== 'number') {
          throw refusal(
            'ERR_SPLINE_OPTION',
            'knots',
            'a count or positions, since the sums of smoothSpline depend on them',
            knots,
          );
        }
        if (tolerance)
          throw refusal(
            'ERR_SPLINE_OPTION',
            'tolerance',
            '0 or left out, since sums pool no ties',
            tolerance,
          );
        if (settings.criterion === 'loocv')
          throw refusal(
            'ERR_SPLINE_OPTION',
            'criterion',
            "'gcv' or 'reml', since sums keep no rows to leave out",
            'loocv',
          );
        return { range: [...range], knots: positions ? [...positions] : knots, monotone };
      },
      build(result, attachments) {
        const { trace = [], slopes, ratio } = result;
        trace.forEach(({ lambda, df, score }, index) => {
          onStep?.({ iteration: index + 1, spar: sparOf(lambda, ratio), lambda, df, score });
        });
        const state: SmoothSplineState = {
          monotone,
          ...commonState('smoothSpline', result, settings, {
            shape: 'curve',
            defaultKnots: knots === undefined ? result.knots.length : undefined,
            moreKnots: settings.autoKnots ? LARGER_COUNT : words`Try ${option('knots', 'auto')}`,
            monotone: monotone !== false,
            search: settings.search,
          }),
          slopes,
          ratio,
          spar: settings.spar ?? sparOf(result.lambda, ratio),
          links: result.links,
          level: result.pilot,
          products: result.products,
          weightScale: result.cells && !result.cells.weight ? undefined : result.weightScale,
          tolerance: result.tolerance,
          loocv: result.loocv,
          iterations: result.iterations,
        };
        return new SmoothSplineFit(state, attachments);
      },
    };
  },

  restore(state: SmoothSplineState) {
    checkSmoothSplineState(state);
    return new SmoothSplineFit(state, {});
  },
};

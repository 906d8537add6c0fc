import { splineError } from '../errors.js';
import {
  BigSplineFit,
  type BigSplineState,
  checkBigSplineState,
  SPLINE_TYPES,
  type SplineType,
} from '../fits/big-spline-fit.js';
import { commonState } from '../fits/state.js';
import { LARGER_COUNT } from '../fits/warnings.js';
import type { Column, Numeric } from '../input/types.js';
import { native } from '../native.js';
import { readChoice, readNumber, readRange } from '../options/check.js';
import {
  ALL_KNOTS,
  commonSettings,
  readSeed,
  requireKnotCount,
  requireKnotPositions,
  type RowOptions,
  type Smoothness,
  SMOOTHNESS_OPTIONS,
} from '../options/common.js';
import { option, words } from '../words.js';
import type { ClassicModel } from './classic.js';

export interface BigSplineBasis {
  /** Default `'cubic'`. */
  readonly type?: SplineType;
  /** A count, positions in x's units, `'all'`, or `'auto'` to add knots until more no longer help. Default 30. */
  readonly knots?: number | Column | 'auto' | 'all';
  /** The width of a cell as a share of the range, or false for the exact fit. Default 0.01, or false with `knots: 'all'`. */
  readonly rounding?: number | false;
  /** Must hold every x. For `'periodic'` it is one period. Default: the data's. */
  readonly range?: readonly [Numeric, Numeric] | Column;
  /** For drawing the knots; `null` draws a new one. Default 1234. */
  readonly seed?: number | null;
}

export type BigSplineOptions = BigSplineBasis & Smoothness & RowOptions;

const DEFAULT_KNOTS = 30;
const ROUNDING = {
  text: 'a share of the range from 1e-15 to 1, or false',
  holds: (share: number) => share >= 1e-15 && share <= 1,
};
const MORE_KNOTS = words`Try ${option('knots', 'auto')}, or more knots with a finer rounding`;

export const bigSplineModel: ClassicModel<BigSplineFit, 'BigSpline'> = {
  name: 'bigSpline',
  suffix: 'BigSpline',
  basisOptions: ['type', 'knots', 'rounding', 'range', 'seed'],
  fitOptions: SMOOTHNESS_OPTIONS,

  plan(options) {
    const { knots: given = DEFAULT_KNOTS } = options;
    const limit = native.limits.denseKnots;
    const auto = given === 'auto';
    const all = given === 'all';
    const knots = auto
      ? DEFAULT_KNOTS
      : all
        ? ALL_KNOTS
        : typeof given === 'number'
          ? requireKnotCount(given, limit)
          : requireKnotPositions(given, limit, "a count, positions, 'all' or 'auto'");
    const counted = typeof knots === 'number';
    const type = readChoice('type', options.type, SPLINE_TYPES) ?? 'cubic';
    const rounding =
      options.rounding === false
        ? 0
        : (readNumber('rounding', options.rounding, ROUNDING) ?? (all ? 0 : 0.01));
    const range = readRange(options.range);
    const seed = readSeed(options.seed);
    const settings = {
      ...commonSettings(options),
      ...{ type, knots, rounding, range, seed },
      autoKnots: auto,
      autoRounding: auto && options.rounding === undefined,
    };
    return {
      settings,
      dimensions: 1,
      passes: 1 + Number(!range) + Number(rounding === 0 && counted),
      lightPasses: !auto && (rounding > 0 || !counted),
      fixedOptions() {
        if (!range)
          throw splineError(
            'ERR_SPLINE_OPTION',
            'range must be given, as [min, max]: the sums of bigSpline depend on it',
          );
        if (auto)
          throw splineError(
            'ERR_SPLINE_OPTION',
            "knots must be a count or positions; 'auto' needs all the rows at once",
          );
        if (all && rounding === 0)
          throw splineError(
            'ERR_SPLINE_OPTION',
            "knots must be a count or positions; without a rounding, 'all' needs all the rows at once",
          );
        const drawn = rounding > 0 && counted && !all;
        return {
          type,
          range: [...range],
          rounding: rounding > 0 && rounding,
          knots: all ? 'all' : counted ? knots : [...knots],
          seed: drawn ? seed : undefined,
        };
      },
      build: (result, attachments) =>
        new BigSplineFit(
          {
            ...commonState('bigSpline', result, settings, {
              shape: 'curve',
              defaultKnots: options.knots === undefined ? result.knots.length : undefined,
              range: result.range,
              moreKnots: auto ? LARGER_COUNT : MORE_KNOTS,
              rounding: result.rounding,
              finerRounding: result.finerRounding,
            }),
            type,
            range: result.range,
            rounding: result.rounding,
            terms: result.posterior,
          },
          attachments,
        ),
    };
  },

  restore(state: BigSplineState) {
    checkBigSplineState(state);
    return new BigSplineFit(state, {});
  },
};

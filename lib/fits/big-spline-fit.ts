import type { Column, Numeric, Value } from '../input/types.js';
import {
  integerFrom,
  NOT_NEGATIVE,
  readRange,
  requireChoice,
  requireNumber,
} from '../options/check.js';
import { native } from '../native.js';
import { requireSavedArray } from '../saved/envelope.js';
import {
  curveCrossings,
  curveView,
  type DerivativeOption,
  type EffectOption,
  integrateCurve,
  locateOnCurve,
} from './curve.js';
import { curveGrid, DenseCurve, keepEffect, Posterior } from './dense.js';
import { CurveEvaluator, WHOLE } from './evaluator.js';
import { Fit } from './fit.js';
import { extremaOf, type Extremum } from './landmarks.js';
import { type Pieces, piecesOf } from './pieces.js';
import {
  type Attachments,
  checkCommonState,
  checkTerms,
  type FitState,
  requireAscending,
} from './state.js';

export const SPLINE_TYPES = ['linear', 'cubic', 'cubic0', 'periodic'] as const;
export type SplineType = (typeof SPLINE_TYPES)[number];

const SHAPES: Record<SplineType, { nullity: number; degree: number; highestDerivative: number }> = {
  linear: { nullity: 1, degree: 2, highestDerivative: 1 },
  cubic: { nullity: 2, degree: 4, highestDerivative: 3 },
  cubic0: { nullity: 2, degree: 3, highestDerivative: 3 },
  periodic: { nullity: 1, degree: 4, highestDerivative: 3 },
};

export interface BigSplineState extends FitState {
  readonly type: SplineType;
  readonly range: Float64Array;
  /** 0 for none. */
  readonly rounding: number;
  readonly terms: Float64Array;
}

export function checkBigSplineState(state: BigSplineState): void {
  checkCommonState(state, 1);
  requireAscending('knots', state.knots);
  requireNumber(
    'the number of knots',
    state.knots.length,
    integerFrom(1, native.limits.denseKnots),
  );
  readRange(requireSavedArray('range', state.range, 2));
  requireNumber('rounding', state.rounding, NOT_NEGATIVE);
  checkTerms(
    state.terms,
    SHAPES[requireChoice('type', state.type, SPLINE_TYPES)].nullity + state.knots.length,
  );
}

/** What `bigSpline` returns. */
export class BigSplineFit extends Fit<
  Value,
  Column,
  Float64Array,
  DerivativeOption & EffectOption
> {
  readonly model = 'bigSpline';
  readonly type: SplineType;
  /** The ends of the basis, which for `'periodic'` are one period apart. */
  readonly range: readonly [number, number];
  /** The width of a cell as a share of the range, or false. */
  readonly rounding: number | false;
  readonly #curve: CurveEvaluator;

  /** @internal */
  constructor(state: BigSplineState, attachments: Attachments) {
    const { type, knots, range } = state;
    const { nullity, highestDerivative } = SHAPES[type];
    const posterior = new Posterior(state.terms, nullity + knots.length);
    const expansion = new DenseCurve({
      basis: { family: 'kernel', type, knots, range },
      threads: attachments.threads,
      posteriorOf: (effect) =>
        posterior.mapped((column) => {
          keepEffect(column, effect, nullity);
        }),
      reported: () => posterior,
      grid: () => [curveGrid(range[0], range[1], knots)],
    });
    const curve = new CurveEvaluator(expansion);
    super(state, attachments, {
      expansion,
      evaluator: curve,
      viewOptions: ['derivative', 'effect'],
      viewOf: (options) => curveView(options, highestDerivative),
      locate: locateOnCurve,
      report: ([x]) => x,
      knots: () => [knots.slice()],
      details: () => ({ type, knots: knots.length }),
    });
    this.type = type;
    this.range = Object.freeze([range[0], range[1]] as const);
    this.rounding = state.rounding > 0 && state.rounding;
    this.#curve = curve;
    Object.freeze(this);
  }

  /** The exact integral of the curve from a to b, which may lie outside the data. */
  integrate(a: Numeric, b: Numeric): number {
    return integrateCurve(this.#curve, a, b);
  }

  /** Every x in `range` where the curve, or its derivative, equals y, ascending. */
  crossings(y: Numeric, options?: DerivativeOption): Float64Array {
    return curveCrossings(
      this.#curve,
      { range: this.range, highestDerivative: SHAPES[this.type].highestDerivative },
      y,
      options,
    );
  }

  /** The peaks and troughs inside `range`, in ascending order of x. */
  extrema(): Extremum[] {
    return extremaOf(this.#curve.table(WHOLE), this.range);
  }

  /** The curve as polynomials, for use without this library. */
  pieces(): Pieces {
    return piecesOf(this.#curve.table(WHOLE), SHAPES[this.type].degree + 1);
  }
}

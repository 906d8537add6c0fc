import type { Chain } from '../../binding.js';
import { refusal, splineError } from '../errors.js';
import type { Column, Numeric, Value } from '../input/types.js';
import { Matrix } from '../matrix.js';
import { native } from '../native.js';
import { FINITE, integerFrom, NOT_NEGATIVE, POSITIVE, requireNumber } from '../options/check.js';
import { type Direction, readMonotone } from '../options/common.js';
import { requireSavedArray } from '../saved/envelope.js';
import { type BandedSystem, bandedSystem } from './banded-system.js';
import {
  curveCrossings,
  curveView,
  type DerivativeOption,
  integrateCurve,
  locateOnCurve,
} from './curve.js';
import { CurveEvaluator, type CurveExpansion, WHOLE } from './evaluator.js';
import { Fit } from './fit.js';
import { extremaOf, type Extremum } from './landmarks.js';
import { Memo } from './memo.js';
import { type Pieces, piecesOf } from './pieces.js';
import { type Attachments, checkCommonState, type FitState, requireAscending } from './state.js';
import type { Cells } from './types.js';

export interface SmoothSplineState extends FitState {
  readonly links: Float64Array;
  readonly level: number;
  readonly products: Float64Array;
  readonly monotone: Direction | false;
  readonly slopes?: Float64Array;
  readonly spar: number;
  readonly ratio: number;
  readonly tolerance: number;
  readonly loocv: number;
  readonly iterations: number;
  /** What the weights were multiplied by. Absent where the cells show that there were none. */
  readonly weightScale?: number;
}

export interface SmoothSplineCells extends Cells {
  /** How much a cell's own mean moves its fitted value. They sum to `df`. Computed on first use. */
  readonly leverage: Float64Array;
}

export function checkSmoothSplineState(state: SmoothSplineState): void {
  checkCommonState(state, 1);
  requireAscending('knots', state.knots);
  const size = requireNumber('the number of knots', state.knots.length, integerFrom(2)) + 2;
  requireSavedArray('links', state.links, 5 * size);
  requireSavedArray('products', state.products, 5 * size);
  if (readMonotone({ monotone: state.monotone }) || state.slopes !== undefined)
    requireSavedArray('slopes', state.slopes, size - 1);
  requireNumber('level', state.level, FINITE);
  if (state.weightScale !== undefined) requireNumber('weightScale', state.weightScale, POSITIVE);
  requireNumber('ratio', state.ratio, POSITIVE);
  requireNumber('tolerance', state.tolerance, NOT_NEGATIVE);
  requireNumber('iterations', state.iterations, integerFrom(0));
  for (const name of ['spar', 'loocv'] as const) {
    if (typeof state[name] !== 'number')
      throw refusal('ERR_SPLINE_FORMAT', name, 'a number', state[name]);
  }
}

function weightScaleOf({ weightScale, cellX, cellWeight }: SmoothSplineState): number {
  if (weightScale !== undefined) return weightScale;
  if (cellX && !cellWeight) return 1;
  throw splineError(
    'ERR_SPLINE_UNAVAILABLE',
    "weights for new rows need the average of the fit's own, which the release that saved it did not keep. Fit it again",
  );
}

function chainExpansion(state: SmoothSplineState, threads: number | undefined): CurveExpansion {
  const { knots, links, slopes, monotone } = state;
  const chain: Chain = { knots, links, slopes, pilot: state.level, threads };
  // Ten grid points for each degree of freedom follow the wiggles of a simulated curve.
  const points = Math.min(20_000, Math.max(200, Math.ceil(10 * state.df)));
  // The constraint proves the sign of the slope, which rounding must not undo.
  const slopeBounds =
    monotone === 'increasing' ? { least: 0 } : monotone === 'decreasing' ? { most: 0 } : {};
  return {
    coefficients: () => native.chainCoefficients(chain).data,
    covarianceRoot: () => Matrix.of(knots.length + 2, native.chainCovarianceRoot(chain)),
    design: ([x]) => Matrix.of(x.length, native.chainDesign({ knots, x })),
    bandMultiplier: ({ derivative }, draws) =>
      native.chainBand({ ...chain, ...draws, derivative, points }).multiplier,
    table: ({ derivative }, withRoots) => ({
      ...native.chainTable({ ...chain, derivative, withRoots }),
      ...(derivative === 1 ? slopeBounds : {}),
    }),
  };
}

/** What `smoothSpline` returns. */
export class SmoothSplineFit extends Fit<Value, Column, Float64Array, DerivativeOption> {
  readonly model = 'smoothSpline';
  /** lambda = ratio 256^(3 spar - 1) */
  readonly spar: number;
  /** The trace of X'WX over that of the penalty. */
  readonly ratio: number;
  /** The width within which x values were pooled. */
  readonly tolerance: number;
  /** The leave-one-out score; NaN for a fit from an accumulator, which has no rows. */
  readonly loocv: number;
  /** How many values of lambda were tried. */
  readonly iterations: number;
  readonly monotone: Direction | false;
  /** The first and last knot. */
  readonly range: readonly [number, number];
  readonly #state: SmoothSplineState;
  readonly #curve: CurveEvaluator;
  readonly #memo = new Memo();

  /** @internal */
  constructor(state: SmoothSplineState, attachments: Attachments) {
    const { knots, spar, loocv, monotone } = state;
    const expansion = chainExpansion(state, attachments.threads);
    const curve = new CurveEvaluator(expansion);
    super(state, attachments, {
      expansion,
      evaluator: curve,
      viewOptions: ['derivative'],
      viewOf: (options) => curveView(options, 3),
      locate: locateOnCurve,
      weightScale: () => weightScaleOf(state),
      report: ([x]) => x,
      knots: () => [knots.slice()],
      details: () => ({ knots: knots.length, monotone, spar, loocv }),
    });
    this.spar = spar;
    this.ratio = state.ratio;
    this.tolerance = state.tolerance;
    this.loocv = loocv;
    this.iterations = state.iterations;
    this.monotone = monotone;
    this.range = Object.freeze([knots[0], knots[knots.length - 1]] as const);
    this.#state = state;
    this.#curve = curve;
    Object.freeze(this);
  }

  /** The pooled data, with weights scaled to average 1 a row; undefined from an accumulator. */
  override get cells(): SmoothSplineCells | undefined {
    return this.#memo.get('cells', () => {
      const cells = super.cells;
      const leverage = (): Float64Array => this.#memo.get('leverage', () => this.#leverage());
      return (
        cells &&
        Object.freeze({
          ...cells,
          get leverage() {
            return leverage();
          },
        })
      );
    });
  }

  /** The exact integral of the curve from a to b, which may lie outside the data. */
  integrate(a: Numeric, b: Numeric): number {
    return integrateCurve(this.#curve, a, b);
  }

  /** Every x in `range` where the curve, or its derivative, equals y, ascending. */
  crossings(y: Numeric, options?: DerivativeOption): Float64Array {
    return curveCrossings(this.#curve, { range: this.range, highestDerivative: 3 }, y, options);
  }

  /** The peaks and troughs inside `range`, in ascending order of x. */
  extrema(): Extremum[] {
    return extremaOf(this.#curve.table(WHOLE), this.range);
  }

  /** The curve as cubics, for use without this library. */
  pieces(): Pieces {
    return piecesOf(this.#curve.table(WHOLE), 4);
  }

  /** The banded equations (X'WX + lambda P) b = X'Wy that the unconstrained coefficients solve. */
  system(): BandedSystem {
    const { knots, products } = this.#state;
    return bandedSystem(products, native.chainPenalty({ knots }).data, this.lambda);
  }

  #leverage(): Float64Array {
    const { cellX = new Float64Array(), cellCount = cellX, cellWeight = cellCount } = this.#state;
    const { se } = this.#curve.interval(WHOLE, { x: [cellX], multiplier: 0, noise: 0, sigma: 1 });
    for (let i = 0; i < se.length; i++) se[i] *= se[i] * cellWeight[i];
    return se;
  }
}

// The models with dense coefficients: bigSpline, ordSpline and bigTps.
import type {
  CurveTable,
  DenseBasis,
  DenseView,
  Draws,
  Evaluated,
  Evaluation,
  Points,
} from '../../binding.js';
import { pointsOf } from '../input/rows.js';
import { Matrix } from '../matrix.js';
import { native } from '../native.js';
import type { Effect, Evaluator, Expansion, View } from './evaluator.js';

/** Coefficients in the first column, then a root of their covariance for unit noise. */
export class Terms {
  constructor(
    readonly data: Float64Array,
    readonly rows: number,
  ) {}

  /** Applies a linear map, given as a change in place, to every column. */
  mapped(change: (column: Float64Array) => void): Terms {
    const data = this.data.slice();
    for (let start = 0; start < data.length; start += this.rows)
      change(data.subarray(start, start + this.rows));
    return new Terms(data, this.rows);
  }

  coefficients(): Float64Array {
    return this.data.slice(0, this.rows);
  }

  root(): Matrix {
    return Matrix.of(this.rows, {
      columns: this.data.length / this.rows - 1,
      data: this.data.slice(this.rows),
    });
  }
}

export interface DenseModel {
  readonly basis: DenseBasis;
  readonly threads: number | undefined;
  /** The terms of one effect, in the native basis. */
  termsOf(effect: Effect): Terms;
  /** The terms in the documented basis, which `design` goes with. */
  reported(): Terms;
  /** Points that cover the domain, for a simultaneous band. */
  grid(): Points;
  /** The basis of `design`, if it is not `basis`. */
  readonly designBasis?: DenseBasis & { ownUnits: boolean };
}

/** Keeps the coefficients of one effect: the constant, the rest of the null space, or the kernels. */
export function keepEffect(column: Float64Array, effect: Effect, nullity: number): void {
  if (effect === 'all') return;
  if (effect !== 'constant') column[0] = 0;
  if (effect !== 'linear') column.fill(0, 1, nullity);
  if (effect !== 'nonlinear') column.fill(0, nullity);
}

export function evenGrid(min: number, max: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) =>
    i + 1 === count ? max : min + ((max - min) * i) / (count - 1),
  );
}

/** An even grid, and a few points between each pair of knots. */
export function curveGrid(min: number, max: number, knots: Float64Array): Float64Array {
  const sorted = knots.toSorted();
  const between = Array.from(sorted.subarray(1), (knot, i) =>
    evenGrid(sorted[i], knot, 4).slice(1),
  );
  return Float64Array.from([...evenGrid(min, max, 300), ...between.flat()]);
}

export class DenseExpansion implements Expansion {
  constructor(private readonly model: DenseModel) {}

  nativeView(view: View, withRoot: boolean): DenseView {
    const { basis, threads } = this.model;
    const { data, rows } = this.model.termsOf(view.effect);
    return {
      ...basis,
      terms: withRoot ? data : data.subarray(0, rows),
      derivative: view.derivative,
      threads,
    };
  }

  coefficients(): Float64Array {
    return this.model.reported().coefficients();
  }

  covarianceRoot(): Matrix {
    return this.model.reported().root();
  }

  design(points: Points): Matrix {
    const { basis, designBasis = basis, threads } = this.model;
    return Matrix.of(
      points.x0.length,
      native.denseDesign({ ...designBasis, ...points, derivative: 0, threads }),
    );
  }

  bandMultiplier(view: View, draws: Draws): number {
    return native.denseBand({ ...this.nativeView(view, true), ...this.model.grid(), ...draws })
      .multiplier;
  }

  table(view: View, withRoots: boolean): CurveTable {
    return native.denseTable(this.nativeView(view, withRoots));
  }
}

export class SurfaceEvaluator implements Evaluator {
  constructor(private readonly expansion: DenseExpansion) {}

  evaluate(view: View, request: Evaluation): Evaluated {
    return native.surfaceValues({
      ...this.expansion.nativeView(view, request.multiplier !== undefined),
      ...request,
    });
  }

  valueAt(view: View, point: readonly number[]): number {
    return this.evaluate(view, pointsOf(point.map((value) => Float64Array.of(value)))).fit[0];
  }
}

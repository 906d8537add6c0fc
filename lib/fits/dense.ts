// The models with dense coefficients: bigSpline, ordSpline and bigTps.
import type {
  CurveBasis,
  CurveTable,
  DenseView,
  Draws,
  IntervalRequest,
  NativeInterval,
  PlateBasis,
  Points,
  ValuesRequest,
} from '../../binding.js';
import { Matrix } from '../matrix.js';
import { native } from '../native.js';
import type { CurveExpansion, Effect, Evaluator, Expansion, View } from './evaluator.js';

/** Coefficients in the first column, then a root of their covariance for unit noise. */
export class Posterior {
  constructor(
    readonly data: Float64Array,
    readonly rows: number,
  ) {}

  /** Applies a linear map, given as a change in place, to every column. */
  mapped(change: (column: Float64Array) => void): Posterior {
    const data = this.data.slice();
    for (let start = 0; start < data.length; start += this.rows)
      change(data.subarray(start, start + this.rows));
    return new Posterior(data, this.rows);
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

export interface DenseModel<Basis> {
  readonly basis: Basis;
  readonly threads: number | undefined;
  /** What each column of a surface's x is divided by, before it meets the basis. */
  readonly spans?: Float64Array;
  /** That of one effect, in the native basis. */
  posteriorOf(effect: Effect): Posterior;
  /** In the documented basis, which `design` goes with. */
  reported(): Posterior;
  /** Points that cover the domain, for a simultaneous band. */
  grid(): Points;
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

abstract class DenseExpansion<Basis> {
  constructor(protected readonly model: DenseModel<Basis>) {}

  coefficients(): Float64Array {
    return this.model.reported().coefficients();
  }

  covarianceRoot(): Matrix {
    return this.model.reported().root();
  }

  protected nativeView({ effect, derivative }: View, withRoot: boolean): DenseView<Basis> {
    const { basis, threads, spans } = this.model;
    const { data, rows } = this.model.posteriorOf(effect);
    const terms = withRoot ? data : data.subarray(0, rows);
    const posterior =
      spans && derivative > 0 ? terms.map((term) => term / spans[derivative - 1]) : terms;
    return { basis, posterior, derivative, threads };
  }
}

function plateDesign(basis: PlateBasis, x: Points, threads: number | undefined): Matrix {
  return Matrix.of(x[0].length, native.plateDesign({ basis, x, threads }));
}

export class DenseCurve extends DenseExpansion<CurveBasis> implements CurveExpansion {
  design(x: Points): Matrix {
    const { basis, threads } = this.model;
    if (basis.family === 'plate')
      return plateDesign({ knots: basis.knots, dimensions: 1 }, x, threads);
    return Matrix.of(x[0].length, native.denseDesign({ basis, x, threads }));
  }

  bandMultiplier(view: View, draws: Draws): number {
    return native.denseBand({ ...this.nativeView(view, true), grid: this.model.grid(), ...draws })
      .multiplier;
  }

  table(view: View, withRoots: boolean): CurveTable {
    return native.denseTable(this.nativeView(view, withRoots));
  }
}

export class DenseSurface extends DenseExpansion<PlateBasis> implements Expansion, Evaluator {
  design(x: Points): Matrix {
    return plateDesign(this.model.basis, x, this.model.threads);
  }

  bandMultiplier(view: View, draws: Draws): number {
    return native.surfaceBand({ ...this.nativeView(view, true), grid: this.model.grid(), ...draws })
      .multiplier;
  }

  values(view: View, request: ValuesRequest): Float64Array {
    return native.surfaceValues({ ...this.nativeView(view, false), ...request }).fit;
  }

  interval(view: View, request: IntervalRequest): NativeInterval {
    return native.surfaceInterval({ ...this.nativeView(view, true), ...request });
  }

  valueAt(view: View, point: readonly number[]): number {
    return this.values(view, { x: point.map((value) => Float64Array.of(value)) })[0];
  }
}

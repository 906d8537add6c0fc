// Evaluates a fit. Curves, whatever their basis, share one evaluator of polynomial pieces.
import type {
  CurveTable,
  Draws,
  IntervalRequest,
  NativeInterval,
  Points,
  ValuesRequest,
} from '../../binding.js';
import type { Matrix } from '../matrix.js';
import { native } from '../native.js';

export type Effect = 'all' | 'constant' | 'linear' | 'nonlinear';

/** Which function of the fit is wanted. */
export interface View {
  /** For a surface: 0 for values, or 1 more than the axis. */
  readonly derivative: number;
  readonly effect: Effect;
}

export const WHOLE: View = { derivative: 0, effect: 'all' };

/** A fit's coefficients, with the basis that they go with. */
export interface Expansion {
  coefficients(): Float64Array;
  /** A new matrix, for unit noise. */
  covarianceRoot(): Matrix;
  design(x: Points): Matrix;
  bandMultiplier(view: View, draws: Draws): number;
}

export interface CurveExpansion extends Expansion {
  table(view: View, withRoots: boolean): CurveTable;
}

export interface Evaluator {
  /** Empty if they went to `out`. */
  values(view: View, request: ValuesRequest): Float64Array;
  interval(view: View, request: IntervalRequest): NativeInterval;
  valueAt(view: View, point: readonly number[]): number;
}

export class CurveEvaluator implements Evaluator {
  #tables: Record<string, (CurveTable | undefined)[] | undefined> = {};

  constructor(private readonly expansion: CurveExpansion) {}

  table(view: View, withRoots = false): CurveTable {
    const tables = (this.#tables[view.effect] ??= []);
    const known = tables[view.derivative];
    if (known && (known.roots || !withRoots)) return known;
    return (tables[view.derivative] = this.expansion.table(view, withRoots));
  }

  values(view: View, request: ValuesRequest): Float64Array {
    return native.curveValues({ ...this.table(view), ...request }).fit;
  }

  interval(view: View, request: IntervalRequest): NativeInterval {
    return native.curveInterval({ ...this.table(view, true), ...request });
  }

  valueAt(view: View, point: readonly number[]): number {
    const { edges, pieces, period, least = -Infinity, most = Infinity } = this.table(view);
    return Math.min(most, Math.max(least, native.curveValue(edges, pieces, period, point[0])));
  }
}

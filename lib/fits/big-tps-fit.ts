import type { Points } from '../../binding.js';
import { refusal, splineError } from '../errors.js';
import { numbersOf, readAll } from '../input/numbers.js';
import { columnName, columnsOf } from '../input/rows.js';
import type { Column, Numeric, Value } from '../input/types.js';
import { isColumn, requireLength } from '../input/values.js';
import { native } from '../native.js';
import { integerFrom, type Options, POSITIVE, requireNumber } from '../options/check.js';
import { requireSavedArray } from '../saved/envelope.js';
import {
  coordinateOf,
  curveCrossings,
  curveView,
  type DerivativeOption,
  type EffectOption,
  integrateCurve,
  locateOnCurve,
  readEffect,
} from './curve.js';
import { curveGrid, DenseCurve, evenGrid, DenseSurface, Posterior } from './dense.js';
import { CurveEvaluator, type Effect, type View, WHOLE } from './evaluator.js';
import { Fit, type Location, splitColumns } from './fit.js';
import { extremaOf, type Extremum } from './landmarks.js';
import { type Pieces, piecesOf } from './pieces.js';
import { keepPlateEffect, type PlateFrame, toOwnUnits } from './plate-terms.js';
import { type Attachments, checkCommonState, checkTerms, type FitState } from './state.js';
import type { BandOptions, Interval, NewRowOptions } from './types.js';

export interface BigTpsState extends FitState, PlateFrame {
  /** min and max of each column in turn. */
  readonly range: Float64Array;
  readonly rounding?: Float64Array;
  readonly rank: number;
  readonly terms: Float64Array;
  /** If present, each column of x was divided by its own, and so are `knots`, `centre` and `scale`. */
  readonly spans?: Float64Array;
}

export interface PartialOption {
  /**
   * The order of the derivative along each column: `[1, 0]` is the slope along the first of two. A
   * surface has first derivatives. One column has up to the third, and a number will do.
   */
  readonly derivative?: number | readonly number[];
}

export function checkBigTpsState(state: BigTpsState): void {
  const dimensions = requireNumber(
    'dimensions',
    requireSavedArray('centre', state.centre).length,
    integerFrom(1, 3),
  );
  checkCommonState(state, dimensions);
  const knots = requireNumber(
    'the number of knots',
    state.knots.length / dimensions,
    integerFrom(dimensions + 2, native.limits.denseKnots),
  );
  requireNumber('rank', state.rank, integerFrom(dimensions + 2, knots));
  requireNumber('scale', state.scale, POSITIVE);
  requireSavedArray('range', state.range, 2 * dimensions);
  if (state.rounding !== undefined) requireSavedArray('rounding', state.rounding, dimensions);
  if (state.spans !== undefined) {
    requireNumber('the columns of a standardized fit', dimensions, integerFrom(2));
    for (const span of requireSavedArray('spans', state.spans, dimensions))
      requireNumber('each span', span, POSITIVE);
  }
  checkTerms(state.terms, knots + dimensions + 1);
}

function viewOf(options: Options, dimensions: number): View {
  const { derivative = 0 } = options;
  const orders: unknown[] | undefined = Array.isArray(derivative) ? derivative : undefined;
  if (dimensions === 1)
    return curveView(orders?.length === 1 ? { ...options, derivative: orders[0] } : options, 3);
  const axis = orders?.indexOf(1) ?? -1;
  const valid = orders
    ? orders.length === dimensions &&
      Array.from(orders).every((order, k) => order === Number(k === axis))
    : derivative === 0;
  if (!valid) {
    const example = dimensions === 2 ? '[1, 0]' : '[1, 0, 0]';
    throw refusal(
      'ERR_SPLINE_RANGE',
      'derivative',
      `an order for each column, with at most one 1, such as ${example}`,
      derivative,
    );
  }
  return { derivative: axis + 1, effect: readEffect(options) };
}

function locate(x: unknown, dimensions: number): Location {
  const several = Array.isArray(x) && isColumn(x[0]);
  if (dimensions === 1 && !several) return locateOnCurve(x);
  if (!Array.isArray(x) || x.length !== dimensions) {
    throw refusal(
      'ERR_SPLINE_LENGTH',
      'x',
      `an array of ${dimensions} columns, or one point of ${dimensions} numbers`,
      x,
    );
  }
  if (!several) return Array.from(x, (value, axis) => coordinateOf(value, `x[${axis}]`));
  return columnsOf(x).map((values, axis, all) => {
    requireLength(columnName(axis, dimensions), values.length, 'x[0]', all[0].length);
    return readAll(numbersOf(values, columnName(axis, dimensions)));
  });
}

function dividedBy<Where extends Location>(
  spans: Float64Array | undefined,
  location: Where,
): Where {
  if (!spans) return location;
  return location.map((x, axis) =>
    typeof x === 'number' ? x / spans[axis] : x.map((value) => value / spans[axis]),
  ) as Location as Where;
}

/** A grid over the bounding box, and the knots, where the fit can bend most. */
function bandGrid({ range, knots, spans }: BigTpsState, dimensions: number): Points {
  if (dimensions === 1) return [curveGrid(range[0], range[1], knots)];
  const side = dimensions === 2 ? 50 : 18;
  return splitColumns(knots, dimensions).map((column, axis) => {
    const ticks = evenGrid(range[2 * axis], range[2 * axis + 1], side).map(
      (x) => x / (spans?.[axis] ?? 1),
    );
    const grid = Array.from(
      { length: side ** dimensions },
      (_, i) => ticks[Math.floor(i / side ** axis) % side],
    );
    return Float64Array.from([...grid, ...column]);
  });
}

type Point = Value | readonly [Value, Value] | readonly [Value, Value, Value];
type Which = PartialOption & EffectOption;

/** How a fit of a known number of columns reads a plain array of numbers. */
export interface ReadsArraysAs<Result> {
  predict(x: readonly Value[], options?: Which): Result;
  interval(x: readonly Value[], options?: Which & BandOptions & NewRowOptions): Interval<Result>;
}

/** What `bigTps` returns. It takes x as the fitter did, and a surface takes one point as `[a, b]`. */
export class BigTpsFit extends Fit<Point, Column | readonly Column[], Float64Array[], Which> {
  readonly model = 'bigTps';
  /** The number of columns of x. */
  readonly dimensions: number;
  /** How many eigenvectors of the knots' kernel matrix were kept. */
  readonly rank: number;
  /** `[min, max]` of each column; those of the knots, for an accumulator without rounding. */
  readonly range: readonly (readonly [number, number])[];
  /** The step of each column, or false. */
  readonly rounding: readonly number[] | false;
  /** With `standardize`, what each column was divided by. */
  readonly spans: readonly number[] | undefined;
  readonly #curve: CurveEvaluator | undefined;

  /** @internal */
  constructor(state: BigTpsState, attachments: Attachments) {
    const { knots, rank, range, spans } = state;
    const dimensions = state.centre.length;
    const count = knots.length / dimensions;
    const posterior = new Posterior(state.terms, count + dimensions + 1);
    const model = {
      threads: attachments.threads,
      posteriorOf: (effect: Effect) =>
        effect === 'all'
          ? posterior
          : posterior.mapped((column) => {
              keepPlateEffect(state, column, effect);
            }),
      reported: () =>
        posterior.mapped((column) => {
          toOwnUnits(state, column);
        }),
      grid: () => bandGrid(state, dimensions),
    };
    const expansion =
      dimensions === 1
        ? new DenseCurve({ ...model, basis: { family: 'plate', knots } })
        : new DenseSurface({ ...model, basis: { knots, dimensions }, spans });
    const evaluator = expansion instanceof DenseCurve ? new CurveEvaluator(expansion) : expansion;
    super(state, attachments, {
      expansion,
      evaluator,
      viewOptions: ['derivative', 'effect'],
      viewOf: (options) => viewOf(options, dimensions),
      locate: (x) => dividedBy(spans, locate(x, dimensions)),
      positionsOf: (columns) => dividedBy(spans, columns),
      report: (columns) => columns,
      knots: () =>
        splitColumns(knots, dimensions).map((column, axis) =>
          column.map((x) => x * (spans?.[axis] ?? 1)),
        ),
      details: () => ({ dimensions, knots: count, rank }),
    });
    this.dimensions = dimensions;
    this.rank = rank;
    this.range = Object.freeze(
      splitColumns(range, dimensions).map(([min, max]) => Object.freeze([min, max] as const)),
    );
    this.rounding = state.rounding ? Object.freeze([...state.rounding]) : false;
    this.spans = spans && Object.freeze([...spans]);
    this.#curve = evaluator instanceof CurveEvaluator ? evaluator : undefined;
    Object.freeze(this);
  }

  /** For one column: the exact integral of the curve from a to b. */
  integrate(a: Numeric, b: Numeric): number {
    return integrateCurve(this.#requireCurve('integrate'), a, b);
  }

  /** For one column: every x in `range` where the curve, or its derivative, equals y, ascending. */
  crossings(y: Numeric, options?: DerivativeOption): Float64Array {
    return curveCrossings(
      this.#requireCurve('crossings'),
      { range: this.range[0], highestDerivative: 3 },
      y,
      options,
    );
  }

  /** For one column: the peaks and troughs inside `range`, in ascending order of x. */
  extrema(): Extremum[] {
    return extremaOf(this.#requireCurve('extrema').table(WHOLE), this.range[0]);
  }

  /** For one column: the curve as cubics, for use without this library. */
  pieces(): Pieces {
    return piecesOf(this.#requireCurve('pieces').table(WHOLE), 4);
  }

  #requireCurve(method: string): CurveEvaluator {
    if (this.#curve) return this.#curve;
    throw splineError(
      'ERR_SPLINE_UNAVAILABLE',
      `${method}() needs a curve; this fit is a surface over ${this.dimensions} columns`,
    );
  }
}

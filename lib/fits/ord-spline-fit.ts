import { Levels, type PlainLevel } from '../input/levels.js';
import { readAll } from '../input/numbers.js';
import type { Level, LevelColumn } from '../input/types.js';
import { isColumn, valuesOf } from '../input/values.js';
import { native } from '../native.js';
import { integerFrom, readNumber, requireNumber } from '../options/check.js';
import { type Direction, readMonotone } from '../options/common.js';
import { requireSavedArray } from '../saved/envelope.js';
import { curveGrid, DenseCurve, Posterior } from './dense.js';
import { CurveEvaluator, WHOLE } from './evaluator.js';
import { Fit } from './fit.js';
import {
  type Attachments,
  checkCommonState,
  checkTerms,
  type FitState,
  requireAscending,
} from './state.js';

/** `knots` are ranks. So is `cellX` if the levels were declared; otherwise it is the levels. */
export interface OrdSplineState extends FitState {
  readonly cellX: Float64Array;
  readonly levels?: readonly PlainLevel[];
  readonly monotone: Direction | false;
  readonly terms: Float64Array;
}

/** Values of an ordinal x: numbers in a Float64Array, unless some level is a string. */
export type LevelList = Float64Array | (PlainLevel | undefined)[];

export function checkOrdSplineState(state: OrdSplineState): void {
  checkCommonState(state, 1);
  requireAscending('cellX', requireSavedArray('cellX', state.cellX));
  requireAscending('knots', state.knots);
  const count =
    state.levels === undefined ? state.cellX.length : Levels.declared(state.levels).values.length;
  for (const rank of state.knots) requireNumber('each knot', rank, integerFrom(1, count));
  for (const rank of state.levels ? state.cellX : [])
    requireNumber('each rank', rank, integerFrom(1, count));
  requireNumber(
    'the number of knots',
    state.knots.length,
    integerFrom(2, native.limits.denseKnots),
  );
  checkTerms(
    state.terms,
    state.knots.length + (readMonotone({ monotone: state.monotone }) ? 0 : 1),
  );
}

function levelsAt(ranks: Float64Array, levels: readonly PlainLevel[]): LevelList {
  const values = Array.from(ranks, (rank): PlainLevel | undefined => levels[rank - 1]);
  return levels.some((level) => typeof level === 'string')
    ? values
    : Float64Array.from(values, Number);
}

/** What `ordSpline` returns. It is defined at its levels alone. */
export class OrdSplineFit extends Fit<
  Level | null | undefined,
  LevelColumn,
  LevelList,
  { readonly derivative?: 0 }
> {
  readonly model = 'ordSpline';
  readonly monotone: Direction | false;
  readonly #levels: Levels;
  #listed: readonly PlainLevel[] | undefined;

  /** @internal */
  constructor(state: OrdSplineState, attachments: Attachments) {
    const { knots, monotone, cellX, levels: declared } = state;
    const levels = new Levels(declared ?? cellX);
    const count = levels.values.length;
    const posterior = new Posterior(state.terms, knots.length + (monotone ? 0 : 1));
    const expansion = new DenseCurve({
      basis: { family: monotone ? 'steps' : 'ordinal', knots, levelCount: count },
      threads: attachments.threads,
      posteriorOf: () => posterior,
      reported: () => posterior,
      grid: () => [Float64Array.from(new Set(curveGrid(1, count, knots).map(Math.round)))],
    });
    super(state, attachments, {
      expansion,
      evaluator: new CurveEvaluator(expansion),
      viewOptions: ['derivative'],
      viewOf(options) {
        readNumber('derivative', options.derivative, {
          text: '0, since levels have no slope',
          holds: (order) => order === 0,
        });
        return WHOLE;
      },
      locate(x) {
        if (isColumn(x)) return [readAll(levels.ranksOf(valuesOf(x, 'x'), 'x'))];
        return [levels.requireRank(x, 'x')];
      },
      // A row that was left out may hold a value that is no level.
      positionsOf: ([x]) => [declared ? x : x.map((value) => levels.rankOf(value) ?? NaN)],
      report: ([x]) => (declared ? levelsAt(x, declared) : x),
      knots: () => [declared ? knots.slice() : knots.map((rank) => cellX[rank - 1])],
      details: () => ({ knots: knots.length, levels: count, monotone }),
    });
    this.monotone = monotone;
    this.#levels = levels;
    Object.freeze(this);
  }

  /** The levels, in their order. */
  get levels(): readonly PlainLevel[] {
    return (this.#listed ??= Object.freeze(Array.from<PlainLevel>(this.#levels.values)));
  }
}

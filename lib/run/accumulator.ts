// Fits to rows that arrive in chunks, or on other machines.
import { isDeepStrictEqual } from 'node:util';
import type { Sums, Tally } from '../../binding.js';
import { refusal, show, splineError } from '../errors.js';
import type { ModelName } from '../fits/state.js';
import { GamAccumulator, type GamAccumulatorOptions } from '../gam/accumulator.js';
import { numbersOf } from '../input/numbers.js';
import {
  isTableCall,
  layoutOf,
  listColumns,
  parseCall,
  readColumns,
  rowsOf,
} from '../input/rows.js';
import type { Column, Fields, Numeric, Table } from '../input/types.js';
import { isObject } from '../input/values.js';
import type { BigSplineBasis } from '../models/big-spline.js';
import type { BigTpsBasis } from '../models/big-tps.js';
import type { Model, Plan } from '../models/model.js';
import type { OrdSplineBasis } from '../models/ord-spline.js';
import { type FitOf, modelNamed, type XFieldOf, type XOf } from '../models/registry.js';
import type { SmoothSplineSmoothness } from '../models/smooth-spline.js';
import { callOverRows } from '../native.js';
import {
  integerFrom,
  type Options,
  optionsIn,
  readChoice,
  requireNumber,
} from '../options/check.js';
import type { Direction, Monotonicity, RowOptions, Smoothness } from '../options/common.js';
import { requireKnownOptions } from '../options/names.js';
import { type Saved, seal, unseal } from '../saved/envelope.js';
import { checkSums, emptySums, fitFromSums, mergeAll, pushSums } from './sums.js';

interface FixedRange {
  readonly range: readonly [Numeric, Numeric] | Column;
  /** What to do with a row outside the range. `'omit'` counts it and leaves it out. Default `'error'`. */
  readonly outside?: 'error' | 'omit';
}

interface Constrained {
  /** The default for `fit`. */
  readonly monotone?: boolean | Direction;
}

interface SumsOptionsOf {
  /** Without rounding, a count of knots is spaced evenly. */
  bigSpline: Omit<BigSplineBasis, 'knots'> &
    FixedRange & { readonly knots?: number | Column | 'all' };
  /** A count of knots is spaced evenly, and ties are not pooled. */
  smoothSpline: FixedRange &
    Constrained & { readonly knots: number | Column; readonly tolerance?: 0 };
  /** Needs `rounding`, or knots as coordinates. */
  bigTps: BigTpsBasis;
  ordSpline: OrdSplineBasis & Constrained;
}

/** What is fixed before the first row. */
export type AccumulatorOptions<Name extends ModelName> = SumsOptionsOf[Name] &
  Pick<RowOptions, 'missing' | 'threads'>;

/** What may differ from one `fit()` to the next. */
export interface SmoothnessOf {
  bigSpline: Smoothness;
  smoothSpline: SmoothSplineSmoothness & { readonly criterion?: 'gcv' | 'reml' };
  bigTps: Smoothness;
  ordSpline: Smoothness & Monotonicity;
}

/** The arguments of `add`, as an array or by name. */
export type Chunk<Name extends ModelName> =
  | readonly [x: XOf[Name], y: Column, weights?: Column]
  | { readonly x: XOf[Name]; readonly y: Column; readonly weights?: Column };

type Source<Item> = AsyncIterable<Item> | Iterable<Item>;

/** Sums of rows, whose size does not grow with the rows. Make one with `accumulator`. */
export class Accumulator<Name extends ModelName = ModelName> {
  readonly model: Name;
  readonly #model: Model<FitOf[Name]>;
  /** The options that shape the sums, and then those that do not. */
  #fixed: Options;
  readonly #rules: Options;
  #plan: Plan<FitOf[Name]> | undefined;
  #stack: readonly Sums[] = [];
  #tally: Tally = { missing: 0, outside: 0 };

  /** @internal */
  constructor(name: Name, options: Options) {
    const model = modelNamed(name);
    const ranged = model.basisOptions.includes('range');
    const late = model.fitOptions.find(
      (option) => options[option] !== undefined && !model.basisOptions.includes(option),
    );
    if (late)
      throw splineError(
        'ERR_SPLINE_OPTION',
        `${late} must be passed to fit(), not to accumulator()`,
      );
    requireKnownOptions(`an accumulator of ${name}`, options, [
      ...model.basisOptions,
      'missing',
      'threads',
      ...(ranged ? ['outside'] : []),
    ]);
    const { missing, threads, outside, ...fixed } = options;
    this.model = name;
    this.#model = model;
    this.#rules = { missing, threads, outside: readChoice('outside', outside, ['error', 'omit']) };
    this.#fixed = fixed;
    // One rounding for all columns does not say how many there are; the first chunk will.
    const open =
      model.severalColumns === true &&
      typeof fixed.rounding === 'number' &&
      (typeof (fixed.knots ?? 0) === 'number' || fixed.knots === 'all');
    if (open)
      this.#fixed = {
        ...this.#planFor(1).fixedOptions(),
        knots: fixed.knots,
        rounding: fixed.rounding,
      };
    else this.#adopt(this.#planFor(undefined), []);
    Object.freeze(this);
  }

  /** @internal */
  static restore(state: Record<string, unknown>, version: number): Accumulator {
    const restored = new Accumulator(state.model as ModelName, optionsIn(state.options));
    const [missing, outside] = ['missing', 'outside'].map((name) =>
      requireNumber(name, state[name], integerFrom(0)),
    );
    restored.#tally = { missing, outside };
    if (restored.#plan) restored.#stack = [checkSums(state.sums, restored.#stack[0], version)];
    return restored;
  }

  /** The rows with positive weight that have been added. */
  get n(): number {
    return this.#stack.reduce((rows, sums) => rows + sums.n, 0);
  }

  /** The rows that were left out, for a missing value or for lying outside the range. */
  get omitted(): { readonly missing: number; readonly outside: number } {
    return { ...this.#tally };
  }

  /** Adds rows. If it throws, none of them has been added. */
  add(x: XOf[Name], y: Column, weights?: Column): this;
  add<T extends Table>(table: T, fields: Fields<T, XFieldOf<T>[Name]>): this;
  add(...args: unknown[]): this {
    const { severalColumns, suffix } = this.#model;
    const call = parseCall(
      isTableCall(args) ? args : [args[0], args[1], { weights: args[2] }, args[3]],
      { severalColumns },
    );
    requireKnownOptions('add', call.options, ['x', 'y', 'weights']);
    const columns = call.x?.length ?? 1;
    const plan = this.#plan ?? this.#planFor(columns);
    const { dimensions } = plan;
    if (columns !== dimensions)
      throw refusal('ERR_SPLINE_LENGTH', 'the number of columns in x', String(dimensions), columns);
    const rows = rowsOf(call, plan.encodeX ?? numbersOf);
    const { missing, outside, sums } = callOverRows(
      `sum${suffix}`,
      {
        ...plan.settings,
        columns: layoutOf(dimensions, !!rows.weights),
        omitOutside: this.#rules.outside === 'omit',
      },
      readColumns(listColumns(rows)),
    );
    this.#absorb(plan, sums, { missing, outside });
    return this;
  }

  /**
   * Adds every chunk of a stream: `[x, y, weights?]` or `{ x, y, weights? }`, or with `fields` any
   * table, such as an Arrow record batch. If a chunk is refused, those before it stay added.
   */
  addAll(chunks: Source<Chunk<Name>>): Promise<this>;
  addAll<T extends Table>(tables: Source<T>, fields: Fields<T, XFieldOf<T>[Name]>): Promise<this>;
  async addAll(source: unknown, fields?: unknown): Promise<this> {
    if (!isObject(source) || !(Symbol.asyncIterator in source || Symbol.iterator in source)) {
      throw refusal('ERR_SPLINE_TYPE', 'chunks', 'an iterable or an async iterable', source);
    }
    const add = this.add.bind(this) as (...args: unknown[]) => this;
    for await (const chunk of source as Source<unknown>) {
      if (fields !== undefined) add(chunk, fields);
      else if (Array.isArray(chunk)) add(...(chunk as unknown[]).slice(0, 4));
      else if (isObject(chunk) && 'x' in chunk) add(chunk.x, chunk.y, chunk.weights);
      else
        throw refusal(
          'ERR_SPLINE_TYPE',
          'each chunk',
          '[x, y] or { x, y }, unless fields are given',
          chunk,
        );
    }
    return this;
  }

  /** Adds the rows of another accumulator with the same settings, which is left as it is. */
  merge(other: Accumulator<Name> | Accumulator): this {
    if (!isObject(other) || !(#stack in other)) {
      throw refusal(
        'ERR_SPLINE_TYPE',
        'other',
        'an accumulator; use loadAccumulator on a saved one',
        other,
      );
    }
    const dimensions = (this.#plan ?? other.#plan)?.dimensions ?? 1;
    const resolved = (side: Accumulator<Name> | Accumulator): Options => ({
      model: side.model,
      ...(side.#plan ? side.#fixed : side.#planFor(dimensions).fixedOptions()),
    });
    const [ours, theirs] = [resolved(this), resolved(other)];
    for (const name of Object.keys({ ...ours, ...theirs })) {
      if (name !== 'monotone' && !isDeepStrictEqual(ours[name], theirs[name]))
        throw mismatch(name, ours[name], theirs[name]);
    }
    if (other.#plan)
      this.#absorb(this.#plan ?? this.#planFor(dimensions), mergeAll(other.#stack), other.#tally);
    return this;
  }

  /** The fit to the rows so far. More may be added afterwards. */
  fit(options?: SmoothnessOf[Name]): FitOf[Name] {
    const given = optionsIn(options);
    const early = this.#model.basisOptions.find(
      (name) => given[name] !== undefined && !this.#model.fitOptions.includes(name),
    );
    if (early)
      throw splineError(
        'ERR_SPLINE_OPTION',
        `${early} must be passed to accumulator(), not to fit()`,
      );
    requireKnownOptions('fit', given, this.#model.fitOptions);
    if (!this.#plan)
      throw splineError(
        'ERR_SPLINE_NO_DATA',
        'a fit needs at least one row of positive weight; got no rows',
      );
    const chosen = Object.fromEntries(
      Object.entries(given).filter(([, value]) => value !== undefined),
    );
    const plan = this.#model.plan({ ...this.#fixed, ...this.#rules, ...chosen });
    plan.fixedOptions();
    return fitFromSums(this.#model, plan, mergeAll(this.#stack), this.#tally);
  }

  /** The settings and the sums. `loadAccumulator` restores them. */
  toJSON(): Saved {
    const options = { ...this.#fixed, ...this.#rules, threads: undefined };
    return seal('accumulator', {
      model: this.model,
      options,
      ...this.#tally,
      sums: this.#plan && mergeAll(this.#stack),
    });
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Accumulator of ${this.model}: n = ${this.n}`;
  }

  #planFor(dimensions: number | undefined): Plan<FitOf[Name]> {
    return this.#model.plan({ ...this.#fixed, ...this.#rules }, dimensions);
  }

  #adopt(plan: Plan<FitOf[Name]>, stack: readonly Sums[]): void {
    const fixed = plan.fixedOptions();
    this.#stack = stack.length > 0 ? stack : [emptySums(this.#model, plan)];
    this.#fixed = fixed;
    this.#plan = plan;
  }

  #absorb(plan: Plan<FitOf[Name]>, sums: Sums, { missing, outside }: Tally): void {
    const stack = pushSums(this.#stack, sums, plan.settings);
    if (this.#plan) this.#stack = stack;
    else this.#adopt(plan, stack);
    this.#tally = {
      missing: this.#tally.missing + missing,
      outside: this.#tally.outside + outside,
    };
  }
}

/** Names the first place in which two settings differ. */
function mismatch(name: string, ours: unknown, theirs: unknown): Error {
  if (
    Array.isArray(ours) &&
    Array.isArray(theirs) &&
    ours.length === theirs.length &&
    name !== 'range'
  ) {
    const index = ours.findIndex((value, i) => !isDeepStrictEqual(value, theirs[i]));
    return mismatch(`${name}[${index}]`, ours[index], theirs[index]);
  }
  return splineError(
    'ERR_SPLINE_MISMATCH',
    `accumulators must have the same ${name} to be merged; this one has ${show(ours)} and the other ${show(theirs)}`,
  );
}

/** Starts the sums of a model, to which rows are added in any number of chunks. */
export function accumulator<Name extends ModelName>(
  model: Name,
  options: AccumulatorOptions<Name>,
): Accumulator<Name>;
export function accumulator(model: 'ordSpline'): Accumulator<'ordSpline'>;
export function accumulator(model: 'gam', options: GamAccumulatorOptions): GamAccumulator;
export function accumulator(
  model: ModelName | 'gam',
  options?: unknown,
): Accumulator | GamAccumulator {
  const given = optionsIn(options);
  return model === 'gam' ? new GamAccumulator(given) : new Accumulator(model, given);
}

/** Restores an accumulator from `sums.toJSON()` or its text. Naming the `model` checks it, and types the result. */
export function loadAccumulator(json: Saved | string | object): Accumulator;
export function loadAccumulator(json: Saved | string | object, model: 'gam'): GamAccumulator;
export function loadAccumulator<Name extends ModelName>(
  json: Saved | string | object,
  model: Name,
): Accumulator<Name>;
export function loadAccumulator(
  json: Saved | string | object,
  model?: unknown,
): Accumulator | GamAccumulator {
  const sums = unseal('accumulator', json, (state, version) =>
    state.model === 'gam' ? GamAccumulator.restore(state) : Accumulator.restore(state, version),
  );
  // `texts.map(loadAccumulator)` passes an index.
  if (typeof model !== 'string' || sums.model === model) return sums;
  throw refusal(
    'ERR_SPLINE_MISMATCH',
    'the saved accumulator',
    `one of model '${model}'`,
    sums.model,
  );
}

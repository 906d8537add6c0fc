// One fit for each key, run natively and in parallel over the groups.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { GroupBatch, GroupFailure, GroupSettings, ModelSuffix } from '../../binding.js';
import { type ErrorCode, refusal, splineError } from '../errors.js';
import type { ModelName } from '../fits/state.js';
import { type Numbers, numbersOf } from '../input/numbers.js';
import {
  type Call,
  isTableCall,
  listColumns,
  parseCall,
  readColumns,
  type Rows,
} from '../input/rows.js';
import type { ArrowVector, Column, Field, RowOf, Table, TableOptions } from '../input/types.js';
import { fieldsOf, requireLength, type Values, valuesOf } from '../input/values.js';
import type { Model, ResultOf } from '../models/model.js';
import {
  type FitOf,
  modelNamed,
  type OptionsOf,
  type XFieldOf,
  type XOf,
} from '../models/registry.js';
import { native } from '../native.js';
import { optionsIn } from '../options/check.js';
import {
  abortError,
  ASYNC_OPTIONS,
  type AsyncOptions,
  NEARLY_DONE,
  readAsyncOptions,
  runInBackground,
  snapshotIfSmall,
} from './background.js';
import { GroupKeys, rowsByGroup } from './group-keys.js';
import { prepare, type Prepared } from './prepare.js';
import { TURN_MS } from './turns.js';

/** Every key is in one of the two maps, in order of first appearance. */
export interface GroupFits<Key, Fit> {
  readonly fits: Map<Key, Fit>;
  /** Why a group could not be fitted. A row's index is its index in the whole input. */
  readonly errors: Map<Key, Error>;
}

/** Strings, numbers, BigInts, booleans or Dates, one for each row. */
export type Keys<Key> = ArrayLike<Key | null | undefined> | ArrowVector;

/** The type of the keys in a named field. */
type KeyIn<T, Group> = Group extends keyof RowOf<T> ? NonNullable<RowOf<T>[Group]> : unknown;

interface Lookup<Found> {
  get(key: unknown): Found | undefined;
  has(key: unknown): boolean;
}

/** Its keys have their field's type, and any value may be looked up. */
type NamedGroupFits<Key, Fit> = GroupFits<Key, Fit> & {
  readonly fits: Lookup<Fit>;
  readonly errors: Lookup<Error>;
};

type GroupedTable<T, Name extends ModelName, Key, Extra> = TableOptions<
  T,
  OptionsOf[Name] & Extra,
  XFieldOf<T>[Name]
> & {
  /** The field that holds each row's key. */
  readonly group: Field<T, Key | null | undefined>;
};

function splitCall(model: Model<unknown>, args: readonly unknown[]): { call: Call; keys: Values } {
  if (!isTableCall(args)) {
    const [x, y, keys, ...rest] = args;
    return {
      call: parseCall([x, y, ...rest], { severalColumns: model.severalColumns }),
      keys: valuesOf(keys, 'keys'),
    };
  }
  const { group, ...options } = optionsIn(args[1]);
  return {
    call: parseCall([args[0], options, args[2]], { severalColumns: model.severalColumns }),
    keys: fieldsOf(args[0])(group, 'group'),
  };
}

interface Stage {
  readonly settings: GroupSettings;
  readonly receive: (batch: GroupBatch) => void;
}

/** The parts of a grouped fit that do not depend on which thread does the work. */
class Grouping<Fit> {
  readonly call: Call;
  readonly keys: GroupKeys;
  readonly result: GroupFits<unknown, Fit> = { fits: new Map(), errors: new Map() };
  readonly #prepared: Prepared<Fit>;
  /** The first value of each group that could not be converted. */
  readonly #unusable = new Map<number, Error>();
  #rowsOf: ((group: number) => Rows) | undefined;
  #received = 0;

  constructor(
    private readonly model: Model<Fit>,
    args: readonly unknown[],
    extraOptions?: readonly string[],
  ) {
    const { call, keys } = splitCall(model, args);
    this.call = call;
    const onUnusable = (index: number, error: () => Error): void => {
      const group = this.keys.numbers[index];
      if (!this.#unusable.has(group)) this.#unusable.set(group, error());
    };
    const tolerant = (values: Values): Values => ({ ...values, onUnusable });
    const { x, y, weights } = call;
    this.#prepared = prepare(
      model,
      { ...call, x: x?.map(tolerant), y: tolerant(y), weights: weights && tolerant(weights) },
      extraOptions,
    );
    if (this.#prepared.plan.knotsFromRows) {
      throw refusal(
        'ERR_SPLINE_OPTION',
        'knots',
        'a count or coordinates, since groups share no rows',
        call.options.knots,
      );
    }
    requireLength('keys', keys.length, 'y', call.y.length);
    this.keys = new GroupKeys(keys, this.#prepared.settings.omitMissing === true);
  }

  /** The rows, and last their groups. */
  get columns(): Numbers[] {
    const groups = numbersOf(valuesOf(this.keys.numbers, 'keys'), 'keys');
    return [...listColumns(this.#prepared.rows), groups];
  }

  get shareReceived(): number {
    return this.#received / this.keys.keys.length;
  }

  /** Each call to make in turn. A function for the knots needs the distinct x counted first. */
  *stages(): Generator<Stage> {
    const { plan, rows, settings } = this.#prepared;
    const { knotCountFor } = plan;
    const common = {
      settings,
      threads: settings.threads,
      column: listColumns(rows).length,
      groups: this.keys.keys.length,
    };
    const counts: number[] = [];
    // Each batch holds results of the operation that its stage names.
    if (knotCountFor) {
      yield {
        settings: { ...common, operation: 'countDistinct' },
        receive: (batch) => {
          for (const result of (batch as GroupBatch<'countDistinct'>).results)
            counts.push(this.#knotCountOf(counts.length, result, knotCountFor));
        },
      };
    }
    const knotCounts = knotCountFor && Float64Array.from(counts);
    yield {
      settings: { ...common, operation: `fit${this.model.suffix}`, knotCounts },
      receive: (batch) => {
        for (const result of (batch as GroupBatch<`fit${ModelSuffix}`>).results)
          this.#receiveOne(this.#received++, result);
      },
    };
  }

  /** A group that fails here is given any valid count, and its fit is not used. */
  #knotCountOf(
    group: number,
    result: { count: number } | GroupFailure,
    knotCountFor: (distinct: number) => number,
  ): number {
    try {
      if ('count' in result) return knotCountFor(result.count);
    } catch (error) {
      this.result.errors.set(this.keys.keys[group], error as Error);
    }
    return 2;
  }

  #receiveOne(group: number, result: ResultOf | GroupFailure): void {
    const { plan, rows, attachments } = this.#prepared;
    const { keys, numbers } = this.keys;
    if (this.result.errors.has(keys[group])) return;
    const unusable = this.#unusable.get(group);
    if (unusable || 'code' in result) {
      const { code, message } = result as GroupFailure;
      this.result.errors.set(
        keys[group],
        unusable ?? splineError(`ERR_SPLINE_${code}` as ErrorCode, message),
      );
      return;
    }
    const own =
      attachments.rows &&
      (this.#rowsOf ??= rowsByGroup(rows, numbers, keys.length)).bind(null, group);
    this.result.fits.set(keys[group], plan.build(result, { ...attachments, rows: own }));
  }
}

/** Fits `model` to the rows of each key. A group that cannot be fitted spoils no other. */
export function fitGroups<Name extends ModelName, Key>(
  model: Name,
  x: XOf[Name],
  y: Column,
  keys: Keys<Key>,
  options?: OptionsOf[Name],
): GroupFits<Key, FitOf[Name]>;
export function fitGroups<
  Group extends string,
  T extends Table,
  Name extends ModelName,
  Key = KeyIn<T, Group>,
>(
  model: Name,
  table: T,
  options: GroupedTable<T, Name, unknown, unknown> & { readonly group: Group },
): NamedGroupFits<Key, FitOf[Name]>;
export function fitGroups<Name extends ModelName, T extends Table, Key>(
  model: Name,
  table: T,
  options: GroupedTable<T, Name, Key, unknown>,
): GroupFits<Key, FitOf[Name]>;
export function fitGroups(model: ModelName, ...args: unknown[]): GroupFits<unknown, unknown> {
  const grouping = new Grouping<unknown>(modelNamed(model), args);
  grouping.keys.read(0, grouping.keys.numbers.length);
  const columns = readColumns(grouping.columns);
  for (const { settings, receive } of grouping.stages())
    for (const batch of native.fitGroups(settings, columns).parts ?? []) receive(batch);
  return grouping.result;
}

/** `fitGroups` in the background, with the same result. Leave the input alone until it settles. */
export function fitGroupsAsync<Name extends ModelName, Key>(
  model: Name,
  x: XOf[Name],
  y: Column,
  keys: Keys<Key>,
  options?: OptionsOf[Name] & AsyncOptions,
): Promise<GroupFits<Key, FitOf[Name]>>;
export function fitGroupsAsync<
  Group extends string,
  T extends Table,
  Name extends ModelName,
  Key = KeyIn<T, Group>,
>(
  model: Name,
  table: T,
  options: GroupedTable<T, Name, unknown, AsyncOptions> & { readonly group: Group },
): Promise<NamedGroupFits<Key, FitOf[Name]>>;
export function fitGroupsAsync<Name extends ModelName, T extends Table, Key>(
  model: Name,
  table: T,
  options: GroupedTable<T, Name, Key, AsyncOptions>,
): Promise<GroupFits<Key, FitOf[Name]>>;
export async function fitGroupsAsync(
  model: ModelName,
  ...args: unknown[]
): Promise<GroupFits<unknown, unknown>> {
  const grouping = new Grouping<unknown>(modelNamed(model), args, ASYNC_OPTIONS);
  const { signal, onProgress } = readAsyncOptions(grouping.call.options);
  const { length } = grouping.keys.numbers;
  const keysAtOnce = 2 ** 14;
  for (let first = 0, deadline = performance.now() + TURN_MS; first < length; first += keysAtOnce) {
    if (first > 0 && performance.now() > deadline) {
      await nextTurn();
      deadline = performance.now() + TURN_MS;
    }
    if (signal?.aborted) throw abortError(signal);
    grouping.keys.read(first, Math.min(length, first + keysAtOnce));
  }
  const columns = snapshotIfSmall(grouping.columns);
  for (const { settings, receive } of grouping.stages()) {
    const onPart = (batch: GroupBatch): void => {
      receive(batch);
      const share = grouping.shareReceived;
      if (share > 0) onProgress?.(Math.min(NEARLY_DONE, share));
    };
    await runInBackground({ operation: 'fitGroups', settings, columns, signal, onPart });
  }
  onProgress?.(1);
  return grouping.result;
}

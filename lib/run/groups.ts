// One fit for each key, run natively and in parallel over the groups.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FitResult, FitSettings, GroupBatch, GroupFailure } from '../../binding.js';
import { type ErrorCode, refusal, splineError } from '../errors.js';
import type { ModelName } from '../fits/state.js';
import { numbersOf } from '../input/numbers.js';
import { type Call, isTableCall, parseCall, readRows, type Rows } from '../input/rows.js';
import type { ArrowVector, Column, Field, Table, TableOptions } from '../input/types.js';
import { fieldsOf, requireLength, type Values, valuesOf } from '../input/values.js';
import { type Model, present } from '../models/model.js';
import {
  type FitOf,
  modelNamed,
  type OptionsOf,
  type XFieldOf,
  type XOf,
} from '../models/registry.js';
import { native } from '../native.js';
import { optionsIn } from '../options/check.js';
import { snapshotIfSmall } from './async.js';
import {
  abortError,
  ASYNC_OPTIONS,
  type AsyncOptions,
  readAsyncOptions,
  runInBackground,
  TURN_MS,
} from './background.js';
import { GroupKeys, rowsByGroup } from './group-keys.js';
import { prepare, type Prepared } from './prepare.js';

/** Every key is in one of the two maps, in order of first appearance. */
export interface GroupFits<Key, Fit> {
  readonly fits: Map<Key, Fit>;
  /** Why a group could not be fitted. A row's index is its index in the whole input. */
  readonly errors: Map<Key, Error>;
}

/** Strings, numbers, BigInts, booleans or Dates, one for each row. */
export type Keys<Key> = ArrayLike<Key | null | undefined> | ArrowVector;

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

/** The parts of a grouped fit that do not depend on which thread does the work. */
class Grouping<Fit> {
  readonly call: Call;
  readonly keys: GroupKeys;
  readonly result: GroupFits<unknown, Fit> = { fits: new Map(), errors: new Map() };
  readonly #prepared: Prepared<Fit>;
  readonly #knotCounts: number[] = [];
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
    if (this.#prepared.plan.settingsFromRows) {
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

  get rows(): Rows {
    return {
      ...this.#prepared.rows,
      groups: numbersOf(valuesOf(this.keys.numbers, 'keys'), 'keys'),
    };
  }

  /** Whether the distinct x must be counted first, for the caller's function of them. */
  get countsFirst(): boolean {
    return this.#prepared.plan.knotCountFor !== undefined;
  }

  get shareReceived(): number {
    return this.#received / this.keys.keys.length;
  }

  settings(countOnly: boolean): FitSettings {
    const knotCounts =
      this.countsFirst && !countOnly ? Float64Array.from(this.#knotCounts) : undefined;
    return {
      ...this.#prepared.settings,
      model: this.model.name,
      groups: this.keys.keys.length,
      countOnly,
      knotCounts,
    };
  }

  receiveCounts({ results }: GroupBatch): void {
    for (const result of results) {
      const key = this.keys.keys[this.#knotCounts.length];
      let count = 2;
      try {
        if (!('code' in result))
          count = present(this.#prepared.plan.knotCountFor)(present(result.distinct));
      } catch (error) {
        this.result.errors.set(key, error as Error);
      }
      this.#knotCounts.push(count);
    }
  }

  receive({ results }: GroupBatch): void {
    for (const result of results) this.#receiveOne(this.#received++, result);
  }

  #receiveOne(group: number, result: FitResult | GroupFailure): void {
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
    this.result.fits.set(
      keys[group],
      plan.build(result, { threads: attachments.threads, rows: own }),
    );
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
export function fitGroups<Name extends ModelName, T extends Table, Key>(
  model: Name,
  table: T,
  options: GroupedTable<T, Name, Key, unknown>,
): GroupFits<Key, FitOf[Name]>;
export function fitGroups(model: ModelName, ...args: unknown[]): GroupFits<unknown, unknown> {
  const grouping = new Grouping<unknown>(modelNamed(model), args);
  const { rows } = grouping;
  grouping.keys.read(0, rows.length);
  const columns = readRows(rows);
  const batches = (countOnly: boolean): GroupBatch[] =>
    native.fitGroups(grouping.settings(countOnly), columns).parts ?? [];
  if (grouping.countsFirst) for (const batch of batches(true)) grouping.receiveCounts(batch);
  for (const batch of batches(false)) grouping.receive(batch);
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
  const rows = snapshotIfSmall(grouping.rows);
  const run = (countOnly: boolean, onPart: (batch: GroupBatch) => void): Promise<unknown> =>
    runInBackground({
      operation: 'fitGroups',
      settings: grouping.settings(countOnly),
      rows,
      signal,
      onPart,
    });
  if (grouping.countsFirst)
    await run(true, (batch) => {
      grouping.receiveCounts(batch);
    });
  await run(false, (batch) => {
    grouping.receive(batch);
    onProgress?.(Math.min(0.99, grouping.shareReceived));
  });
  onProgress?.(1);
  return grouping.result;
}

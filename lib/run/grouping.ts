// The parts of a fit by groups that do not depend on which thread does the work.
import type { GroupBatch, GroupFailure, GroupSettings } from '../../binding.js';
import { splineError } from '../errors.js';
import { type Numbers, numbersOf } from '../input/numbers.js';
import { fieldsOf, requireLength, type Values, valuesOf } from '../input/values.js';
import type { Job } from '../models/model.js';
import { modelNamed } from '../models/registry.js';
import { optionsIn } from '../options/check.js';
import { nativeFailure } from '../remedies.js';
import { GroupKeys, groupPicker } from './group-keys.js';

/** Every key is in one of the two maps, in order of first appearance. */
export interface GroupFits<Key, Fit> {
  readonly fits: Map<Key, Fit>;
  /** Why a group could not be fitted. A row's index is its index in the whole input. */
  readonly errors: Map<Key, Error>;
}

interface Stage {
  readonly settings: GroupSettings;
  readonly receive: (batch: GroupBatch) => void;
}

/** The call without its keys. */
function splitCall(args: readonly unknown[], inTable: boolean): { rest: unknown[]; keys: Values } {
  if (!inTable) return { rest: args.toSpliced(2, 1), keys: valuesOf(args[2], 'keys') };
  const { group, ...options } = optionsIn(args[1]);
  return { rest: [args[0], options, args[2]], keys: fieldsOf(args[0])(group, 'group') };
}

export class Grouping {
  readonly job: Job<unknown>;
  readonly length: number;
  readonly result: GroupFits<unknown, unknown> = { fits: new Map(), errors: new Map() };
  readonly #keys: GroupKeys;
  /** The first value of each group that could not be converted. */
  readonly #unusable = new Map<number, Error>();
  #pick: ReturnType<typeof groupPicker> | undefined;
  #received = 0;

  constructor(name: unknown, args: readonly unknown[], extraOptions: readonly string[] = []) {
    const onUnusable = (index: number, error: () => Error): void => {
      const group = this.#keys.numbers[index];
      if (!this.#unusable.has(group)) this.#unusable.set(group, error());
    };
    const model = modelNamed(name);
    const { rest, keys } = splitCall(args, model.takesTable(args));
    this.job = model.job(rest, { extraOptions, wrap: (values) => ({ ...values, onUnusable }) });
    this.length = keys.length;
    const { columns, settings } = this.job;
    requireLength('keys', keys.length, 'y', columns[0].length);
    this.#keys = new GroupKeys(keys, settings.omitMissing === true);
  }

  /** Numbers the keys, and then any labels, in steps. The columns wait for it. */
  *encode(rowsAtOnce: number): Generator<void> {
    const { length } = this;
    for (let first = 0; first < length; first += rowsAtOnce) {
      this.#keys.read(first, Math.min(length, first + rowsAtOnce));
      yield;
    }
    yield* this.job.encode?.(rowsAtOnce) ?? [];
  }

  /** The rows, and last their groups. */
  get columns(): Numbers[] {
    return [...this.job.columns, numbersOf(valuesOf(this.#keys.numbers, 'keys'), 'keys')];
  }

  get shareReceived(): number {
    return this.#received / this.#keys.keys.length;
  }

  /** Each call to make in turn. A function for the knots needs the distinct x counted first. */
  *stages(): Generator<Stage> {
    const { operation, settings, columns, knotCountFor } = this.job;
    const common = {
      settings,
      threads: settings.threads,
      column: columns.length,
      groups: this.#keys.keys.length,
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
      settings: { ...common, operation, knotCounts },
      receive: (batch) => {
        for (const result of batch.results) this.#receiveOne(this.#received++, result);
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
      this.result.errors.set(this.#keys.keys[group], error as Error);
    }
    return 2;
  }

  #receiveOne(group: number, result: object): void {
    const { keys, numbers } = this.#keys;
    if (this.result.errors.has(keys[group])) return;
    const unusable = this.#unusable.get(group);
    if (unusable || 'code' in result) {
      const { code, message } = result as GroupFailure;
      const error =
        nativeFailure(`ERR_SPLINE_${code}`, message) ?? splineError('ERR_SPLINE_INTERNAL', message);
      this.result.errors.set(keys[group], unusable ?? this.job.explain?.(error) ?? error);
      return;
    }
    const pick = (this.#pick ??= groupPicker(numbers, keys.length));
    this.result.fits.set(
      keys[group],
      this.job.build(result, (column) => pick(group, column)),
    );
  }
}

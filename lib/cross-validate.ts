// Cross-validation, on this thread and in the background.
import type { AutoGamOptions } from './auto/options.js';
import type { ModelName } from './fits/state.js';
import type { AutoSplineTableOptions, FieldName, GamOptions } from './gam/request/types.js';
import type { Held, Known, Widened } from './typed-options.js';
import type { RowOf, Table, TableOptions } from './input/types.js';
import type { OptionsOf, XFieldOf } from './models/registry.js';
import { optionsIn } from './options/check.js';
import { type AsyncOptions, readAsyncOptions } from './run/background.js';
import { runAtOnce, runInTurns } from './run/procedure.js';
import { type CrossValidation, crossValidation } from './scoring/cross-validation.js';

export interface FoldOptions<T extends Table = Table> {
  /** How many parts the rows are split into. Default 5. */
  readonly folds?: number;
  /** For that split. Default 1234; `null` for a random one. */
  readonly seed?: number | null;
  /** Keeps the rows of each key in one fold. */
  readonly group?: FieldName<T> | ((row: RowOf<T>, index: number) => unknown);
  /** Makes each fold follow the rows that it is predicted from. */
  readonly time?: FieldName<T>;
}

type OptionsByModel<T extends Table> = {
  [Name in ModelName]: TableOptions<T, OptionsOf[Name], XFieldOf<T>[Name]>;
} & { gam: GamOptions<T>; autoSpline: AutoSplineTableOptions<T>; autoGam: AutoGamOptions<T> };

type HeldOptions<Name extends 'gam' | 'autoGam', T extends Table> = Widened<
  OptionsByModel<T>[Name] & FoldOptions<T>
>;

/** `crossValidate`, with options that were declared without `as const`. */
export function crossValidate<
  Name extends 'gam' | 'autoGam',
  T extends Table,
  const Given extends HeldOptions<Name, T>,
>(model: Name, table: Known<T>, options: Held<Given>): CrossValidation;
/** How well a model predicts rows that it has not seen. It is fitted once for each fold, without that fold's rows. */
export function crossValidate<Name extends keyof OptionsByModel<Table>, T extends Table>(
  model: Name,
  table: T,
  options: OptionsByModel<NoInfer<T>>[Name] & FoldOptions<NoInfer<T>>,
): CrossValidation;
export function crossValidate(model: unknown, table: unknown, options: unknown): CrossValidation {
  return runAtOnce(crossValidation(model, table, optionsIn(options)));
}

/** `crossValidateAsync`, with options that were declared without `as const`. */
export function crossValidateAsync<
  Name extends 'gam' | 'autoGam',
  T extends Table,
  const Given extends HeldOptions<Name, T> & AsyncOptions,
>(model: Name, table: Known<T>, options: Held<Given>): Promise<CrossValidation>;
/** `crossValidate` in the background, with the same result. Leave the input alone until it settles. */
export function crossValidateAsync<Name extends keyof OptionsByModel<Table>, T extends Table>(
  model: Name,
  table: T,
  options: OptionsByModel<NoInfer<T>>[Name] & FoldOptions<NoInfer<T>> & AsyncOptions,
): Promise<CrossValidation>;
export async function crossValidateAsync(
  model: unknown,
  table: unknown,
  options: unknown,
): Promise<CrossValidation> {
  const { signal, onProgress, ...rest } = optionsIn(options);
  return runInTurns(crossValidation(model, table, rest), readAsyncOptions({ signal, onProgress }));
}

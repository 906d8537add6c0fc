// autoGam, on this thread and in the background.
import { autoGamOf } from './auto/auto-gam.js';
import type { AutoGamFit } from './auto/fit.js';
import { type AutoGamOptions, autoRequest } from './auto/options.js';
import { autoGamOfStream } from './auto/streamed.js';
import type { TableSource } from './gam/request/stream.js';
import type { CellField, Held, Known, Narrowed, Widened } from './typed-options.js';
import type { FieldName } from './gam/request/types.js';
import type { Table } from './input/types.js';
import { optionsIn } from './options/check.js';
import { ASYNC_OPTIONS, type AsyncOptions, readAsyncOptions } from './run/background.js';
import { runAtOnce, runInTurns } from './run/procedure.js';

interface Naming<Y, Name> {
  readonly y: Y | object;
  readonly fields?: readonly Name[];
}

/** It reads the `fields`, or else any but y. */
type FitOf<T, Y extends string, Name extends string> = AutoGamFit<
  FieldName<T>,
  [Name] extends [never] ? Exclude<CellField<T>, Y> : Narrowed<T, Name>
>;

/**
 * Chooses an additive model for y, and fits it with `gam`: a curve for each number or date, shrunken
 * levels for each text, and the pairs of fields that make left-out rows better predicted. With `time`,
 * it finds a series' trend and cycles, and the fit can `forecast`.
 */
export function autoGam<
  T extends Table,
  Y extends FieldName<T> = never,
  Name extends FieldName<T> = never,
>(table: Known<T>, options: AutoGamOptions<NoInfer<T>> & Naming<Y, Name>): FitOf<T, Y, Name>;
/** `autoGam`, with options that were declared without `as const`. */
export function autoGam<T extends Table, const Given extends Widened<AutoGamOptions<T>>>(
  table: Known<T>,
  options: Held<Given>,
): AutoGamFit<FieldName<T>, CellField<T>>;
/** `autoGam`, for a table of any type. */
export function autoGam<T extends Table>(table: T, options: AutoGamOptions<NoInfer<T>>): AutoGamFit;
export function autoGam(...args: unknown[]): AutoGamFit {
  return runAtOnce(autoGamOf(autoRequest(args)));
}

/** `autoGam` over more rows than memory holds. `source` is called once a pass, and must give the same tables each time. */
export function autoGamAsync<T extends Table>(
  source: TableSource<T>,
  options: AutoGamOptions<NoInfer<T>> & AsyncOptions,
): Promise<AutoGamFit>;
/** `autoGam` in the background, with the same result. Leave the input alone until it settles. */
export function autoGamAsync<
  T extends Table,
  Y extends FieldName<T> = never,
  Name extends FieldName<T> = never,
>(
  table: Known<T>,
  options: AutoGamOptions<NoInfer<T>> & Naming<Y, Name> & AsyncOptions,
): Promise<FitOf<T, Y, Name>>;
/** `autoGamAsync`, with options that were declared without `as const`. */
export function autoGamAsync<
  T extends Table,
  const Given extends Widened<AutoGamOptions<T>> & AsyncOptions,
>(table: Known<T>, options: Held<Given>): Promise<AutoGamFit<FieldName<T>, CellField<T>>>;
/** `autoGamAsync`, for a table of any type. */
export function autoGamAsync<T extends Table>(
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- a function is an object, so a union would infer it as the table.
  table: T,
  options: AutoGamOptions<NoInfer<T>> & AsyncOptions,
): Promise<AutoGamFit>;
export async function autoGamAsync(...args: unknown[]): Promise<AutoGamFit> {
  const options = optionsIn(args[1]);
  const running = readAsyncOptions(options);
  if (typeof args[0] === 'function')
    return autoGamOfStream(args[0] as TableSource<unknown>, options, running);
  return runInTurns(autoGamOf(autoRequest(args, ASYNC_OPTIONS)), running);
}

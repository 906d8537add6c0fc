// The two additive fitters, on this thread and in the background.
import type { Column, Table } from './input/types.js';
import type { Plan } from './auto/plan.js';
import type { AsyncOptions } from './run/background.js';
import type { GamFit } from './gam/result/fit.js';
import type { QuantileFits } from './gam/result/quantile-fits.js';
import { MODELS } from './models/registry.js';
import { fitLater } from './run/async.js';
import { fitNow } from './run/sync.js';
import type { TableSource } from './gam/request/stream.js';
import type {
  AutoSplineOptions,
  AutoSplineTableOptions,
  FieldName,
  GamOptions,
  Outcomes,
} from './gam/request/types.js';
import type { Held, HeldFit, Known, Narrowed, Widened } from './typed-options.js';

type List = readonly number[] | Float64Array;
interface Several {
  readonly quantile: List;
}

/** Fits what `autoGam` chose. */
export function gam(table: Table, plan: Plan): GamFit;
/** `gam` for each of several quantiles, which never cross. */
export function gam<T extends Table, Name extends FieldName<T>>(
  table: Known<T>,
  options: GamOptions<NoInfer<T>, List, Name> & Several,
): QuantileFits<FieldName<T>, Narrowed<T, Name>>;
/** The same, for a table of any type. */
export function gam<T extends Table>(
  table: T,
  options: GamOptions<NoInfer<T>, List> & Several,
): QuantileFits;
/**
 * Fits a sum of smooths, surfaces, lines, factors and random effects to any number of rows.
 *
 * It minimises `deviance + sum of lambda_j J_j`, with one lambda for each penalty, chosen by REML. A
 * smooth's J integrates its squared second derivative with x scaled to [0, 1]. No x is rounded. A
 * weight is 1 / variance.
 */
export function gam<T extends Table, Name extends FieldName<T>>(
  table: Known<T>,
  options: GamOptions<NoInfer<T>, number, Name>,
): GamFit<FieldName<T>, Narrowed<T, Name>>;
/** `gam`, with options that were declared without `as const`. */
export function gam<T extends Table, const Given extends Widened<GamOptions<T, number | List>>>(
  table: Known<T>,
  options: Held<Given>,
): HeldFit<T, Given>;
/** `gam`, for a table of any type. */
export function gam<T extends Table>(table: T, options: GamOptions<NoInfer<T>>): GamFit;
export function gam(...args: unknown[]): GamFit | QuantileFits {
  return fitNow(MODELS.gam, args);
}

/** Fits what `autoGam` chose, in the background. */
export function gamAsync(table: Table, plan: Plan & AsyncOptions): Promise<GamFit>;
/** Several quantiles, in the background. */
export function gamAsync<T extends Table>(
  source: TableSource<T>,
  options: GamOptions<NoInfer<T>, List> & Several & AsyncOptions,
): Promise<QuantileFits>;
export function gamAsync<T extends Table>(
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- as below.
  table: T,
  options: GamOptions<NoInfer<T>, List> & Several & AsyncOptions,
): Promise<QuantileFits>;
/** `gam` over more rows than memory holds. `source` is called once a pass, and must give the same tables each time. */
export function gamAsync<T extends Table>(
  source: TableSource<T>,
  options: GamOptions<NoInfer<T>> & AsyncOptions,
): Promise<GamFit>;
/** `gam` in the background, with the same result. Leave the input alone until it settles. */
export function gamAsync<T extends Table, Name extends FieldName<T>>(
  table: Known<T>,
  options: GamOptions<NoInfer<T>, number, Name> & AsyncOptions,
): Promise<GamFit<FieldName<T>, Narrowed<T, Name>>>;
/** `gamAsync`, with options that were declared without `as const`. */
export function gamAsync<
  T extends Table,
  const Given extends Widened<GamOptions<T, number | List>> & AsyncOptions,
>(table: Known<T>, options: Held<Given>): Promise<HeldFit<T, Given>>;
/** `gamAsync`, for a table of any type. */
export function gamAsync<T extends Table>(
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- a function is an object, so a union would infer it as the table.
  table: T,
  options: GamOptions<NoInfer<T>> & AsyncOptions,
): Promise<GamFit>;
export async function gamAsync(...args: unknown[]): Promise<GamFit | QuantileFits> {
  return fitLater(MODELS.gam, args);
}

/** `autoSpline` for each of several quantiles, which never cross. */
export function autoSpline(
  x: Column,
  y: Outcomes,
  options: AutoSplineOptions<Column, List> & Several,
): QuantileFits;
export function autoSpline<T extends Table>(
  table: T,
  options: AutoSplineTableOptions<T, List> & Several,
): QuantileFits;
/**
 * Fits one curve, and works out the rest from the data: its knots, whether the noise's level follows
 * x, and whether neighbouring rows' noise is correlated. It is `gam` with one smooth.
 */
export function autoSpline(x: Column, y: Outcomes, options?: AutoSplineOptions): GamFit;
export function autoSpline<T extends Table, X extends FieldName<T>>(
  table: Known<T>,
  options: AutoSplineTableOptions<NoInfer<T>> & { readonly x: X },
): GamFit<FieldName<T>, Narrowed<T, X>>;
export function autoSpline<T extends Table>(table: T, options: AutoSplineTableOptions<T>): GamFit;
export function autoSpline(...args: unknown[]): GamFit | QuantileFits {
  return fitNow(MODELS.autoSpline, args);
}

/** Several quantiles, in the background. */
export function autoSplineAsync(
  x: Column,
  y: Outcomes,
  options: AutoSplineOptions<Column, List> & Several & AsyncOptions,
): Promise<QuantileFits>;
export function autoSplineAsync<T extends Table>(
  source: TableSource<T>,
  options: AutoSplineTableOptions<T, List> & Several & AsyncOptions,
): Promise<QuantileFits>;
export function autoSplineAsync<T extends Table>(
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- as for gamAsync.
  table: T,
  options: AutoSplineTableOptions<T, List> & Several & AsyncOptions,
): Promise<QuantileFits>;
/** `autoSpline` in the background, with the same result. Leave the input alone until it settles. */
export function autoSplineAsync(
  x: Column,
  y: Outcomes,
  options?: AutoSplineOptions & AsyncOptions,
): Promise<GamFit>;
export function autoSplineAsync<T extends Table, X extends FieldName<T>>(
  table: Known<T>,
  options: AutoSplineTableOptions<NoInfer<T>> & { readonly x: X } & AsyncOptions,
): Promise<GamFit<FieldName<T>, Narrowed<T, X>>>;
/** The same over more rows than memory holds, as for `gamAsync`. */
export function autoSplineAsync<T extends Table>(
  source: TableSource<T>,
  options: AutoSplineTableOptions<T> & AsyncOptions,
): Promise<GamFit>;
export function autoSplineAsync<T extends Table>(
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- as for gamAsync.
  table: T,
  options: AutoSplineTableOptions<T> & AsyncOptions,
): Promise<GamFit>;
export async function autoSplineAsync(...args: unknown[]): Promise<GamFit | QuantileFits> {
  return fitLater(MODELS.autoSpline, args);
}

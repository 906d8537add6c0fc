// Opens a saved fit of any model.
import { AutoGamFit, restoreAutoGam } from '../auto/fit.js';
import { refusal } from '../errors.js';
import type { EffectOption } from '../fits/curve.js';
import type { Interval, OutOption } from '../fits/types.js';
import type { GamBandOptions, GamFit } from '../gam/result/fit.js';
import type { FieldTypes, OneRow } from '../gam/result/typed-rows.js';
import type { ViewOptions } from '../gam/result/view.js';
import type { Table, Value } from '../input/types.js';
import { type AnyFit, type FitByModel, modelNamed } from '../models/registry.js';
import { type Saved, unseal } from './envelope.js';

type AnyView = Omit<ViewOptions, 'derivative'> &
  EffectOption & { readonly derivative?: ViewOptions['derivative'] | readonly number[] };
type AnyBand = AnyView & Omit<GamBandOptions, 'derivative'>;
/** One point of a surface, or a short column of a curve. */
type Tuple = readonly [Value, Value] | readonly [Value, Value, Value];

/** The calls that some model takes. The fit itself refuses those that are not for it. */
interface Evaluates {
  predict<Row>(x: OneRow<Row, FieldTypes> | string, options?: AnyView): number;
  predict(x: Tuple, options?: AnyView): number | Float64Array;
  predict(x: Table, options?: AnyView & OutOption): Float64Array;
  interval<Row>(x: OneRow<Row, FieldTypes> | string, options?: AnyBand): Interval<number>;
  interval(x: Tuple, options?: AnyBand): Interval<number> | Interval;
  interval(x: Table, options?: AnyBand): Interval;
}

/**
 * A fit whose model was not named. It is typed as one of the four with a single lambda, and can be
 * evaluated as any. Where it may be a `GamFit`, write `loadFit(json) as AnyFit | GamFit` to narrow it.
 */
export type LoadedFit = AnyFit & Evaluates;

/**
 * Restores a fit from `fit.toJSON()` or its text. It predicts the same bits, but has no input rows.
 * Naming the `model` checks it, and types the result.
 */
export function loadFit(json: Saved | string | object): LoadedFit;
export function loadFit(json: Saved | string | object, model: 'autoGam'): AutoGamFit;
export function loadFit<Name extends keyof FitByModel>(
  json: Saved | string | object,
  model: Name,
): FitByModel[Name];
export function loadFit(json: Saved | string | object, model?: unknown): AnyFit | GamFit {
  const fit = unseal('fit', json, (state) =>
    state.planning === undefined ? modelNamed(state.model).restore(state) : restoreAutoGam(state),
  );
  if (model === 'autoGam' && fit instanceof AutoGamFit) return fit;
  // `texts.map(loadFit)` passes an index.
  if (typeof model !== 'string' || fit.model === model) return fit;
  throw refusal('ERR_SPLINE_MISMATCH', 'the saved fit', `one of model '${model}'`, fit.model);
}

// Opens a saved fit of any model.
import { refusal } from '../errors.js';
import type { FitState } from '../fits/state.js';
import { GamFit } from '../gam/fit.js';
import { ADDITIVE_NAMES, type AdditiveName } from '../gam/request.js';
import { checkState, type GamState } from '../gam/state.js';
import { type AnyFit, type FitOf, modelNamed } from '../models/registry.js';
import { type Saved, unseal } from './envelope.js';

type FitByModel = FitOf & Record<AdditiveName, GamFit>;

function restore(content: Record<string, unknown>): AnyFit | GamFit {
  if (!ADDITIVE_NAMES.some((name) => name === content.model)) {
    const state = content as unknown as FitState;
    return modelNamed(state.model).restore(state);
  }
  const state = content as unknown as GamState;
  checkState(state);
  return new GamFit(state, {});
}

/**
 * Restores a fit from `fit.toJSON()` or its text. It predicts the same bits, but has no input rows.
 * Naming the `model` checks it, and types the result.
 */
export function loadFit(json: Saved | string | object): AnyFit;
export function loadFit<Name extends keyof FitByModel>(
  json: Saved | string | object,
  model: Name,
): FitByModel[Name];
export function loadFit(json: Saved | string | object, model?: unknown): AnyFit | GamFit {
  const fit = unseal('fit', json, restore);
  // `texts.map(loadFit)` passes an index.
  if (typeof model !== 'string' || fit.model === model) return fit;
  throw refusal('ERR_SPLINE_MISMATCH', 'the saved fit', `one of model '${model}'`, fit.model);
}

// The rows that an additive fit used, for rugs, sites and the data under its curve.
import type { Label } from '../gam/request/labels.js';
import type { GamFit } from '../gam/result/fit.js';
import { rulesOf } from '../gam/families/index.js';
import { heldOffset } from './subject.mjs';
import { stateOf } from './state-of.mjs';

export interface UsedRows {
  readonly y: Float64Array;
  readonly weights: Float64Array | undefined;
  readonly fitted: Float64Array;
  /** Undefined for a field of text. */
  column(field: string): Float64Array | undefined;
  /** From one value for each input row. */
  keep(values: Float64Array): Float64Array;
}

/** Undefined if the fit does not have its rows. */
export function usedRows(fit: GamFit): UsedRows | undefined {
  const { data } = fit;
  if (!data) return undefined;
  const { table, y, weights } = data;
  const fitted = fit.fitted();
  const used = new Uint32Array(y.length);
  let count = 0;
  for (let i = 0; i < y.length; i++)
    if (!Number.isNaN(fitted[i] + y[i]) && (weights?.[i] ?? 1) > 0) used[count++] = i;
  const keep = (values: Float64Array): Float64Array =>
    count === y.length ? values : new Float64Array(count).map((_, k) => values[used[k]]);
  return {
    y: keep(y),
    weights: weights && keep(weights),
    fitted: keep(fitted),
    keep,
    column(field) {
      const values = table[field];
      return values instanceof Float64Array ? keep(values) : undefined;
    },
  };
}

/** Each used row's value of a field, with null for a missing one. */
export function labelsOf(
  fit: Pick<GamFit, 'data'>,
  rows: UsedRows,
  field: string,
): (Label | null)[] {
  const all = fit.data?.table[field] ?? [];
  const used = rows.keep(new Float64Array(all.length).map((_, i) => i));
  return Array.from(used, (row) => (Number.isNaN(all[row]) ? null : all[row]));
}

/** V(mu): a row's variance at weight 1, over the dispersion. Undefined for a quantile. */
export function unitVariances(fit: GamFit, means: Float64Array): Float64Array | undefined {
  const state = stateOf(fit);
  const { distribution } = rulesOf(state);
  return distribution && means.map((mean) => distribution.variance(mean, state));
}

/** y as it would be with an offset of 0. Undefined for log odds, which a yes or a no does not have. */
export function withoutOffset(fit: GamFit, rows: UsedRows): Float64Array | undefined {
  const offset = heldOffset(fit);
  const offsets = offset === undefined ? undefined : rows.column(offset);
  if (!offsets) return rows.y;
  const { withoutOffset: without } = rulesOf(stateOf(fit)).link;
  return without && rows.y.map((y, i) => without(y, offsets[i]));
}

/** Whether the rows are yeses and noes, which say little until they are pooled. */
export const isYesOrNo = (fit: GamFit, { y }: UsedRows): boolean =>
  rulesOf(stateOf(fit)).takesFlags && y.every((value) => value === 0 || value === 1);

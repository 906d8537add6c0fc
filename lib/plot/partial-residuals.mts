// Partial residuals: each row's own effect of one term, plus what the whole fit leaves of the row.
//
// With mu = h(eta), the working residual r = (y - mu) / h'(eta) is that rest on the link scale. In y's
// units a row lies at g(f) + g'(f) r, where g gives the height of the term's effect f. Under the log
// link that is the curve times y / mu, which a y of 0 survives.
//
// A yes or a no says little, and its r can be huge. So those are pooled, with the weights h'^2 / V(mu).
import { rulesOf } from '../gam/families/index.js';
import type { GamFit } from '../gam/result/fit.js';
import { type FittedTerm } from '../gam/result/summary.js';
import { isYesOrNo, labelsOf, unitVariances, type UsedRows } from './additive-rows.mjs';
import { binMeans, type Points, quantileCuts } from './bins.mjs';
import { cellCountFor } from './samples.mjs';
import type { TermScale } from './term-scale.mjs';
import { stateOf } from './state-of.mjs';

/** Those of a term of one field, or of one curve for each level. A row has no one place on the others. */
export const hasPartialResiduals = (fit: GamFit, { fields, knots, levels }: FittedTerm): boolean =>
  fit.fields.some(({ name }) => name === fields[0]) &&
  (fields.length === 1 || (knots instanceof Float64Array && levels !== undefined));

export interface WorkingRows {
  readonly isIdentity: boolean;
  readonly residuals: Float64Array;
  /** Undefined unless the rows are to be pooled. */
  readonly poolingWeights: Float64Array | undefined;
  effectsOf(terms: readonly string[]): Float64Array;
}

const STEP = 1e-4;

/** For the identity link. Large values would swallow a difference. */
const ONE = (): number => 1;

const slopeOf =
  (curve: (at: number) => number) =>
  (at: number): number =>
    (curve(at + STEP) - curve(at - STEP)) / (2 * STEP);

export function workingRows(fit: GamFit, rows: UsedRows): WorkingRows {
  const { link } = rulesOf(stateOf(fit));
  const table = Object.fromEntries(
    fit.fields.map(({ name }) => [name, rows.column(name) ?? labelsOf(fit, rows, name)]),
  );
  const predicted = (options: object): Float64Array => fit.predict(table, options);
  const isIdentity = link.name === 'identity';
  const slopes = predicted({ scale: 'link' }).map(isIdentity ? ONE : slopeOf(link.meanAt));
  const variances = isYesOrNo(fit, rows) ? unitVariances(fit, rows.fitted) : undefined;
  return {
    isIdentity,
    residuals: rows.y.map((y, i) => (y - rows.fitted[i]) / slopes[i]),
    poolingWeights: variances?.map(
      (variance, i) => ((rows.weights?.[i] ?? 1) * slopes[i] ** 2) / variance,
    ),
    effectsOf: (terms) => predicted({ terms }),
  };
}

/** Of the rows that have a place, at those places. `cuts` are between the cells of pooled rows. */
export function partialResiduals(
  { isIdentity, residuals, poolingWeights }: WorkingRows,
  effects: Float64Array,
  places: Float64Array,
  { heightOf, inUnitsOfY }: TermScale,
  cuts?: Float64Array,
): Points {
  const usable = (_: number, i: number): boolean =>
    Number.isFinite(places[i] + effects[i] + residuals[i] + (poolingWeights?.[i] ?? 0));
  const x = places.filter(usable);
  if (inUnitsOfY && !poolingWeights) {
    const slopeAt = isIdentity ? ONE : slopeOf(heightOf);
    const heights = effects.map((f, i) => heightOf(f) + slopeAt(f) * residuals[i]);
    return { x, y: heights.filter(usable) };
  }
  const y = effects.map((f, i) => f + residuals[i]).filter(usable);
  if (!poolingWeights || x.length === 0) return { x, y };
  const between = cuts ?? quantileCuts(x, Math.ceil(cellCountFor(x.length) / 2));
  const cells = binMeans({ x, y }, between, poolingWeights.filter(usable));
  return { ...cells, y: cells.y.map(heightOf) };
}

export const residualNotes = (clouds: readonly Points[]): string[] =>
  clouds
    .slice(0, 1)
    .map(({ count }) => (count ? 'means of partial residuals' : 'partial residuals'));

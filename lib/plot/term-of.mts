// What the pictures of single terms are given, and what they give back.
import type { Label } from '../gam/request/labels.js';
import type { FittedField } from '../gam/result/fields.js';
import type { GamFit } from '../gam/result/fit.js';
import { MISSING_LABEL } from '../gam/result/levels.js';
import type { ModelState } from '../gam/result/state.js';
import type { FittedTerm } from '../gam/result/summary.js';
import type { UsedRows } from './additive-rows.mjs';
import type { Unrolled } from './cycles.mjs';
import type { Range } from './extent.mjs';
import type { Figure } from './figure.mjs';
import { abridged, numberText } from './format.mjs';
import type { Size } from './grid.mjs';
import type { WorkingRows } from './partial-residuals.mjs';
import type { SurfaceField } from './surface.mjs';
import type { TermScale } from './term-scale.mjs';
import type { Trace } from './traces.mjs';
import { stateOf } from './state-of.mjs';

export interface Effect {
  /** The values that it needs room for. */
  readonly extent: Range;
  /** What it is multiplied by, which gives it units of its own. */
  readonly per?: string;
  /** In y's units there is no such factor, and that field is held at a value. */
  readonly heldAt?: string;
  readonly traces: readonly Trace[];
  readonly notes: readonly string[];
  /** Whether its values are colours, and its vertical axis a field. */
  readonly isSurface?: boolean;
  /** Whether its values run across. */
  readonly isSideways?: boolean;
  /** The room that it needs, if that is not the usual. */
  readonly wants?: Size;
  figure(range: Range): Figure;
}

export interface TermOf extends Unrolled {
  readonly term: FittedTerm;
  /** Which of a term's surfaces, if it has one for each level. */
  readonly level?: Label;
  /** Both are undefined if the fit has no rows. */
  readonly rows?: UsedRows;
  readonly data?: GamFit['data'];
  /** Undefined unless partial residuals are to be drawn. */
  readonly working?: WorkingRows;
  readonly scale: TermScale;
  readonly inPanel: boolean;
  /** The most pixels that it may want. */
  readonly tallest: number;
}

export const stateOfTerm = ({ fit, term }: TermOf): ModelState['terms'][number] =>
  stateOf(fit).mean.terms[fit.terms.indexOf(term)];

/** The value to give the number that multiplies a term, which is `unit` on the link scale and else `usual`. */
export function multiplierOf(
  { scale }: TermOf,
  field: string,
  unit: number,
  usual: number,
): { value: number } & Pick<Effect, 'per' | 'heldAt'> {
  if (!scale.inUnitsOfY) return { value: unit, per: field };
  return {
    value: usual,
    heldAt: `${field} = ${numberText(abridged(usual, Math.abs(usual) / 1000))}`,
  };
}

/** Gives a field's levels as `predict` takes them. */
export function asInput({ fit }: TermOf, field: string): (level: Label) => Label | null {
  const isSpeltSo = stateOf(fit).columns.some(
    (column) => column.field === field && column.labels?.includes(MISSING_LABEL),
  );
  return (level) => (level === MISSING_LABEL && !isSpeltSo ? null : level);
}

export function fieldOf(
  { fit, rows, periods }: TermOf,
  name: string,
): SurfaceField & { values(): Float64Array | undefined } {
  const { type, range } = fit.fields.find((field) => field.name === name) as FittedField;
  return {
    name,
    holdsDates: type === 'date',
    period: periods.get(name),
    range: range ?? ([0, 0] as const),
    values: () => rows?.column(name),
  };
}

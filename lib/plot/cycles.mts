// Cycles, drawn along their own period: hours, weekdays or months.
import { range as sequence } from 'd3-array';
import type { FittedMargin } from '../../binding.js';
import { GamFit } from '../gam/result/fit.js';
import type { Tick } from './axes.mjs';
import { MONTHS } from './format.mjs';
import { stateOf } from './state-of.mjs';

export type Period = NonNullable<FittedMargin['cycle']>;

export const hasCycles = (fit: GamFit): boolean =>
  stateOf(fit).mean.terms.some(({ margins }) => margins.some(({ cycle }) => cycle));

export interface Unrolled {
  readonly fit: GamFit;
  /** By the name of the new field. */
  readonly periods: ReadonlyMap<string, Period>;
}

/**
 * The same terms, with the place in each cycle as a field of its own. No one date could vary its
 * weekday and hold its hour, or stand for the same place in every year.
 */
export function unrolled(fit: GamFit): Unrolled {
  const periods = new Map<string, Period>();
  if (!hasCycles(fit)) return { fit, periods };
  const state = stateOf(fit);
  const columns = [...state.columns];
  const unroll = (margin: FittedMargin): FittedMargin => {
    const { cycle, period, knots, hasMissing } = margin;
    if (!cycle) return margin;
    const field = `${columns[margin.column].field} (${cycle === 'number' ? String(period) : cycle})`;
    if (!periods.has(field)) columns.push({ field, isLevel: false });
    periods.set(field, cycle);
    return {
      column: columns.findLastIndex((own) => own.field === field),
      periodic: true,
      knots,
      hasMissing,
    };
  };
  const terms = state.mean.terms.map((term) => ({ ...term, margins: term.margins.map(unroll) }));
  const mean = { ...state.mean, terms };
  return { fit: new GamFit({ ...state, columns, mean, ranges: undefined }, {}), periods };
}

const WEEKDAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];

/** Each marks the start of its hour, day or month. There are about `count`, unless all the names fit. */
export function cycleTicks(period: Exclude<Period, 'number'>, count: number): Tick[] {
  if (period === 'week') return WEEKDAYS.map((label, at) => ({ at, label }));
  if (period === 'year')
    return sequence(0, 12, count >= 7 ? 1 : count >= 4 ? 2 : 3).map((at) => ({
      at,
      label: MONTHS[at],
    }));
  return sequence(0, 25, count >= 7 ? 3 : 6).map((at) => ({
    at,
    label: `${String(at).padStart(2, '0')}:00`,
  }));
}

// Plain and logarithmic scales. Values are scaled first, so ranges and marks know of neither.
import { refusal } from '../errors.js';
import type { Range } from './extent.mjs';

export interface Scale {
  readonly isLog: boolean;
  /** NaN for a value that has no place on it. The result may be the argument itself. */
  readonly place: (values: Float64Array) => Float64Array;
  /** The values at these places. */
  readonly valuesAt: (places: Float64Array) => Float64Array;
}

export const SCALES = {
  linear: { isLog: false, place: (values) => values, valuesAt: (places) => places },
  log: {
    isLog: true,
    place: (values) => values.map((value) => (value > 0 ? Math.log10(value) : NaN)),
    valuesAt: (places) => places.map((place) => 10 ** place),
  },
} satisfies Record<string, Scale>;

/** The ends that the caller gave to an axis. */
export function placedEnds(name: string, ends: Range | undefined, scale: Scale): Range | undefined {
  if (!ends) return undefined;
  const [min, max] = scale.place(Float64Array.from(ends));
  if (Number.isNaN(min)) throw refusal('ERR_SPLINE_RANGE', name, 'above 0 on a log axis', ends);
  return [min, max];
}

/** Refuses a log axis on which nothing has a place. */
export function requirePlaced(name: string, extent: Range, scale: Scale): Range {
  if (!scale.isLog || extent[0] <= extent[1]) return extent;
  throw refusal('ERR_SPLINE_RANGE', name, 'left out where no value is above 0', 'log');
}

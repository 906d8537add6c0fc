// The ranges that axes cover.
import { refusal } from '../errors.js';

export type Range = readonly [number, number];

/** Of the values that are not NaN. With none, min is Infinity and max is -Infinity. */
export function extentOf(lists: readonly ArrayLike<number>[]): Range {
  let [min, max] = [Infinity, -Infinity];
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      if (list[i] < min) min = list[i];
      if (list[i] > max) max = list[i];
    }
  }
  return [min, max];
}

/** The smallest range that holds all of these, of which some may be empty. */
export function union(...ranges: readonly Range[]): Range {
  return extentOf(ranges.filter(([min, max]) => min <= max));
}

/** Adds a share of the width at each end. A range that is empty, or all rounding error, is opened. */
export function padded([min, max]: Range, share: number): Range {
  if (min > max) return [-1, 1];
  const size = Math.max(Math.abs(min), Math.abs(max));
  const flat = max - min <= Math.max(4 * Number.EPSILON * size, 1e-300);
  const margin = flat ? (size < 1e-290 ? 1 : size / 10) : share * (max - min);
  if (!Number.isFinite(max + margin - (min - margin)))
    throw refusal('ERR_SPLINE_RANGE', 'the values to draw', 'under 1e308 apart', [min, max]);
  return [min - margin, max + margin];
}

/** `count` points from one end of the range to the other. */
export function evenly([min, max]: Range, count: number): Float64Array {
  return new Float64Array(count).map((_, i) =>
    i === count - 1 ? max : min + (max - min) * (i / (count - 1)),
  );
}

/** Term i of a sequence that fills [0, 1) evenly and has no period, so no pattern in data can match it. */
export const scatter = (i: number): number => (i * 0.6180339887498949) % 1;

/** The values themselves, or `most` of them. Columns of one length give the same rows. */
export const sampleFrom = (values: Float64Array, most: number): Float64Array =>
  values.length <= most
    ? values
    : new Float64Array(most).map((_, k) => values[Math.floor(scatter(k) * values.length)]);

// Pools rows into cells along x, for outcomes that say little one at a time.
import { bisectRight, quantileSorted, range as sequence } from 'd3-array';
import { evenly, extentOf, sampleFrom } from './extent.mjs';

export interface Points {
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** How many rows each point stands for, if the points are cells. */
  readonly count?: Float64Array;
}

/** The cuts between this many bins of one width. */
export const evenCuts = (x: Float64Array, bins: number): Float64Array =>
  evenly(extentOf([x]), bins + 1).subarray(1, -1);

/** The cuts between this many bins with about as many rows in each. */
export function quantileCuts(x: Float64Array, bins: number): Float64Array {
  const sorted = Array.from(sampleFrom(x, 20_000).toSorted());
  return Float64Array.from(sequence(1, bins), (k) => quantileSorted(sorted, k / bins) ?? NaN);
}

/** The weighted means of x and y in each bin that has rows. */
export function binMeans({ x, y }: Points, cuts: Float64Array, weights?: Float64Array): Points {
  const [xs, ys, total, count] = sequence(4).map(() => new Float64Array(cuts.length + 1));
  for (let i = 0; i < x.length; i++) {
    const bin = bisectRight(cuts, x[i]);
    const weight = weights?.[i] ?? 1;
    xs[bin] += weight * x[i];
    ys[bin] += weight * y[i];
    total[bin] += weight;
    count[bin]++;
  }
  const filled = (_: number, bin: number): boolean => count[bin] > 0;
  const mean = (sums: Float64Array): Float64Array =>
    sums.map((sum, bin) => sum / total[bin]).filter(filled);
  return { x: mean(xs), y: mean(ys), count: count.filter(filled) };
}

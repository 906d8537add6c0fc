// The options and results of a fit's methods.
import type { Column } from '../input/types.js';

export interface OutOption {
  /** Receives the values in place of a new array. It must be as long as x, and may be x. */
  readonly out?: Float64Array;
}

export interface BandOptions {
  /** Coverage, strictly between 0 and 1. Default 0.95. */
  readonly level?: number;
  /**
   * `'confidence'` (default) covers the curve at each x, `'prediction'` a new row of weight 1, and
   * `'simultaneous'` the whole curve over the range of the data at once.
   */
  readonly kind?: 'confidence' | 'prediction' | 'simultaneous';
  /** For a simultaneous band; `null` draws a new one. Default 1234. */
  readonly seed?: number | null;
  /** How many curves a simultaneous band simulates. Default 10,000. */
  readonly draws?: number;
}

export interface NewRowOptions {
  /** For a prediction band: the new rows' weights, on the scale of those that were fitted. */
  readonly weights?: number | Column;
}

/** For a prediction interval, `se` includes the noise of the new row. */
export interface Interval<Values = Float64Array> {
  readonly fit: Values;
  readonly se: Values;
  readonly lower: Values;
  readonly upper: Values;
}

/** The pooled data, in ascending order of x. */
export interface Cells<X = Float64Array> {
  readonly x: X;
  /** The weighted mean. */
  readonly y: Float64Array;
  readonly weight: Float64Array;
  readonly count: Float64Array;
  readonly fitted: Float64Array;
}

/** The input as doubles, with NaN where a value is missing. */
export interface Data<X = Float64Array> {
  readonly x: X;
  readonly y: Float64Array;
  readonly weights: Float64Array | undefined;
}

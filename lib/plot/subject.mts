// What is being drawn: one fit, or a Map of curves.
import { types } from 'node:util';
import { refusal, show, splineError } from '../errors.js';
import { Fit } from '../fits/fit.js';
import type { Interval } from '../fits/types.js';
import { isObject } from '../input/values.js';
import type { AnyFit } from '../models/registry.js';
import { dimensionsOf, drawsAs, type FitDrawnAs } from '../models/traits.js';
import type { Options } from '../options/check.js';

/** More curves than this would be too coarse within the size limit. */
const MOST_CURVES = 100;

export interface Series {
  readonly key: unknown;
  readonly fit: AnyFit;
}

export interface Subject {
  readonly series: readonly Series[];
  /** The size of the Map, which may hold more than `series`; undefined for a single fit. */
  readonly groups?: number;
}

/** The methods of any fit, for arguments that the fit itself checks. */
export interface Evaluable {
  predict(x: unknown, options?: Options): Float64Array;
  interval(x: unknown, options: Options): Interval;
}

export const evaluable = (fit: AnyFit): Evaluable => fit;

export const isSurface = (fit: AnyFit): fit is FitDrawnAs<'surface'> => dimensionsOf(fit) > 1;

const isFit = (value: unknown): value is AnyFit => value instanceof Fit;

export function readSubject(value: unknown): Subject {
  if (isFit(value)) return { series: [{ key: undefined, fit: value }] };
  if (!types.isMap(value)) {
    const rule =
      isObject(value) && types.isMap(value.fits)
        ? 'the `fits` of what fitGroups returns, not the whole of it'
        : 'a fit (loadFit restores a saved one) or a Map of fits';
    throw refusal('ERR_SPLINE_TYPE', 'fit', rule, value);
  }
  if (value.size === 0)
    throw refusal('ERR_SPLINE_NO_DATA', 'fit', 'a Map of at least one fit', value);
  const series: Series[] = [];
  for (const [key, fit] of value) {
    const name = `fit.get(${show(key)})`;
    if (!isFit(fit)) throw refusal('ERR_SPLINE_TYPE', name, 'a fit', fit);
    if (isSurface(fit)) {
      throw splineError(
        'ERR_SPLINE_TYPE',
        `${name} must be a curve, since surfaces are drawn one at a time; got a surface over ${fit.dimensions} columns`,
      );
    }
    const first = series.at(0)?.fit ?? fit;
    if (drawsAs(first, 'steps') !== drawsAs(fit, 'steps')) {
      throw splineError(
        'ERR_SPLINE_MISMATCH',
        `${name} must share an axis with the first fit, which is from ${first.model}; got one from ${fit.model}`,
      );
    }
    if (series.push({ key, fit }) === MOST_CURVES) break;
  }
  return { series, groups: value.size };
}

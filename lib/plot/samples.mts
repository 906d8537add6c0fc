// Finds the data to draw with a fit: its rows, its cells or the caller's rows.
import { refusal, show, splineError } from '../errors.js';
import type { GamFit } from '../gam/result/fit.js';
import { Levels, type PlainLevel } from '../input/levels.js';
import { doublesOf, numbersOf, readAll } from '../input/numbers.js';
import { columnName, columnsOf } from '../input/rows.js';
import { requireLength, valuesOf } from '../input/values.js';
import { dimensionsOf, type DrawnFit, drawsAs, isAdditive } from '../models/traits.js';
import { optionsIn } from '../options/check.js';
import { requireKnownOptions } from '../options/names.js';
import { types } from '../platform.js';
import { words } from '../words.js';
import { isYesOrNo, usedRows, withoutOffset } from './additive-rows.mjs';
import { binMeans, evenCuts } from './bins.mjs';
import type { Series } from './subject.mjs';
import type { Settings } from './options.mjs';

/** Points with nothing missing. The arrays may be the caller's own, and must not be changed. */
export interface Sample {
  /** For an ordinal fit, one column of ranks among its levels. */
  readonly x: readonly Float64Array[];
  readonly y: Float64Array;
  readonly weights?: Float64Array;
  /** How many rows each point stands for, if the points are cells. */
  readonly count?: Float64Array;
}

interface Source {
  readonly x: unknown;
  readonly y: Float64Array;
  readonly weights?: Float64Array;
  readonly count?: Float64Array;
}

/** Ascending numbers are searched as they are, which spares a Map of a million levels. */
export function indexOfLevels(levels: readonly PlainLevel[]): Levels {
  const ascending = levels.every(
    (level, i) => typeof level === 'number' && (i === 0 || level > (levels[i - 1] as number)),
  );
  return new Levels(ascending ? new Float64Array(levels as number[]) : levels);
}

function callersRows(data: unknown, name: string): Source {
  const given = optionsIn(data, name);
  requireKnownOptions(name, given, ['x', 'y', 'weights']);
  valuesOf(given.x, `${name}.x`);
  const y = doublesOf(given.y, `${name}.y`);
  if (given.weights === undefined) return { x: given.x, y };
  const weights = doublesOf(given.weights, `${name}.weights`);
  requireLength(`${name}.weights`, weights.length, `${name}.y`, y.length);
  const bad = weights.findIndex((weight) => weight < 0 || weight === Infinity);
  if (bad < 0) return { x: given.x, y, weights };
  const rule = 'finite and at least 0';
  throw refusal('ERR_SPLINE_RANGE', `${name}.weights[${bad}]`, rule, weights[bad]);
}

/** Enough rows to a cell for its mean to say something. */
export const cellCountFor = (rows: number): number =>
  Math.max(5, Math.min(100, Math.round(Math.sqrt(rows))));

/** An additive fit keeps no cells, so they are made from its rows. */
function curveData(fit: GamFit, choice: 'rows' | 'cells' | undefined): Source | undefined {
  const rows = usedRows(fit);
  const [x, y] = [rows?.column(fit.fields[0].name), rows && withoutOffset(fit, rows)];
  if (!rows || !x || !y) return undefined;
  const pooled = choice ? choice === 'cells' : isYesOrNo(fit, rows);
  return pooled ? binMeans({ x, y }, evenCuts(x, cellCountFor(y.length)), rows.weights) : { x, y };
}

export const PASS_DATA = { inCode: '. Pass data: { x, y }' };

function ownData(fit: DrawnFit, choice: 'rows' | 'cells' | undefined): Source | undefined {
  const source = isAdditive(fit)
    ? curveData(fit, choice)
    : ((choice === 'cells' ? undefined : fit.data) ?? (choice === 'rows' ? undefined : fit.cells));
  if (source || !choice) return source;
  const reason =
    isAdditive(fit) && fit.data
      ? 'they do not lie on the scale of a curve without its offset'
      : choice === 'rows' || isAdditive(fit)
        ? 'it was loaded, made from sums, or made with keepData: false'
        : 'its rows were not pooled';
  throw splineError(
    'ERR_SPLINE_UNAVAILABLE',
    words`data: '${choice}' needs the fit's ${choice}, and it has none: ${reason}${PASS_DATA}`,
  );
}

function coordinates(fit: DrawnFit, { x, y, weights }: Source, name: string): Float64Array[] {
  const columns = columnsOf(x);
  const dimensions = isAdditive(fit) ? 1 : dimensionsOf(fit);
  if (columns.length !== dimensions) {
    const rule = `${dimensions}, as in the fit`;
    throw refusal('ERR_SPLINE_LENGTH', `the columns of ${name}.x`, rule, columns.length);
  }
  return columns.map((values, axis) => {
    const column = `${name}.${columnName(axis, dimensions)}`;
    requireLength(column, values.length, `${name}.y`, y.length);
    if (!drawsAs(fit, 'steps')) return readAll(numbersOf(values, column));
    const levels = indexOfLevels(fit.levels);
    // A row that the fit left out may hold a value that is no level.
    return y.map((value, i) =>
      Number.isNaN(value) || !((weights?.[i] ?? 1) > 0)
        ? NaN
        : (levels.rankOf(values.at(i)) ?? levels.requireRank(values.at(i), `${column}[${i}]`)),
    );
  });
}

function complete(fit: DrawnFit, source: Source, name: string): Sample {
  const { y, weights, count } = source;
  const x = coordinates(fit, source, name);
  const omitted = new Uint8Array(y.length);
  [...x, y].forEach((column, axis) => {
    for (let i = 0; i < column.length; i++) {
      if (Number.isFinite(column[i])) continue;
      omitted[i] = 1;
      if (Number.isNaN(column[i])) continue;
      const field = axis < x.length ? columnName(axis, x.length) : 'y';
      throw refusal('ERR_SPLINE_RANGE', `${name}.${field}[${i}]`, 'finite', column[i]);
    }
  });
  if (weights) for (let i = 0; i < y.length; i++) if (!(weights[i] > 0)) omitted[i] = 1;
  if (!omitted.includes(1)) return { x, y, weights, count };
  const kept = (column: Float64Array): Float64Array => {
    const values = new Float64Array(column.length);
    let length = 0;
    for (let i = 0; i < column.length; i++) if (!omitted[i]) values[length++] = column[i];
    return values.subarray(0, length);
  };
  return {
    x: x.map(kept),
    y: kept(y),
    weights: weights && kept(weights),
    count: count && kept(count),
  };
}

/** Undefined if there is nothing to draw. */
export function sampleOf({ key, fit }: Series, data: Settings['data']): Sample | undefined {
  if (data === false) return undefined;
  if (typeof data !== 'object') {
    const source = ownData(fit, data);
    return source && complete(fit, source, 'data');
  }
  const [name, rows] = types.isMap(data)
    ? [`data.get(${show(key)})`, data.get(key)]
    : ['data', data];
  return complete(fit, callersRows(rows, name), name);
}

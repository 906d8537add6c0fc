// The rows on which a model is chosen: all of a small table, or an even spread of a large one.
import { numbersOrFlags } from '../gam/request/columns.js';
import { readAll } from '../input/numbers.js';
import { valuesAt } from '../input/subset.js';
import type { Values } from '../input/values.js';
import { uniformsFrom } from '../random.js';
import type { Procedure } from '../run/procedure.js';
import { toLabel } from '../gam/request/labels.js';

/** A term that so many rows cannot show would remove about a thousandth of the loss, or less. */
export const SAMPLE_ROWS = 2 ** 14;

const ROWS_IN_A_STEP = 2 ** 14;

export const isMissing = (value: unknown): boolean =>
  value === null ||
  value === undefined ||
  Number.isNaN(value instanceof Date ? value.getTime() : value);

/** A row counts if it has all of `needed`, and a weight other than 0. */
export const isUsable =
  (needed: readonly Values[], weights: Values | undefined) =>
  (row: number): boolean =>
    needed.every((values) => !isMissing(values.at(row))) &&
    (!weights || (!isMissing(weights.at(row)) && Number(weights.at(row)) !== 0));

/**
 * One row from each of `most` equal stretches, so that sorted rows are covered too.
 */
export function* sampledRows(
  needed: readonly Values[],
  weights: Values | undefined,
  seed: number,
  most = SAMPLE_ROWS,
): Procedure<Int32Array> {
  const { length } = needed[0];
  const uniform = uniformsFrom(seed);
  const counts = isUsable(needed, weights);
  const rows: number[] = [];
  const stretches = Math.min(length, most);
  for (let k = 0, looked = 0; k < stretches; k++) {
    const [first, end] = [k, k + 1].map((edge) => Math.floor((edge * length) / stretches));
    const start = Math.floor(uniform() * (end - first));
    for (let tried = 0; tried < end - first; tried++) {
      if (++looked % ROWS_IN_A_STEP === 0) yield;
      const row = first + ((start + tried) % (end - first));
      if (!counts(row)) continue;
      rows.push(row);
      break;
    }
  }
  return Int32Array.from(rows);
}

const MOST_RARE_ROWS = 16;

/** The sample, with a few of the rows in which a field differs that it shows as constant. */
export function* withRareRows(
  rows: Int32Array,
  fields: Iterable<Values>,
  counts: (row: number) => boolean,
): Procedure<Int32Array> {
  const rare: number[] = [];
  for (const values of fields) {
    const usual = toLabel(values.at(rows[0]));
    const differs = (row: number): boolean => !Object.is(toLabel(values.at(row)), usual);
    if (rows.some(differs)) continue;
    for (let row = 0, found = 0; row < values.length && found < MOST_RARE_ROWS; row++) {
      if (row % ROWS_IN_A_STEP === 0) yield;
      if (!differs(row) || !counts(row)) continue;
      rare.push(row);
      found++;
    }
  }
  return rare.length > 0 ? Int32Array.from(new Set([...rows, ...rare])).sort() : rows;
}

export const numbersAt = (values: Values, rows: Int32Array, name: string): Float64Array =>
  readAll(numbersOrFlags(valuesAt(values, rows), name));

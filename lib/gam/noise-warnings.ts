// Words the ways in which the noise may not be what an additive model takes it for.
import type { GamResult } from '../../binding.js';
import { show } from '../errors.js';
import { placed, rounded } from '../fits/causes.js';
import type { Warning } from '../fits/warnings.js';
import type { Options } from '../options/check.js';
import type { ColumnState } from './columns.js';
import { gaussianOptionsIn } from './request.js';

function placeOf(column: ColumnState, x: number, distance: number): string {
  const { field, isLevel, labels, holdsDates } = column;
  const value = labels ? labels[x] : x;
  const date = holdsDates && typeof value === 'number' ? new Date(value) : undefined;
  const dateText = date && !Number.isNaN(date.getTime()) ? date.toISOString() : undefined;
  if (isLevel) return `where ${show(field)} is ${dateText ?? show(value)}`;
  return `near ${show(field)} = ${dateText ?? placed(x, distance)}`;
}

export function noiseWarning(
  { wild, correlated, uneven }: GamResult['noise'],
  columns: readonly ColumnState[],
  options: Options,
): Warning | undefined {
  if (wild) {
    const clashing = gaussianOptionsIn(options);
    const instead = clashing.length > 0 ? ` in place of ${clashing.join(' and ')}` : '';
    return {
      code: 'outliers',
      message:
        `a few rows, such as one whose y is ${wild.y}, lie more than ${rounded(wild.size, 2)} standard deviations from the fit and pull on it. ` +
        `If they are errors or codes for a missing value, leave them out, or use family: 'student'${instead}`,
    };
  }
  if (correlated) {
    const field =
      correlated.column === undefined ? undefined : show(columns[correlated.column].field);
    const remedy = field
      ? `Pass correlation: 'ar1' and time: ${field}; if ${field} repeats, also the field that tells the series apart, as series`
      : "If the rows are in order of time, pass correlation: 'ar1'; if they come in groups, add a random term. A missing interaction can look the same";
    return {
      code: 'noise-correlated',
      message:
        `the noise of rows that are neighbours ${field ? `in ${field}` : 'in the table'} goes together: rows scatter ${correlated.growth.toFixed(1)} times as far about their fourth neighbours as about their first. ` +
        `So the bands and p-values claim too much, and curves may follow the noise. ${remedy}`,
    };
  }
  if (!uneven) return undefined;
  const { axis, ratio, loudAt, quietAt } = uneven;
  const [loud, quiet] = [loudAt, quietAt].map((x) => placeOf(columns[axis], x, loudAt - quietAt));
  return {
    code: 'noise-uneven',
    message:
      `the noise is ${rounded(ratio, 2)} times as large ${loud} as ${quiet}, so the bands are too narrow in one place and too wide in the other, and curves may follow the noise. ` +
      `Add ${show(columns[axis].field)} to the terms of the option variance. A missing interaction, or a curve too quick for the rows, can look the same`,
  };
}

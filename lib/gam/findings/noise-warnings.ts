// Words the ways in which the noise may not be what an additive model takes it for.
import type { GamResult } from '../../../binding.js';
import { show } from '../../errors.js';
import { placed, rounded } from '../../fits/causes.js';
import { type Warning, warning } from '../../warning.js';
import { rulesOf } from '../families/index.js';
import { type Check, listed } from './draft.js';
import type { Options } from '../../options/check.js';
import type { ColumnState } from '../request/columns.js';
import { gaussianOptionsIn } from '../request/outcome.js';
import { option, words } from '../../words.js';

function placeOf(column: ColumnState, x: number, distance: number): string {
  const { field, isLevel, labels, holdsDates } = column;
  if (Number.isNaN(x)) return `where ${show(field)} is missing`;
  const value = labels ? labels[x] : x;
  const date = holdsDates && typeof value === 'number' ? new Date(value) : undefined;
  const dateText = date && !Number.isNaN(date.getTime()) ? date.toISOString() : undefined;
  if (isLevel) return `where ${show(field)} is ${dateText ?? show(value)}`;
  return `near ${show(field)} = ${dateText ?? placed(x, distance)}`;
}

function noiseWarning(
  { wild, correlated, uneven }: GamResult['noise'],
  columns: readonly ColumnState[],
  options: Options,
): Warning | undefined {
  if (wild) {
    const clashing = gaussianOptionsIn(options);
    const instead = clashing.length > 0 ? ` in place of ${clashing.join(' and ')}` : '';
    return warning(
      'outliers',
      words`a few rows, such as one whose y is ${wild.y}, lie more than ${rounded(wild.size, 2)} standard deviations from the fit and pull on it. If they are errors or codes for a missing value, leave them out, or use ${option('family', 'student')}${instead}`,
    );
  }
  if (correlated) {
    const time = correlated.column === undefined ? undefined : columns[correlated.column].field;
    const field = time === undefined ? undefined : show(time);
    const ar1 = option('correlation', 'ar1');
    const evidence =
      correlated.growth > 1
        ? `: rows scatter ${correlated.growth.toFixed(1)} times as far about their fourth neighbours as about their first`
        : '';
    const remedy = field
      ? words`Pass ${ar1} and ${option('time', time)}; if ${field} repeats, also the field that tells the series apart, as ${option('series')}`
      : words`If the rows are in order of time, pass ${ar1}; if they come in groups, add a random term. A missing interaction can look the same`;
    return warning(
      'noise-correlated',
      words`the noise of rows that are neighbours ${field ? `in ${field}` : 'in the table'} goes together${evidence}. So the bands and p-values claim too much, and curves may follow the noise. ${remedy}`,
    );
  }
  if (!uneven) return undefined;
  const { axis, ratio, loudAt, quietAt } = uneven;
  const [loud, quiet] = [loudAt, quietAt].map((x) =>
    placeOf(columns[axis], x, loudAt - quietAt || x),
  );
  return warning(
    'noise-uneven',
    words`the noise is ${rounded(ratio, 2)} times as large ${loud} as ${quiet}, so the bands are too narrow in one place and too wide in the other, and curves may follow the noise. Add ${show(columns[axis].field)} to the terms of the option ${option('variance')}. A missing interaction, or a curve too quick for the rows, can look the same`,
  );
}

export const unmodelledNoise: Check = ({ state, result, request }) => {
  const found = noiseWarning(result.noise, state.columns, request.options);
  const fields = Array.from(result.sharedNoiseColumns, (column) =>
    show(state.columns[column].field),
  );
  if (fields.length === 0) return found ? [found] : [];
  const shared = warning(
    'noise-correlated',
    words`rows with nearly the same ${listed(fields)} share noise. The curves do not follow it, but their bands and p-values ignore it. Add a random term for what such rows have in common, or give a ${option('correlation')}`,
  );
  return [shared, ...(found && found.code !== shared.code ? [found] : [])];
};

export const overdispersion: Check = ({ state, result }) => {
  const ratio = result.overdispersion;
  const remedy = rulesOf(state).overdispersionRemedy;
  if (ratio === undefined || !remedy) return [];
  const message = words`y varies ${rounded(ratio)} times as much as family '${state.family}' allows, so the bands are too narrow, and curves on given knots too rough. ${remedy}`;
  return [warning('overdispersion', message)];
};

export const underdispersion: Check = ({ state, result: { underdispersion: ratio } }) => {
  if (ratio === undefined || !rulesOf(state).quasi) return [];
  const message = words`y holds shares that vary only ${ratio.toPrecision(2)} times as much as family '${state.family}' expects of their trials, so the bands are too wide, and effects are missed. Give the trials as ${option('weights')}, or if there are none, use ${option('dispersion', 'estimate')}`;
  return [warning('underdispersion', message)];
};

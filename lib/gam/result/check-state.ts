// Checks the state of an additive fit that was loaded.
import { refusal } from '../../errors.js';
import { checkWarnings } from '../../fits/state.js';
import { native } from '../../native.js';
import {
  FINITE,
  integerFrom,
  NOT_NEGATIVE,
  optionsIn,
  readBoolean,
  readChoice,
  readNumber,
  requireChoice,
  requireNumber,
  type Rule,
} from '../../options/check.js';
import { requireSavedArray } from '../../saved/envelope.js';
import { FAMILIES, rulesOf } from '../families/index.js';
import type { ColumnState } from '../request/columns.js';
import { isLabel } from '../request/labels.js';
import { QUANTILE, readLevels } from '../request/outcome.js';
import { readBounds } from '../request/shapes.js';
import { columnsOfTerm } from '../request/terms.js';
import { codesIn, MISSING_CODE } from './levels.js';
import type { GamState, ModelState } from './state.js';

const ANY_NUMBER: Rule = { text: 'a number', holds: () => true };

function requireListOf(name: string, list: unknown, length?: number): Record<string, unknown>[] {
  if (!Array.isArray(list) || (length !== undefined && list.length !== length))
    throw refusal('ERR_SPLINE_FORMAT', name, `a list of ${length ?? 'some'} objects`, list);
  return list.map((item: unknown) => optionsIn(item ?? null, `each of ${name}`));
}

/** Native code checks the terms against each other, and against the coefficients. */
function checkModel(name: string, model: ModelState, columns: readonly ColumnState[]): void {
  const column = integerFrom(0, columns.length - 1);
  const { data } = native.gamAtKnots({
    model,
    coefficients: requireSavedArray(`${name}.coefficients`, model.coefficients),
  });
  requireSavedArray(`${name}'s values at the knots`, data);
  native.gamValues(
    { model, coefficients: model.coefficients, names: columns.map(() => ''), link: 'identity' },
    columns.map(() => new Float64Array(0)),
  );
  for (const term of model.terms) {
    for (const index of columnsOfTerm(term)) {
      const codes = codesIn(term, index);
      if (columns[requireNumber('column', index, column)].isLevel !== (codes !== undefined))
        throw refusal(
          'ERR_SPLINE_FORMAT',
          `column ${index}`,
          'of the kind that its term takes',
          columns[index],
        );
      const { labels } = columns[index];
      for (const code of (labels && codes) ?? [])
        if (code !== MISSING_CODE)
          requireNumber('a level', code, integerFrom(0, (labels?.length ?? 0) - 1));
    }
    const pairs = (term.firstLevels?.length ?? 0) * (term.secondLevels?.length ?? 0);
    for (const code of pairs > 0 ? (term.levels ?? []) : [])
      requireNumber('a combination', code, integerFrom(0, pairs - 1));
  }
  for (const term of requireListOf(`${name}.statistics`, model.statistics, model.terms.length)) {
    if (typeof term.name !== 'string')
      throw refusal('ERR_SPLINE_FORMAT', "a term's name", 'a string', term.name);
    for (const key of ['df', 'pValue', 'importance']) requireNumber(key, term[key], ANY_NUMBER);
    readNumber('concurvity', term.concurvity, ANY_NUMBER);
    readNumber('average', term.average, FINITE);
    if (term.newLevelCovariance !== undefined)
      requireSavedArray('newLevelCovariance', term.newLevelCovariance);
  }
}

function checkOutcome({ family, quantile, link, isQuasi, levels, ordered }: GamState): void {
  requireChoice('family', family, FAMILIES);
  readNumber('quantile', quantile, QUANTILE);
  const { otherLinks, withCuts } = rulesOf({ family, quantile });
  readChoice('link', link, Object.keys(otherLinks));
  readBoolean('isQuasi', isQuasi);
  readLevels(levels);
  const hasOwnLevels =
    levels === undefined || (rulesOf({ family }).takesFlags && levels.length === 2);
  if (!withCuts && !ordered && hasOwnLevels) return;
  const { values, cuts } = optionsIn(withCuts ? (ordered ?? null) : null, 'ordered');
  const count = requireSavedArray('values', values).length;
  for (const list of [values as Float64Array, requireSavedArray('cuts', cuts, count - 1)]) {
    if (list.length === 0 || list.some((value, k) => k > 0 && value <= list[k - 1]))
      throw refusal('ERR_SPLINE_FORMAT', 'the levels and their cuts', 'ascending', list);
  }
}

export function checkState(state: GamState): void {
  checkOutcome(state);
  readBounds(state.bounds);
  requireNumber('n', state.n, integerFrom(1));
  for (const key of ['df', 'deviance', 'nullDeviance', 'shape', 'spread', 'iterations'] as const)
    requireNumber(key, state[key], NOT_NEGATIVE);
  for (const key of ['aic', 'bic', 'dispersion'] as const)
    requireNumber(key, state[key], ANY_NUMBER);
  for (const key of ['rSquared', 'rmse'] as const) readNumber(key, state[key], ANY_NUMBER);
  readBoolean('modelsMissing', state.modelsMissing);
  requireNumber('correlation', state.correlation, FINITE);
  readNumber('inflation', state.inflation, NOT_NEGATIVE);
  requireNumber('df', state.df, { text: 'at most n', holds: (df) => df <= state.n + 1 });
  if (
    state.refits !== undefined &&
    !(Array.isArray(state.refits) && state.refits.every((reason) => typeof reason === 'string'))
  )
    throw refusal('ERR_SPLINE_FORMAT', 'refits', 'a list of words', state.refits);
  requireListOf('judged', [state.judged]);
  checkWarnings(state.warnings);
  for (const { field, labels } of requireListOf('columns', state.columns)) {
    if (
      typeof field !== 'string' ||
      !(labels === undefined || (Array.isArray(labels) && labels.every(isLabel)))
    )
      throw refusal('ERR_SPLINE_FORMAT', 'each column', 'a field with its labels', field);
  }
  if (state.ranges !== undefined)
    requireSavedArray('ranges', state.ranges, 2 * state.columns.length);
  const column = integerFrom(0, state.columns.length - 1);
  requireNumber('y', state.y, column);
  for (const key of ['weights', 'offset'] as const) readNumber(key, state[key], column);
  checkModel('mean', state.mean, state.columns);
  if (state.logVariance !== undefined) checkModel('logVariance', state.logVariance, state.columns);
  requireSavedArray('levelSpreads', state.posterior.levelSpreads);
  requireSavedArray('root', state.posterior.root);
  native.gamCheckPosterior({ model: state.mean, posterior: state.posterior });
}

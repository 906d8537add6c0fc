// Levels that are too small, or that are no levels at all.
import { show } from '../../errors.js';
import { type Warning, warning } from '../../warning.js';
import { rulesOf } from '../families/index.js';
import type { Label } from '../request/labels.js';
import { isLevelsAlone } from '../request/terms.js';
import { words } from '../../words.js';
import { type Check, listed } from './draft.js';

/** Up to this many numerals may well be the names of classes, as the hours of a day can be. */
const MOST_NAMED_CLASSES = 24;
/** A few labels may be codes for a missing value. */
const MOST_OF_THEM = 0.9;

const isDateText = (label: Label): boolean =>
  typeof label === 'string' &&
  /\d{4}\W\d|\d\W+\d{4}/.test(label) &&
  !Number.isNaN(Date.parse(label));

/** A numeral, perhaps after a sign of money or before a unit. One that leads with 0, as a postcode may, is a name. */
const isNumberText = (label: Label): boolean =>
  typeof label === 'string' &&
  label.length < 40 &&
  /^\s*[-+]?\p{Sc}?\s?[-+]?(?!0\d)(\d[\d,. ]*|\.\d+)(e[-+]?\d+)?\s?[^\s\d]{0,8}\s*$/iu.test(label);

function lookOf(labels: readonly Label[]): 'dates' | 'numbers' | undefined {
  const mostlyAre = (test: (label: Label) => boolean): boolean =>
    labels.filter(test).length >= MOST_OF_THEM * labels.length;
  return mostlyAre(isDateText) ? 'dates' : mostlyAre(isNumberText) ? 'numbers' : undefined;
}

/** Only a bare name leaves it to us whether a field is levels. */
export const numbersAsText: Check = ({ state, request }) =>
  request.settings.terms.flatMap(({ isBare, levelColumn }): Warning[] => {
    if (!isBare || levelColumn === undefined) return [];
    const { field, labels = [] } = state.columns[levelColumn];
    const look = labels.length > MOST_NAMED_CLASSES ? lookOf(labels) : undefined;
    if (!look) return [];
    const message = words`${show(field)} is text, so each of its ${labels.length} values is a level with an effect of its own, but they look like ${look}, such as ${show(labels[labels.length >> 1])}. To get a curve, give them as ${look === 'dates' ? 'Dates' : 'numbers'}; if they are names, write ${{ term: 'factor', field }}`;
    return [warning('numbers-as-text', message)];
  });

export const loneLevels: Check = ({ state, result }) => {
  const warned = new Set<number>();
  return state.mean.terms.flatMap(({ kind, levelColumn, levels }, j): Warning[] => {
    const lone = Array.from(result.mean.reports[j].loneLevels);
    if (levelColumn === undefined || lone.length === 0 || warned.has(levelColumn)) return [];
    const name = show(state.mean.statistics[j].name);
    if (kind === 'random') {
      if (!isLevelsAlone(state.mean.terms[j])) return [];
      const { link, freeDispersion } = rulesOf(state);
      if (lone.length !== levels?.length || !freeDispersion || link.name !== 'identity') return [];
      const message = `every level of ${name} has one row, so its effects cannot be told from noise. Leave it out`;
      return [{ code: 'level-too-small', message }];
    }
    warned.add(levelColumn);
    const { field, labels } = state.columns[levelColumn];
    const shown = lone.map((code) => show(labels ? labels[code] : code));
    const remedy =
      labels && isDateText(labels[0])
        ? 'These are text; to get a curve, give them as Dates'
        : words`Merge rare levels, or use ${{ term: 'random', field }}`;
    const which =
      lone.length > 1
        ? `levels ${listed(shown)} have one row each`
        : `level ${listed(shown)} has one row`;
    return [
      warning(
        'level-too-small',
        words`in ${name}, the ${which}, which the fit then passes through. ${remedy}`,
      ),
    ];
  });
};

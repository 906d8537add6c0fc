// Terms that the rows cannot tell apart, from each other or from nothing.
import type { FittedTerm } from '../../../binding.js';
import { show } from '../../errors.js';
import type { Warning } from '../../warning.js';
import { SIGNIFICANCE } from '../result/state.js';
import { type Check, type Draft, listed } from './draft.js';

/** If another term could reproduce this much of an effect, its standard error is a hundred times what it would be. */
const SAME_EFFECT = 0.9999;
/** The customary mark of collinearity, a tenfold variance. It is blamed only if the effect is lost in that. */
const INFLATED = 0.9;

const fieldsOf = (term: FittedTerm): number[] => term.margins.map(({ column }) => column);

/** Whether a tensor already holds all that the other term can do. */
function holds(tensor: FittedTerm, other: FittedTerm): boolean {
  const plain =
    other.levelColumn === undefined && other.numberColumn === undefined && other.margins.length > 0;
  return (
    tensor.kind === 'tensor' &&
    plain &&
    fieldsOf(other).every((column) => fieldsOf(tensor).includes(column))
  );
}

/**
 * Whether these are a field's common curve and its curves by level, or its curves by two fields of levels.
 * They share only a straight line.
 */
function areLayers(a: FittedTerm, b: FittedTerm): boolean {
  const isLayer = ({ kind, numberColumn, levels }: FittedTerm): boolean =>
    kind === 'smooth' && numberColumn === undefined && levels?.length !== 1;
  return (
    isLayer(a) &&
    isLayer(b) &&
    a.margins[0].column === b.margins[0].column &&
    a.levelColumn !== b.levelColumn
  );
}

/** The earlier terms that a term repeats, wholly or in part. */
function repeatedBy(j: number, { state, result }: Draft): number[] {
  const { terms, statistics } = state.mean;
  const { reports } = result.mean;
  const standsIn = (k: number, l: number): boolean =>
    reports[l].concurvities[k] > (statistics[l].pValue > SIGNIFICANCE ? INFLATED : SAME_EFFECT);
  // A curve cannot be fitted to one row, which has a warning of its own.
  const hasLoneCurve = (k: number): boolean =>
    terms[k].margins.length > 0 && reports[k].loneLevels.length > 0;
  if (hasLoneCurve(j)) return [];
  return [...terms.keys()].filter(
    (k) =>
      (reports[j].aliases.includes(k) || (k < j && (standsIn(k, j) || standsIn(j, k)))) &&
      !holds(terms[j], terms[k]) &&
      !holds(terms[k], terms[j]) &&
      !areLayers(terms[j], terms[k]) &&
      !hasLoneCurve(k),
  );
}

export const overlaps: Check = (draft) => {
  const { state, result } = draft;
  const { terms, statistics } = state.mean;
  const name = (j: number): string => show(statistics[j].name);
  const warnings: Warning[] = [];
  const named = new Set<number>();
  const warn = (about: readonly number[], code: Warning['code'], message: string): void => {
    warnings.push({ code, message });
    for (const k of about) named.add(k);
  };
  terms.forEach((term, j) => {
    const held = terms.flatMap((other, k) =>
      k !== j && holds(term, other) && !(k > j && holds(other, term)) ? k : [],
    );
    if (held.length > 0) {
      warn(
        [j, ...held],
        'terms-overlap',
        `the tensor ${name(j)} already holds ${listed(held.map(name))}, so how they share the effect is arbitrary. ` +
          'Predictions are sound. To separate the effects, give each field a smooth and make the tensor an interaction',
      );
    }
    const others = repeatedBy(j, draft);
    const { aliasesIntercept, loneLevels } = result.mean.reports[j];
    if (others.length > 0) {
      warn(
        [j, ...others],
        'terms-collinear',
        `${name(j)} repeats ${listed(others.map(name))}, wholly or in part, so their separate effects cannot be told apart. ` +
          'Predictions are sound for rows like these. Leave one of them out',
      );
    } else if (aliasesIntercept && !(term.margins.length > 0 && loneLevels.length > 0)) {
      warn(
        [j],
        'terms-collinear',
        `${name(j)} repeats the intercept, since its field does not vary enough. That part of it was left out`,
      );
    }
  });
  const without = statistics.filter(({ pValue }, j) => pValue > SIGNIFICANCE && !named.has(j));
  if (without.length > 0 && !result.separatingTerms && state.model !== 'autoSpline') {
    const names = without.map((term) => `${show(term.name)} (p = ${term.pValue.toPrecision(2)})`);
    warn(
      [],
      'term-idle',
      `${listed(names)} ${without.length > 1 ? 'show' : 'shows'} no effect that can be told from noise. The model may do as well without`,
    );
  }
  return warnings;
};

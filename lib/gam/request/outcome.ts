// Checks what is to be fitted: a family with its link and parameters, or a quantile.
import type { GamSettings } from '../../../binding.js';
import { refusal, show, splineError } from '../../errors.js';
import { type Numbers, numbersOf } from '../../input/numbers.js';
import { isColumn, unusable, type Values, valuesOf } from '../../input/values.js';
import {
  type Options,
  POSITIVE,
  readChoice,
  readNumber,
  requireList,
  type Rule,
} from '../../options/check.js';
import type { FamilyRules } from '../families/family.js';
import { DEFAULT_FAMILY, FAMILIES, familiesThat, type Family, rulesOf } from '../families/index.js';
import { LINK_NAMES, type LinkName } from '../families/links.js';
import { option, words } from '../../words.js';
import { firstPresent, sharesOrFlags } from './columns.js';
import { isLabel, type Label, toLabel } from './labels.js';

export interface Outcome {
  readonly family: Family;
  readonly quantile?: number;
  /** Absent for the family's own. */
  readonly link?: LinkName;
  /** Whether a dispersion that the family takes to be 1 is estimated. */
  readonly isQuasi?: boolean;
  /** Those of an ordered y, which then counts as its index among them. */
  readonly levels?: readonly Label[];
}

export const OUTCOME_OPTIONS = [
  'family',
  'link',
  'dispersion',
  'theta',
  'power',
  'levels',
  'quantile',
];

export const QUANTILE: Rule = { text: 'strictly between 0 and 1', holds: (v) => v > 0 && v < 1 };
/** Nearer to either end, the series of the density is out of a double's range. */
const POWER: Rule = { text: 'from 1.001 to 1.999', holds: (v) => v >= 1.001 && v <= 1.999 };
export const MOST_ORDERED_LEVELS = 32;

export function contradiction(first: string, second: string, reason: string): Error {
  return splineError(
    'ERR_SPLINE_OPTION',
    `${first} and ${second} contradict each other: ${reason}`,
  );
}

export const MOST_QUANTILES = 100;

export function readQuantiles(value: unknown): Float64Array {
  const list = requireList('quantile', value, QUANTILE, MOST_QUANTILES);
  if (list.length > 0 && list.every((share, k) => k === 0 || share > list[k - 1])) return list;
  throw refusal('ERR_SPLINE_RANGE', 'quantile', 'a number, or an ascending list of them', value);
}

export function readLevels(value: unknown): Label[] | undefined {
  if (value === undefined) return undefined;
  const values = valuesOf(value, 'levels');
  const length = values.length <= MOST_ORDERED_LEVELS ? values.length : 0;
  const levels = Array.from({ length }, (_, k) => toLabel(values.at(k)));
  if (length >= 2 && levels.every(isLabel) && new Set(levels).size === length) return levels;
  const rule = `from 2 to ${MOST_ORDERED_LEVELS} distinct values of y, lowest first`;
  throw refusal('ERR_SPLINE_OPTION', 'levels', rule, value);
}

/** The names of the given options that only a Gaussian mean takes, or that a quantile does not. */
export function gaussianOptionsIn(options: Options): string[] {
  const plain: Options = { criterion: 'reml', variance: 'constant', correlation: 0 };
  return [
    'criterion',
    'variance',
    ...(options.quantile === undefined ? [] : ['correlation', 'time', 'series']),
  ].filter((name) => ![undefined, plain[name], 'auto'].includes(options[name]));
}

/** The options that only some families take, and how to tell those. */
const TAKERS: Readonly<Record<string, [what: string, (rules: FamilyRules) => unknown]>> = {
  theta: ['a theta', ({ shapeOption }) => shapeOption === 'theta'],
  power: ['a power', ({ shapeOption }) => shapeOption === 'power'],
  levels: ['levels', ({ withCuts, takesFlags }) => withCuts ?? takesFlags],
  dispersion: ['a dispersion that is otherwise fixed', ({ quasi }) => quasi],
};

export function readOutcome(
  options: Options,
): [
  Outcome,
  Pick<GamSettings, 'family' | 'link' | 'isQuasi' | 'shape' | 'moreQuantiles' | 'criterion'>,
] {
  const family = readChoice('family', options.family, FAMILIES) ?? DEFAULT_FAMILY;
  const list = isColumn(options.quantile) ? readQuantiles(options.quantile) : undefined;
  const quantile = list?.[0] ?? readNumber('quantile', options.quantile, QUANTILE);
  const theta = readNumber('theta', options.theta, POSITIVE);
  const power = readNumber('power', options.power, POWER);
  const asked = readChoice('link', options.link, LINK_NAMES);
  const isQuasi = readChoice('dispersion', options.dispersion, ['estimate']) && true;
  const levels = readLevels(options.levels);
  const criterion = readChoice('criterion', options.criterion, ['reml', 'gcv']) ?? 'reml';
  if (quantile !== undefined && family !== DEFAULT_FAMILY)
    throw contradiction('quantile', `family '${family}'`, 'a quantile assumes no family');

  const own = rulesOf({ family, quantile });
  const other = quantile === undefined ? `family '${family}'` : 'quantile';
  for (const [name, [what, takes]] of Object.entries(TAKERS)) {
    if (options[name] === undefined || takes(own)) continue;
    const takers = familiesThat(takes).map(show).join(' or ');
    throw contradiction(name, `family '${family}'`, `only ${takers} has ${what}`);
  }
  if (levels && !own.withCuts && levels.length > 2)
    throw refusal(
      'ERR_SPLINE_OPTION',
      'levels',
      `the no and the yes for family '${family}'`,
      levels,
    );
  const link = asked === own.link.name ? undefined : asked;
  if (link && !own.otherLinks[link]) {
    const links = [own.link.name, ...Object.keys(own.otherLinks)].map(show).join(' or ');
    throw contradiction(`link '${link}'`, other, `its link is ${links}`);
  }

  const outcome = { family, quantile, link, isQuasi, levels };
  const name = rulesOf(outcome).isLeastSquares ? undefined : gaussianOptionsIn(options).at(0);
  if (name === undefined)
    return [
      outcome,
      {
        family: own.name,
        link,
        isQuasi,
        shape: quantile ?? theta ?? power,
        moreQuantiles: list?.slice(1),
        criterion,
      },
    ];
  throw contradiction(
    `${name} ${isColumn(options[name]) ? '' : show(options[name])}`.trim(),
    own.isLeastSquares ? `link '${String(link)}'` : other,
    quantile !== undefined && !['criterion', 'variance'].includes(name)
      ? 'it is for means alone'
      : `it is for Gaussian means alone${own.isLeastSquares ? ', under the identity link' : ''}`,
  );
}

function indicesAmong(levels: readonly Label[]): typeof numbersOf {
  const indexOf = new Map(levels.map((label, index) => [label, index]));
  return (values, name) => {
    const at = (index: number): unknown => {
      const value = values.at(index);
      const label = toLabel(value);
      if (Number.isNaN(label)) return NaN;
      return (
        indexOf.get(label ?? NaN) ??
        unusable(values, index, () =>
          refusal('ERR_SPLINE_LEVEL', `${name}[${index}]`, `one of levels, ${show(levels)}`, value),
        )
      );
    };
    return numbersOf({ length: values.length, at, onUnusable: values.onUnusable }, name);
  };
}

const numbersInOrder: typeof numbersOf = (values, name) => {
  const first = firstPresent(values);
  if (typeof first !== 'string') return numbersOf(values, name);
  throw refusal(
    'ERR_SPLINE_OPTION',
    'levels',
    `the words of ${name} in order, such as [${show(first)}, ...], since text has no order of its own`,
    undefined,
  );
};

function measurements(values: Values, name: string): Numbers {
  const rule = words`a number or a Date (for yes or no, pass ${option('family', 'binomial')})`;
  const onUnusable = (index: number, error: () => Error): void => {
    const value = values.at(index);
    const hinted = (): Error => refusal('ERR_SPLINE_TYPE', `${name}[${index}]`, rule, value);
    unusable(values, index, typeof value === 'boolean' ? hinted : error);
  };
  return numbersOf({ ...values, onUnusable }, name);
}

/** How the values of y become numbers. */
export function converterOfY(outcome: Outcome): typeof numbersOf {
  const { takesFlags, withCuts } = rulesOf(outcome);
  if (outcome.levels) return indicesAmong(outcome.levels);
  return withCuts ? numbersInOrder : takesFlags ? sharesOrFlags : measurements;
}

// Which function of a fit the caller wants: some of its terms, a derivative, a scale.
import { refusal, show, splineError } from '../../errors.js';
import { isObject } from '../../input/values.js';
import {
  integerFrom,
  type Options,
  readChoice,
  requireAtMostOne,
  requireChoice,
  requireNumber,
} from '../../options/check.js';
import { rulesOf } from '../families/index.js';
import type { Link } from '../families/links.js';
import { option, words } from '../../words.js';
import type { GamState, ModelState } from './state.js';

export interface ViewOptions {
  /** `'response'` (default) is the scale of y, and `'link'` that on which the terms add up. */
  readonly scale?: 'response' | 'link';
  /** The names of some terms. The result is their centred sum on the link scale, from their fields alone. */
  readonly terms?: readonly string[];
  /** The names of some terms to leave out, whose fields then need not be given. The intercept stays. */
  readonly without?: readonly string[];
  /** What a level that fitting never met gets: an error, or its term's average. In a random term it always gets that. */
  readonly unknown?: 'error' | 'average';
  /** An order from 0 to 3 for each field, per unit of it. A number serves where there is one field. */
  readonly derivative?: number | Readonly<Record<string, number>>;
}

export const VIEW_OPTIONS = ['scale', 'terms', 'without', 'unknown', 'derivative'];

export interface View {
  readonly terms?: readonly number[];
  /** Beside `terms`. */
  readonly keepsIntercept?: boolean;
  readonly averagesUnknown?: boolean;
  /** An order for each column. */
  readonly derivatives?: readonly number[];
  /** Whose inverse is applied. */
  readonly link: Link['name'];
  readonly offset?: number;
  /** 1 where the view is the first derivative in the offset's own field. */
  readonly offsetSlope?: number;
}

export function termsIn(model: ModelState, view: Pick<View, 'terms'>): ModelState['terms'] {
  return view.terms?.map((index) => model.terms[index]) ?? model.terms;
}

/** The columns in which these terms are smooth or linear. */
export function numericColumns(terms: ModelState['terms']): number[] {
  const columns = terms.flatMap(({ margins, numberColumn }) => [
    ...margins.map(({ column }) => column),
    numberColumn,
  ]);
  return [...new Set(columns)].filter((column) => column !== undefined);
}

function readTermNames(option: string, value: unknown, model: ModelState): number[] | undefined {
  if (value === undefined) return undefined;
  if (!Array.isArray(value) || (value.length === 0 && option === 'terms'))
    throw refusal('ERR_SPLINE_TYPE', option, "an array of terms' names", value);
  const names = model.statistics.map(({ name }) => name);
  return [
    ...new Set(
      Array.from(value, (name: unknown, k) =>
        names.indexOf(requireChoice(`${option}[${k}]`, name, names)),
      ),
    ),
  ];
}

function readDerivatives(
  value: unknown,
  state: GamState,
  terms: ModelState['terms'],
): number[] | undefined {
  if (value === undefined || value === 0) return undefined;
  const fieldOf = (column: number): string => state.columns[column].field;
  const own = numericColumns(terms);
  if (typeof value === 'number' ? own.length !== 1 : !isObject(value) || Array.isArray(value)) {
    const example = `{ ${show(fieldOf(own[0] ?? 0))}: 1 }`;
    throw refusal(
      'ERR_SPLINE_TYPE',
      'derivative',
      `an order for each field, such as ${example}`,
      value,
    );
  }
  const all = numericColumns(state.mean.terms);
  const orders = state.columns.map(() => 0);
  for (const [field, order] of isObject(value)
    ? Object.entries(value)
    : [[fieldOf(own[0]), value] as const]) {
    requireChoice('each field of derivative', field, all.map(fieldOf));
    const name = isObject(value) ? `derivative.${field}` : 'derivative';
    for (const column of all)
      if (fieldOf(column) === field) orders[column] = requireNumber(name, order, integerFrom(0, 3));
  }
  return orders.some((order) => order > 0) ? orders : undefined;
}

export function readView(options: Options, state: GamState): View {
  requireAtMostOne(options, ['terms', 'without']);
  const without = readTermNames('without', options.without, state.mean);
  const kept = without && [...state.mean.terms.keys()].filter((term) => !without.includes(term));
  const averagesUnknown =
    readChoice('unknown', options.unknown, ['error', 'average']) === 'average';
  return {
    ...viewOf(options, state, kept),
    ...(kept && { terms: kept, keepsIntercept: true }),
    averagesUnknown,
  };
}

function viewOf(options: Options, state: GamState, kept: readonly number[] | undefined): View {
  const scale = readChoice('scale', options.scale, ['response', 'link']);
  const terms = readTermNames('terms', options.terms, state.mean);
  const derivatives = readDerivatives(
    options.derivative,
    state,
    termsIn(state.mean, { terms: terms ?? kept }),
  );
  const link = scale === 'link' ? 'identity' : rulesOf(state).link.name;
  if (terms && link !== 'identity' && scale === 'response') {
    throw splineError(
      'ERR_SPLINE_OPTION',
      "terms and scale 'response' contradict each other: terms add up on the link scale alone",
    );
  }
  if (terms) return { terms, derivatives, link: 'identity' };
  if (!derivatives) return { link, offset: state.offset };
  const order = derivatives.reduce((sum, each) => sum + each);
  const most = rulesOf(state).link.slopeAt ? 0 : 1;
  if (link !== 'identity' && order > most) {
    const rule = words`${most ? 'of the first order' : 'left out'} on the response scale of family '${state.family}' (pass ${option('scale', 'link')} for higher ones)`;
    throw refusal('ERR_SPLINE_RANGE', 'derivative', rule, options.derivative);
  }
  const { columns, offset } = state;
  const movesOffset =
    order === 1 &&
    offset !== undefined &&
    columns[derivatives.indexOf(1)].field === columns[offset].field;
  return {
    derivatives,
    link,
    offset: link === 'identity' ? undefined : offset,
    offsetSlope: movesOffset ? 1 : undefined,
  };
}

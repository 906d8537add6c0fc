// Checks the caller's terms, and turns them into those of the binding.
import type { MarginSettings, TermKind, TermSettings } from '../../../binding.js';
import { refusal } from '../../errors.js';
import { isColumn, isObject, valuesOf } from '../../input/values.js';
import { native } from '../../native.js';
import { NOT_NEGATIVE, type Options, requireAtMost, requireNumber } from '../../options/check.js';
import { requireKnownOptions } from '../../options/names.js';
import { words } from '../../words.js';
import type { ColumnSet } from './columns.js';
import { CYCLE_OPTIONS, readCycle, readShape, SHAPE_OPTIONS } from './margins.js';
import { SMOOTH_OPTIONS, withSmoothOptions } from './shapes.js';

export interface NamedTerm extends TermSettings {
  readonly name: string;
  /** Whether it is a factor only because its field holds text. */
  readonly isBare?: true;
}

/** The options of each key that can name a term. */
export const TERM_OPTIONS = {
  smooth: [...SHAPE_OPTIONS, ...SMOOTH_OPTIONS, 'by', 'lambda'],
  cycle: [...CYCLE_OPTIONS, 'by', 'lambda'],
  tensor: ['by', 'lambda'],
  interaction: ['by', 'lambda'],
  linear: [],
  factor: [],
  random: ['slope', 'lambda'],
} as const;
type TermKey = keyof typeof TERM_OPTIONS;
const KEYS = Object.keys(TERM_OPTIONS) as TermKey[];

interface ColumnUser {
  readonly margins: readonly { readonly column: number }[];
  readonly levelColumn?: number;
  readonly crossedColumn?: number;
  readonly numberColumn?: number;
}

/** Its margins, and then its levels and its number. */
export function columnsOfTerm(term: ColumnUser): number[] {
  const { margins, levelColumn, crossedColumn, numberColumn } = term;
  return [...margins.map(({ column }) => column), levelColumn, crossedColumn, numberColumn].filter(
    (column) => column !== undefined,
  );
}

/** Whether it is one effect for each level of one field. */
export const isLevelsAlone = (term: ColumnUser): boolean =>
  term.levelColumn !== undefined && columnsOfTerm(term).length === 1;

export function requireField(name: string, value: unknown): string {
  if (typeof value === 'string') return value;
  throw refusal('ERR_SPLINE_TYPE', name, "a field's name", value);
}

/**
 * One for each of `count` penalties, with NaN for those to be chosen. If the rows can add penalties,
 * a longer list is left to native code.
 */
export function readLambdas(
  name: string,
  value: unknown,
  count: number,
  mayGrow = false,
): Float64Array {
  const one = (item: unknown, label: string): number =>
    item === undefined || item === null ? NaN : requireNumber(label, item, NOT_NEGATIVE);
  if (!isColumn(value)) return new Float64Array(count).fill(one(value, name));
  const values = valuesOf(value, name);
  if (values.length < count || values.length > (mayGrow ? native.limits.gamCoefficients : count)) {
    const rule = count === 1 ? 'one number' : `a number, or ${count} of them: one for each margin`;
    throw refusal('ERR_SPLINE_LENGTH', name, rule, value);
  }
  return Float64Array.from({ length: values.length }, (_, k) => one(values.at(k), `${name}[${k}]`));
}

/** Beside `random`, a smooth or a cycle says what is random. */
function keyOf(term: Options, name: string): TermKey {
  const keys = KEYS.filter((key) => term[key] !== undefined);
  if (keys.length === 1) return keys[0];
  if (keys.length === 2 && keys[1] === 'random' && ['smooth', 'cycle'].includes(keys[0]))
    return 'random';
  if (keys.length === 0) requireKnownOptions(name, term, [...KEYS, 'name', ...TERM_OPTIONS.smooth]);
  throw refusal('ERR_SPLINE_OPTION', name, `a term with exactly one of ${KEYS.join(', ')}`, term);
}

const marginOptions = (options: Options): string[] =>
  options.cycle === undefined ? ['smooth', ...SHAPE_OPTIONS] : ['cycle', ...CYCLE_OPTIONS];

interface NamedMargin {
  readonly field: string;
  readonly name: string;
  readonly margin: MarginSettings;
}

/** What the model as a whole asks of its terms. */
export interface TermContext {
  readonly shrinksLine?: boolean;
  readonly modelsMissing?: boolean;
}

class TermReader {
  /** The fields that some term takes as levels. */
  readonly #levelFields = new Set<unknown>();

  constructor(
    private readonly columns: ColumnSet,
    terms: readonly unknown[],
    private readonly context: TermContext,
  ) {
    for (const term of terms) if (isObject(term)) this.#levelFields.add(term.factor ?? term.random);
  }

  read(term: unknown, name: string): NamedTerm {
    if (typeof term === 'string') {
      if (this.columns.holdsLabels(term, name))
        return { ...this.read({ factor: term }, name), isBare: true };
      return { ...this.read({ smooth: term }, name), mayBeLinear: true };
    }
    if (!isObject(term) || isColumn(term))
      throw refusal(
        'ERR_SPLINE_TYPE',
        name,
        "a field's name, or an object such as { smooth: 'x' }",
        term,
      );
    const key = keyOf(term, name);
    const isRandomCurve = key === 'random' && (term.smooth ?? term.cycle) !== undefined;
    const known = isRandomCurve ? [...marginOptions(term), 'lambda'] : TERM_OPTIONS[key];
    requireKnownOptions(name, term, [key, ...known, 'name']);
    const read = this.#ofKey(key, term, name);
    if (term.name === undefined) return read;
    if (typeof term.name !== 'string' || term.name === '')
      throw refusal('ERR_SPLINE_TYPE', `${name}.name`, 'a string that is not empty', term.name);
    return { ...read, name: term.name };
  }

  #ofKey(key: TermKey, term: Options, name: string): NamedTerm {
    const option = `${name}.${key}`;
    if (key === 'random') return this.#random(term, name);
    if (key === 'smooth' || key === 'cycle') {
      const own = this.#margin(term, name);
      const margin = withSmoothOptions(own.margin, term, `${name}.`);
      return this.#curves('smooth', [{ ...own, margin }], term, name);
    }
    if (key === 'tensor' || key === 'interaction')
      return this.#curves(key, this.#margins(term[key], option), term, name);
    const field = requireField(option, term[key]);
    const column = this.columns.field(field, option, key === 'factor');
    return {
      kind: key,
      name: field,
      margins: [],
      lambdas: new Float64Array(),
      [key === 'linear' ? 'numberColumn' : 'levelColumn']: column,
    };
  }

  #numbers(field: string, name: string): number {
    if (!this.columns.holdsLabels(field, name)) return this.columns.field(field, name);
    const rule = words`a field of numbers or Dates (for text or booleans use ${{ term: 'factor', field }})`;
    throw refusal('ERR_SPLINE_TYPE', name, rule, field);
  }

  #margin(options: Options, name: string): NamedMargin {
    const key = options.cycle === undefined ? 'smooth' : 'cycle';
    const field = requireField(`${name}.${key}`, options[key]);
    const column = this.#numbers(field, name);
    const shape = (key === 'cycle' ? readCycle : readShape)(options, `${name}.`);
    return {
      field,
      name: key === 'cycle' ? `${field} (${String(options.period)})` : field,
      margin: { column, ...shape },
    };
  }

  #margins(list: unknown, option: string): NamedMargin[] {
    if (!Array.isArray(list) || list.length < 2 || list.length > 3)
      throw refusal('ERR_SPLINE_OPTION', option, 'a list of two or three margins', list);
    const read = Array.from(list, (margin: unknown, k) => {
      const options = typeof margin === 'string' ? { smooth: margin } : margin;
      if (!isObject(options) || isColumn(options))
        throw refusal('ERR_SPLINE_TYPE', `${option}[${k}]`, "a field's name or a smooth", margin);
      requireKnownOptions(`${option}[${k}]`, options, marginOptions(options));
      return this.#margin(options, `${option}[${k}]`);
    });
    const names = read.map(({ name }) => name);
    if (new Set(names).size === names.length) return read;
    throw refusal('ERR_SPLINE_OPTION', option, 'margins in different fields', names);
  }

  #curves(kind: TermKind, margins: NamedMargin[], term: Options, name: string): NamedTerm {
    const { shrinksLine, modelsMissing } = this.context;
    const option = `${name}.by`;
    const by = term.by === undefined ? undefined : requireField(option, term.by);
    if (margins.some(({ field }) => field === by))
      throw refusal('ERR_SPLINE_OPTION', option, 'another field than the smooth', by);
    const isLevel =
      by !== undefined && (this.#levelFields.has(by) || this.columns.holdsLabels(by, option));
    if (by !== undefined && !isLevel && kind === 'interaction')
      throw refusal(
        'ERR_SPLINE_OPTION',
        option,
        'a field of levels; only a tensor takes a number',
        by,
      );
    const isForEach = term.lambda === 'each';
    if (isForEach && !isLevel)
      throw refusal(
        'ERR_SPLINE_OPTION',
        `${name}.lambda`,
        'a number, unless `by` has levels',
        'each',
      );
    const own = margins.map((margin) => margin.name).join(kind === 'tensor' ? '*' : ':');
    const mayGrow = [shrinksLine, modelsMissing, isLevel].includes(true);
    return {
      kind,
      name: by === undefined ? own : `${own} by ${by}`,
      margins: margins.map(({ margin }) => margin),
      lambdas: readLambdas(
        `${name}.lambda`,
        isForEach ? null : term.lambda,
        margins.length,
        mayGrow,
      ),
      ...(by !== undefined && {
        [isLevel ? 'levelColumn' : 'numberColumn']: this.columns.field(by, option, isLevel),
      }),
      ...(isForEach && { lambdaForEach: true }),
      ...(shrinksLine && { shrinksLine }),
    };
  }

  #random(term: Options, name: string): NamedTerm {
    const option = `${name}.random`;
    const given: unknown[] = Array.isArray(term.random) ? term.random : [term.random];
    if (given.length < 1 || given.length > 2 || given[0] === given[1])
      throw refusal('ERR_SPLINE_OPTION', option, 'a field, or two different ones', term.random);
    const fields = Array.from(given, (field) => requireField(option, field));
    const [levelColumn, crossedColumn] = fields.map((field) =>
      this.columns.field(field, option, true),
    );
    const curve = (term.smooth ?? term.cycle) === undefined ? undefined : this.#margin(term, name);
    const slope = term.slope === undefined ? undefined : requireField(`${name}.slope`, term.slope);
    if (curve && fields.length > 1)
      throw refusal(
        'ERR_SPLINE_OPTION',
        option,
        'one field, for a curve for each level',
        term.random,
      );
    const own = fields.join(':');
    const penalties = !curve ? 1 : curve.margin.periodic ? 2 : 3;
    return {
      kind: 'random',
      name: curve ? `${curve.name} by ${own}` : slope === undefined ? own : `${slope} by ${own}`,
      margins: curve ? [curve.margin] : [],
      levelColumn,
      crossedColumn,
      numberColumn: slope === undefined ? undefined : this.#numbers(slope, `${name}.slope`),
      lambdas: readLambdas(`${name}.lambda`, term.lambda, penalties, curve !== undefined),
    };
  }
}

/** A name that repeats gets a number, unless the caller chose it. */
function withDistinctNames(
  terms: NamedTerm[],
  given: readonly unknown[],
  option: string,
): NamedTerm[] {
  const isChosen = (index: number): boolean =>
    isObject(given[index]) && given[index].name !== undefined;
  const taken = new Set<string>();
  terms.forEach(({ name }, index) => {
    if (!isChosen(index)) return;
    if (taken.has(name))
      throw refusal(
        'ERR_SPLINE_OPTION',
        `${option}[${index}].name`,
        "unlike the other terms' names",
        name,
      );
    taken.add(name);
  });
  return terms.map((term, index) => {
    if (isChosen(index)) return term;
    let { name } = term;
    for (let count = 2; taken.has(name); count++) name = `${term.name} (${count})`;
    taken.add(name);
    return { ...term, name };
  });
}

/** The terms in order, and then a factor for each `by` of levels that has no term. */
export function readTerms(
  option: string,
  value: unknown,
  columns: ColumnSet,
  context: TermContext = {},
): NamedTerm[] {
  if (!Array.isArray(value)) throw refusal('ERR_SPLINE_TYPE', option, 'an array of terms', value);
  requireAtMost(option, value.length, native.limits.gamTerms);
  const reader = new TermReader(columns, value, context);
  const terms = Array.from(value, (term: unknown, index) =>
    reader.read(term, `${option}[${index}]`),
  );
  for (const { kind, levelColumn } of terms.slice()) {
    if (levelColumn === undefined || kind === 'random') continue;
    if (terms.some((term) => term.levelColumn === levelColumn && isLevelsAlone(term))) continue;
    terms.push(reader.read({ factor: columns.names[levelColumn] }, option));
  }
  return withDistinctNames(terms, value, option);
}

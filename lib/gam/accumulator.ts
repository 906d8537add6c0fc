// A Gaussian additive model of rows that arrive in chunks, or on other machines.
import { isDeepStrictEqual } from 'node:util';
import type { MarginSettings } from '../../binding.js';
import { refusal, show, splineError } from '../errors.js';
import { readColumns } from '../input/rows.js';
import type { Table } from '../input/types.js';
import { isObject } from '../input/values.js';
import { native } from '../native.js';
import {
  integerFrom,
  type Options,
  optionsIn,
  readChoice,
  requireNumber,
} from '../options/check.js';
import type { RowOptions } from '../options/common.js';
import { requireKnownOptions } from '../options/names.js';
import { requireSavedArray, type Saved, seal } from '../saved/envelope.js';
import type { Reading } from './columns.js';
import { GamFit } from './fit.js';
import { compareLabels, isLabel, type Label } from './labels.js';
import { gamRequest, type Request } from './request.js';
import { stateOf } from './state.js';
import { requireField } from './terms.js';
import { type LabelledSums, startsOf, Totals } from './totals.js';
import type { Term } from './types.js';

export interface GamAccumulatorOptions extends Pick<RowOptions, 'missing' | 'threads'> {
  readonly y: string;
  /** Each smooth needs its `knots` as positions, or else a `range`, over which a count is spaced evenly. */
  readonly terms: readonly Term[];
  readonly weights?: string;
  readonly offset?: string;
  readonly family?: 'gaussian';
}

const OPTIONS = ['y', 'terms', 'weights', 'offset', 'family', 'missing', 'threads'];
/** By the number of margins. Sums cannot add knots later, so these are generous. */
const DEFAULT_KNOTS = [0, 31, 10, 6];
/** Below this share of y's sum of squares, the residuals' is mostly rounding error. */
const IMPRECISE = 1e-11;

function fixedKnots({ knots, range }: MarginSettings, margins: number, name: string): Float64Array {
  if (typeof knots === 'object') return knots;
  if (!range) {
    throw splineError(
      'ERR_SPLINE_OPTION',
      `${show(name)} must have a range, or knots as positions, because an accumulator cannot look at the data first. Text needs { factor: name }`,
    );
  }
  const cells = (knots ?? DEFAULT_KNOTS[margins]) - 1;
  return Float64Array.from({ length: cells + 1 }, (_, k) =>
    k === cells ? range[1] : range[0] + ((range[1] - range[0]) * k) / cells,
  );
}

/** A deep copy in plain JSON, with dates as numbers. */
function plain(value: unknown): unknown {
  if (value instanceof Date || typeof value === 'bigint') return Number(value);
  if (!isObject(value)) return value;
  if (Symbol.iterator in value)
    return Array.from(value as Iterable<unknown>, (item) => plain(item) ?? null);
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, item]) =>
      item === undefined ? [] : [[key, plain(item)]],
    ),
  );
}

/** Sums of a table's rows, whose size does not grow with the rows. Make one with `accumulator('gam', options)`. */
export class GamAccumulator {
  readonly model = 'gam';
  readonly #options: Options;
  /** What the first rows showed of each field, which settles what a `by` means. */
  #kinds: Reading['kinds'] = new Map();
  #dates = new Set<string>();
  readonly #totals = new Totals();
  #missing = 0;

  /** @internal */
  constructor(options: Options) {
    if (options.criterion !== undefined)
      throw splineError(
        'ERR_SPLINE_OPTION',
        'criterion must be passed to fit(), not to accumulator()',
      );
    if ((options.family ?? 'gaussian') !== 'gaussian' || options.quantile !== undefined) {
      throw splineError(
        'ERR_SPLINE_OPTION',
        `an accumulator fits a Gaussian mean, since any other fit reads its rows several times; got ${show(options.family ?? { quantile: options.quantile })}. Give gamAsync a function that returns the tables`,
      );
    }
    requireKnownOptions('an accumulator of gam', options, OPTIONS);
    for (const name of ['y', 'weights'])
      if (name === 'y' || options[name] !== undefined) requireField(name, options[name]);
    this.#options = options;
    this.#request([], new Map());
    this.#options = plain(options) as Options;
    Object.freeze(this);
  }

  /** @internal */
  static restore(state: Record<string, unknown>): GamAccumulator {
    const restored = new GamAccumulator(optionsIn(JSON.parse(state.options as string)));
    restored.#missing = requireNumber('missing', state.missing, integerFrom(0));
    restored.#kinds = new Map(
      (state.kinds as [string, unknown][]).map(([field, kind]) => [field, kind === true]),
    );
    restored.#dates = new Set(state.dates as string[]);
    if (state.sums === undefined) return restored;
    const { settings } = restored.#request([], restored.#kinds);
    restored.#totals.add(checkedSums(state.sums, settings), namesOf(settings));
    return restored;
  }

  /** The rows with positive weight that have been added. */
  get n(): number {
    return this.#totals.n;
  }

  /** The rows that were left out. One outside a range is always an error. */
  get omitted(): { readonly missing: number; readonly outside: number } {
    return { missing: this.#missing, outside: 0 };
  }

  /** Adds a table's rows. If it throws, none of them has been added. */
  add(table: Table): this {
    const kinds = new Map(this.#kinds);
    const { settings, columns } = this.#request(table, kinds);
    columns.encodeNow();
    const { missing, ...sums } = native.sumGam(settings, readColumns(columns.numbers));
    const { states } = columns;
    if (sums.n > 0) {
      const labels = sums.terms.map(({ levelColumn, levels }) => {
        const known = levelColumn === undefined ? undefined : states[levelColumn].labels;
        return Array.from(levels ?? [0], (code) => (known ? known[code] : code));
      });
      this.#totals.add({ ...sums, labels }, namesOf(settings));
      this.#kinds = kinds;
      for (const { field, holdsDates } of states) if (holdsDates) this.#dates.add(field);
    }
    this.#missing += missing;
    return this;
  }

  /** Adds every table of a stream. If one is refused, those before it stay added. */
  async addAll(tables: AsyncIterable<Table> | Iterable<Table>): Promise<this> {
    if (!isObject(tables) || !(Symbol.asyncIterator in tables || Symbol.iterator in tables))
      throw refusal('ERR_SPLINE_TYPE', 'tables', 'an iterable or an async iterable', tables);
    for await (const table of tables) this.add(table);
    return this;
  }

  /** Adds the rows of another accumulator with the same settings, which is left as it is. */
  merge(other: GamAccumulator): this {
    if (!isObject(other) || !(#totals in other))
      throw refusal(
        'ERR_SPLINE_TYPE',
        'other',
        'an accumulator of gam; use loadAccumulator on a saved one',
        other,
      );
    const kinds = new Map([...other.#kinds, ...this.#kinds]);
    const [ours, theirs] = [
      this.#request([], kinds),
      other.#request([], new Map([...kinds, ...other.#kinds])),
    ];
    const sides = [ours, theirs].map(({ settings: { names, weights, offset, terms } }) => ({
      'weights and offset': [weights, offset].map((column) =>
        column === undefined ? column : names[column],
      ),
      fields: names,
      'number of terms': terms.length,
      ...Object.fromEntries(terms.map((term, j) => [`terms[${j}]`, term])),
    }));
    for (const [name, value] of Object.entries(sides[0])) {
      const differing = (sides[1] as Options)[name];
      if (isDeepStrictEqual(value, differing)) continue;
      throw splineError(
        'ERR_SPLINE_MISMATCH',
        `accumulators must have the same ${name} to be merged; this one has ${show(value)} and the other ${show(differing)}`,
      );
    }
    const sums = other.#totals.snapshot();
    if (sums) this.#totals.add(sums, namesOf(ours.settings));
    this.#kinds = kinds;
    this.#dates = new Set([...this.#dates, ...other.#dates]);
    this.#missing += other.#missing;
    return this;
  }

  /** The fit to the rows so far. More may be added afterwards. */
  fit(options?: { readonly criterion?: 'reml' | 'gcv' }): GamFit {
    const given = optionsIn(options);
    requireKnownOptions('fit', given, ['criterion']);
    const criterion = readChoice('criterion', given.criterion, ['reml', 'gcv']) ?? 'reml';
    const sums = this.#totals.snapshot();
    if (!sums)
      throw splineError(
        'ERR_SPLINE_NO_DATA',
        'a fit needs at least one row of positive weight; got no rows',
      );
    const request = this.#request([], this.#kinds);
    const { threads } = request.settings;
    const { labels, ...raw } = sums;
    const columns = request.columns.states.map((state, column) => ({
      ...state,
      labels: state.isLevel
        ? labels[sums.terms.findIndex(({ levelColumn }) => levelColumn === column)]
        : undefined,
      holdsDates: this.#dates.has(state.field) || undefined,
    }));
    const result = native.solveGam({ sums: raw, criterion, threads });
    const state = stateOf({ ...result, missing: this.#missing }, request, columns);
    const imprecise = result.deviance < IMPRECISE * result.nullDeviance;
    const message =
      'the residuals are too small beside the trend for one-pass sums to measure, so the deviance and the bands are rough. Fit in one call, or subtract the trend first';
    return new GamFit(
      imprecise
        ? { ...state, warnings: [...state.warnings, { code: 'rss-imprecise', message }] }
        : state,
      { threads },
    );
  }

  /** The settings and the sums. `loadAccumulator` restores them. */
  toJSON(): Saved {
    return seal('accumulator', {
      model: this.model,
      // As text, since terms nest more deeply than a saved form may.
      options: JSON.stringify({ ...this.#options, threads: undefined }),
      kinds: [...this.#kinds],
      dates: [...this.#dates],
      missing: this.#missing,
      sums: this.#totals.snapshot(),
    });
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Accumulator of gam: n = ${this.n}`;
  }

  #request(table: unknown, kinds: Reading['kinds']): Request {
    const request = gamRequest([table, this.#options], [], { kinds });
    const terms = request.settings.terms.map((term) => ({
      ...term,
      margins: term.margins.map((margin) => ({
        ...margin,
        knots: fixedKnots(margin, term.margins.length, term.name),
      })),
    }));
    return { ...request, settings: { ...request.settings, terms } };
  }
}

const namesOf = ({ terms }: Request['settings']): string[] => terms.map(({ name }) => name);

/** Takes the terms from the options, and only the numbers and labels from the file. */
function checkedSums(saved: unknown, settings: Request['settings']): LabelledSums {
  const sums = optionsIn(saved, 'sums') as unknown as LabelledSums;
  const terms = settings.terms.map(({ kind, levelColumn, numberColumn, lambdas, margins }, j) => {
    const labels: readonly Label[] = sums.labels[j];
    const ascends = labels.every(
      (label, k) => isLabel(label) && (k === 0 || compareLabels(labels[k - 1], label) < 0),
    );
    if (
      !ascends ||
      labels.length === 0 ||
      (levelColumn === undefined && !isDeepStrictEqual(labels, [0]))
    )
      throw refusal('ERR_SPLINE_FORMAT', `labels[${j}]`, 'distinct levels in order', labels);
    return {
      ...{ kind, levelColumn, numberColumn, lambdas },
      margins: margins.map(({ column, periodic, knots }) => ({
        column,
        periodic,
        knots: knots as Float64Array,
      })),
      levels: levelColumn === undefined ? undefined : Float64Array.from(labels.keys()),
      ...(kind === 'linear' && {
        centre: requireSavedArray('a centre', Float64Array.of(sums.terms[j].centre ?? NaN))[0],
        scale: 1,
      }),
    };
  });
  const random = terms.findIndex(({ kind }) => kind === 'random');
  const checked = {
    ...sums,
    terms,
    eliminated: random < 0 ? undefined : random,
    n: requireNumber('n', sums.n, integerFrom(1)),
  };
  const side = startsOf(checked)[terms.length] + 1;
  const levels = random < 0 ? 0 : sums.labels[random].length;
  requireSavedArray('centre', Float64Array.of(sums.centre));
  requireSavedArray('levelProducts', sums.levelProducts, (side + 1) * levels);
  requireSavedArray('columnSums', sums.columnSums, side - 1 + levels);
  const [weight] = requireSavedArray('products', sums.products, side * side);
  if (!(weight > 0)) throw refusal('ERR_SPLINE_FORMAT', 'the total weight', 'above 0', weight);
  return checked;
}

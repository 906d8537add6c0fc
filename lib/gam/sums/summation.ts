// The sums behind an accumulator of gam.
import type { MarginSettings, Tally } from '../../../binding.js';
import { refusal, show, splineError } from '../../errors.js';
import { readColumns } from '../../input/rows.js';
import { isObject } from '../../input/values.js';
import type { Summation } from '../../models/model.js';
import { native } from '../../native.js';
import {
  FINITE,
  integerFrom,
  type Options,
  optionsIn,
  readChoice,
  readNumber,
  requireNumber,
} from '../../options/check.js';
import { requireKnownOptions } from '../../options/names.js';
import { requireSavedArray } from '../../saved/envelope.js';
import { DEFAULT_FAMILY, familiesThat } from '../families/index.js';
import { buildFit } from '../findings/build.js';
import type { Reading } from '../request/columns.js';
import { compareLabels, isLabel, type Label } from '../request/labels.js';
import { gamRequest, type Request } from '../request/request.js';
import { isLevelsAlone, requireField } from '../request/terms.js';
import type { GamFit } from '../result/fit.js';
import { isDeepStrictEqual } from '../../platform.js';
import { requireSummable } from './summable.js';
import { type LabelledSums, startsOf, Totals } from './totals.js';

const OPTIONS = ['y', 'terms', 'weights', 'offset', 'family', 'missing', 'select', 'threads'];
/** By the number of margins. Sums cannot add knots later, so these are generous. */
const DEFAULT_KNOTS = [0, 31, 10, 6];

const needsRows = (what: string): Error =>
  splineError(
    'ERR_SPLINE_OPTION',
    `an accumulator cannot fit ${what}, since it cannot look at the data first. Give gamAsync a function that returns the tables`,
  );

function fixedKnots(margin: MarginSettings, margins: number, name: string): Float64Array {
  const { knots, transform, period } = margin;
  if (typeof knots === 'object') return knots;
  const range = period === undefined ? margin.range : [0, period];
  if (!range) {
    throw splineError(
      'ERR_SPLINE_OPTION',
      `${show(name)} must have a range, or knots as positions, because an accumulator cannot look at the data first. Text needs { factor: name }`,
    );
  }
  const cells = (knots ?? DEFAULT_KNOTS[margins]) - 1;
  return Float64Array.from({ length: cells + 1 }, (_, k) =>
    k === cells
      ? range[1]
      : transform === 'log'
        ? range[0] * (range[1] / range[0]) ** (k / cells)
        : range[0] + ((range[1] - range[0]) * k) / cells,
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

export class GamSummation implements Summation<GamFit> {
  readonly itemsName = 'tables';
  readonly #options: Options;
  /** What the first rows showed of each field, which settles what a `by` means. */
  #kinds: Reading['kinds'] = new Map();
  #dates = new Set<string>();
  readonly #totals = new Totals();

  constructor(options: Options) {
    if (options.criterion !== undefined)
      throw splineError(
        'ERR_SPLINE_OPTION',
        'criterion must be passed to fit(), not to accumulator()',
      );
    const able: unknown[] = familiesThat(({ isLeastSquares }) => isLeastSquares);
    if (!able.includes(options.family ?? DEFAULT_FAMILY) || options.quantile !== undefined) {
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
  }

  static restore(state: Record<string, unknown>): GamSummation {
    const restored = new GamSummation(optionsIn(JSON.parse(state.options as string)));
    restored.#kinds = new Map(
      (state.kinds as [string, unknown][]).map(([field, kind]) => [field, kind === true]),
    );
    restored.#dates = new Set(state.dates as string[]);
    if (state.sums === undefined) return restored;
    const { settings } = restored.#request([], restored.#kinds);
    restored.#totals.add(checkedSums(state.sums, settings), namesOf(settings));
    return restored;
  }

  get n(): number {
    return this.#totals.n;
  }

  argumentsIn(table: unknown): unknown[] {
    return [table];
  }

  add([table]: readonly unknown[]): Tally {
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
    return { missing, outside: 0 };
  }

  settingsBeside(other: this): readonly [Options, Options] {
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
      ...Object.fromEntries(
        terms.map((term, j) => [`terms[${j}]`, { ...term, isBare: undefined }]),
      ),
    }));
    return [sides[0], sides[1]];
  }

  merge(other: this): void {
    const kinds = new Map([...other.#kinds, ...this.#kinds]);
    const sums = other.#totals.snapshot();
    if (sums) this.#totals.add(sums, namesOf(this.#request([], kinds).settings));
    this.#kinds = kinds;
    this.#dates = new Set([...this.#dates, ...other.#dates]);
  }

  fit(given: Options, { missing }: Tally): GamFit | undefined {
    requireKnownOptions('fit', given, ['criterion']);
    const criterion = readChoice('criterion', given.criterion, ['reml', 'gcv']) ?? 'reml';
    const sums = this.#totals.snapshot();
    if (!sums) return undefined;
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
    return buildFit({ ...result, missing }, { ...request, isFromSums: true }, columns);
  }

  save(): object {
    return {
      // As text, since terms nest more deeply than a saved form may.
      options: JSON.stringify({ ...this.#options, threads: undefined }),
      kinds: [...this.#kinds],
      dates: [...this.#dates],
      sums: this.#totals.snapshot(),
    };
  }

  #request(table: unknown, kinds: Reading['kinds']): Request {
    const request = gamRequest([table, this.#options], [], { kinds });
    requireSummable(request.settings.terms, needsRows);
    if (request.settings.modelsMissing) throw needsRows("missing: 'model'");
    const crowded = request.settings.terms.find(
      (term) => term.kind === 'random' && !isLevelsAlone(term),
    );
    if (crowded)
      throw needsRows(`the random slopes, curves or combinations of ${show(crowded.name)}`);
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
  const terms = settings.terms.map((term, j) => {
    const { kind, levelColumn, numberColumn, lambdas, margins, shrinksLine, lambdaForEach } = term;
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
    const first = settings.terms.findIndex((other) => other.levelColumn === levelColumn);
    if (!isDeepStrictEqual(labels, sums.labels[first]))
      throw refusal('ERR_SPLINE_FORMAT', `labels[${j}]`, `the same as labels[${first}]`, labels);
    return {
      ...{ kind, levelColumn, numberColumn, lambdas, shrinksLine, lambdaForEach },
      margins: margins.map((margin) => ({
        ...margin,
        range: undefined,
        knots: margin.knots as Float64Array,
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
  // Sums that were saved without it cannot recover it. It is only a constant of the AIC.
  return { ...checked, logWeights: readNumber('logWeights', sums.logWeights, FINITE) ?? 0 };
}

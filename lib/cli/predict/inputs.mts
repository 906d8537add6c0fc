// The columns that saved fits read, and the way from a batch of them to a call of `interval`.
import { FitBase } from '../../fits/base.js';
import type { Interval } from '../../fits/types.js';
import type { GamFit } from '../../gam/result/fit.js';
import type { Label } from '../../gam/request/labels.js';
import { codesIn, labelOf, MISSING_CODE } from '../../gam/result/levels.js';
import type { GamState } from '../../gam/result/state.js';
import { dimensionsOf, type DrawnFit, drawsAs, isAdditive, rangesOf } from '../../models/traits.js';
import { type Options, requireChoice } from '../../options/check.js';
import type { XType } from '../../files/cells/value-types.mjs';
import { counted } from '../../files/failure.mjs';
import { usageError } from '../failure.mjs';
import type { Batch } from '../../files/read/batch.mjs';
import type { Columns } from '../saved.mjs';

export interface Input {
  readonly name: string;
  /** What an additive fit calls it. */
  readonly field?: string;
  /** Undefined if the library saved the fit, and any type will do. */
  readonly type: XType | undefined;
  /** Of all the fits together, if it has levels. */
  readonly levels?: readonly Label[];
  /** The same as text, if some are not numbers. A batch then holds their indices. */
  readonly labels?: readonly string[];
  /** Whether a value that is no level has a prediction too, as in a random term. */
  readonly isOpen?: boolean;
  /** Where a grid goes for this fit: over a range, or to these values of a batch. */
  spanIn(fit: DrawnFit): { range: readonly [number, number] } | { values: readonly number[] };
}

export interface Inputs {
  readonly list: readonly Input[];
  /** A batch, as this fit's `predict` takes it. */
  argumentOf(fit: DrawnFit, x: Batch): unknown;
  interval(fit: DrawnFit, x: Batch): Interval;
  /** Those of `interval`, as the library takes them. */
  readonly options: Options;
}

const intervalOf = (fit: DrawnFit, x: unknown, options: Options): Interval =>
  (fit.interval.bind(fit) as (x: unknown, options: Options) => Interval)(x, options);

interface Levelled extends Omit<Input, 'name' | 'type'> {
  /** A batch's column, as this fit takes it. */
  argumentFor(fit: DrawnFit, values: Float64Array): unknown;
}

/** `levelsIn` gives one fit's levels. A level of one group may have had no rows in another. */
function levelled(
  fits: readonly DrawnFit[],
  levelsIn: (fit: DrawnFit) => readonly Label[],
  isOpen = false,
): Levelled {
  const levels = [...new Set(fits.flatMap(levelsIn))];
  const labels = levels.some((level) => typeof level !== 'number') ? levels.map(String) : undefined;
  const indexOf = new Map(labels && levels.map((level, index) => [level, index]));
  const known = new Map<DrawnFit, ReadonlySet<Label>>();
  // Longer than every level, so that it is none of them.
  const stranger = '?'.repeat(
    1 + (labels ?? []).reduce((most, { length }) => Math.max(most, length), 0),
  );
  return {
    levels,
    labels,
    isOpen,
    spanIn: (fit: DrawnFit) => ({
      // A group's own model may have left the field out.
      values: (levelsIn(fit).length > 0 ? levelsIn(fit) : levels).map(
        (level) => indexOf.get(level) ?? Number(level),
      ),
    }),
    argumentFor(fit: DrawnFit, values: Float64Array): unknown {
      const own = known.get(fit) ?? new Set(levelsIn(fit));
      known.set(fit, own);
      if (!labels) return isOpen ? values : values.map((value) => (own.has(value) ? value : NaN));
      return Array.from(values, (index) => {
        if (own.has(levels[index])) return levels[index];
        return isOpen && !Number.isNaN(index) ? stranger : null;
      });
    },
  };
}

function classicInputs(
  fits: readonly DrawnFit[],
  saved: Columns | undefined,
  options: Options,
): Inputs {
  const dimensions = dimensionsOf(fits[0]);
  const steps = drawsAs(fits[0], 'steps')
    ? levelled(fits, (fit) => (drawsAs(fit, 'steps') ? fit.levels : []))
    : undefined;
  const argumentOf: Inputs['argumentOf'] = (fit, x) =>
    steps?.argumentFor(fit, x[0]) ?? (x.length > 1 ? x : x[0]);
  return {
    argumentOf,
    options,
    list: Array.from({ length: dimensions }, (_, axis) => ({
      name: saved?.x[axis].name ?? (dimensions > 1 ? `x${axis + 1}` : 'x'),
      type: saved?.x[axis].type,
      spanIn: (fit) => ({ range: rangesOf(fit as Parameters<typeof rangesOf>[0])[axis] }),
      ...steps,
    })),
    interval: (fit, x) => intervalOf(fit, argumentOf(fit, x), options),
  };
}

/** Those that these terms have met in a field, but for a missing value. */
function levelsOfField(fit: GamFit, field: string, chosen: GamFit['terms']): Label[] {
  const { mean, logVariance, columns } = FitBase.stateOf(fit) as GamState;
  const described = [...fit.terms, ...fit.varianceTerms];
  const column = columns.findIndex((own) => own.isLevel && own.field === field);
  const codes = [...mean.terms, ...(logVariance?.terms ?? [])]
    .map((term, j) => (chosen.includes(described[j]) ? codesIn(term, column) : undefined))
    .find(Boolean);
  return [...(codes ?? [])].flatMap((code) =>
    code === MISSING_CODE ? [] : labelOf(columns[column], code),
  );
}

/** Only the fields that the chosen terms and the kind of band need. */
function additiveInputs(
  fits: readonly GamFit[],
  saved: Columns | undefined,
  given: Options,
): Inputs {
  const [first] = fits;
  const names = first.terms.map(({ name }) => name);
  const chosen = (given.terms as string[] | undefined)?.map((name) =>
    requireChoice('--terms', name, names),
  );
  const termsOf = (fit: DrawnFit, field?: string): GamFit['terms'] =>
    isAdditive(fit)
      ? [
          ...fit.terms.filter(({ name }) => chosen?.includes(name) ?? true),
          ...(given.kind === 'prediction' ? fit.varianceTerms : []),
        ].filter(({ fields }) => field === undefined || fields.includes(field))
      : [];
  const offset = chosen ? undefined : first.offset;
  // autoGam chooses the fields of each group apart.
  const all = new Map(
    fits.flatMap((fit) =>
      fit.fields.map((field) => [field.name, { ...field, user: fit }] as const),
    ),
  );
  const fields = [...all.values()].filter(
    ({ name, user }) => name === offset || termsOf(user, name).length > 0,
  );
  if (fields.length === 0) throw usageError('the fit has only an intercept, so it reads no column');
  const list = fields.map(({ name: field, type, range, user }) => {
    const column = saved?.x.find((each) => each.field === field);
    const levelsIn = (fit: DrawnFit): Label[] =>
      levelsOfField(fit as GamFit, field, termsOf(fit, field));
    const isOpen = termsOf(user, field).every(({ kind, levels }) => !levels || kind === 'random');
    // A number with a curve is read as a number, though a random term has its values as levels.
    const hasLevels = levelsIn(user).length > 0 && !(isOpen && range);
    const levels = hasLevels ? levelled(fits, levelsIn, isOpen) : undefined;
    return {
      field,
      name: column?.name ?? field,
      type: column?.type ?? (type === 'date' ? type : undefined),
      spanIn(fit: DrawnFit) {
        const own = (fit as GamFit).fields.find(({ name }) => name === field)?.range;
        // An offset is held where it adds nothing, and a multiplier where it changes nothing.
        return own ? { range: own } : { values: [Number(field !== offset)] };
      },
      ...levels,
    };
  });
  const orders =
    given.derivative === undefined ? undefined : [given.derivative as number | number[]].flat();
  if (orders && orders.length !== list.length && given.derivative !== 0)
    throw usageError(
      `--derivative must give ${counted(list.length, 'order')}, one for each of ${list.map(({ name }) => name).join(', ')}; got ${orders.join(',')}`,
    );
  const derivative =
    orders &&
    Object.fromEntries(orders.flatMap((order, k) => (order === 0 ? [] : [[list[k].field, order]])));
  const argumentOf: Inputs['argumentOf'] = (fit, x) =>
    Object.fromEntries(
      list.map((input, k) => [input.field, input.argumentFor?.(fit, x[k]) ?? x[k]]),
    );
  const options = { ...given, derivative };
  const interval: Inputs['interval'] = (fit, x) => intervalOf(fit, argumentOf(fit, x), options);
  return { list, argumentOf, interval, options };
}

export function inputsOf(
  fits: readonly DrawnFit[],
  saved: Columns | undefined,
  given: Options,
): Inputs {
  const options = Object.fromEntries(
    Object.entries(given).filter(([, value]) => value !== undefined),
  );
  return fits.every(isAdditive)
    ? additiveInputs(fits, saved, options)
    : classicInputs(fits, saved, options);
}

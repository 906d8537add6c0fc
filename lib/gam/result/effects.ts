// One term as a table: its fields on a grid, and the fit there with the other terms at their average.
import type { FittedMargin, FittedTerm } from '../../../binding.js';
import { show, splineError } from '../../errors.js';
import { readBand } from '../../fits/band-options.js';
import { evenGrid } from '../../fits/dense.js';
import type { Interval } from '../../fits/types.js';
import { DAY } from '../../input/units.js';
import {
  integerFrom,
  optionsIn,
  readNumber,
  requireAtMost,
  requireChoice,
} from '../../options/check.js';
import { requireKnownOptions } from '../../options/names.js';
import { rulesOf } from '../families/index.js';
import { LINKS } from '../families/links.js';
import type { Label } from '../request/labels.js';
import type { GamEvaluator } from './evaluator.js';
import { codesOfLevels, labelOf, MISSING_CODE } from './levels.js';
import type { GamState } from './state.js';
import { readView } from './view.js';

export interface EffectOptions {
  /** `'response'` (default) is the scale of y, and `'link'` that on which the terms add up. */
  readonly scale?: 'response' | 'link';
  /** Along each field that holds numbers. Default 100 for a curve, and 30 or 12 for a surface. */
  readonly points?: number;
  /** The band's coverage. Default 0.95. */
  readonly level?: number;
}

/** Besides these three, a column for each of the term's fields. A missing level is null. */
export type EffectTable = Record<'fit' | 'lower' | 'upper', Float64Array> &
  Record<string, Float64Array | (Label | null)[]>;

const RESULTS = ['fit', 'lower', 'upper'];
const DEFAULT_POINTS = [100, 100, 30, 12];
const MOST_ROWS = 10_000_000;
const TURN_DAYS = { day: 1, week: 7, year: 365 };
/** A midnight, a Monday and a New Year's Day. */
const TURN_START = Date.UTC(2001, 0, 1);

/** Values of some columns that go together, as the two levels of a combination do. */
interface Axis {
  readonly columns: readonly number[];
  readonly values: readonly (readonly number[])[];
}

const along = (column: number, values: Iterable<number>): Axis => ({
  columns: [column],
  values: Array.from(values, (value) => [value]),
});

function gridOf(margin: FittedMargin, points: number): Iterable<number> {
  const { knots, cycle, period = 1, clockChanges, clockOffsets, transform } = margin;
  if (cycle === 'number') return evenGrid(0, period, points);
  if (cycle) {
    const changes = clockChanges?.filter((time) => time <= TURN_START).length ?? 0;
    const start = TURN_START - (clockOffsets?.[changes] ?? 0);
    return evenGrid(start, start + TURN_DAYS[cycle] * DAY, points);
  }
  const last = knots.length - 1;
  if (!transform) return evenGrid(knots[0], knots[last], points);
  // Most of a skewed field's rows would fall between two even points, so these follow its knots.
  return Array.from(evenGrid(0, last, points), (place) => {
    const cell = Math.min(Math.floor(place), last - 1);
    return (cell + 1 - place) * knots[cell] + (place - cell) * knots[cell + 1];
  });
}

export function levelAxes(term: FittedTerm): Axis[] {
  const columns = [term.levelColumn ?? [], term.crossedColumn ?? []].flat();
  const values = codesOfLevels(term).map((codes) =>
    codes.map((code) => (code === MISSING_CODE ? NaN : code)),
  );
  return columns.length > 0 ? [{ columns, values }] : [];
}

function axesOf({ ranges }: GamState, term: FittedTerm, points: number): Axis[] {
  const { margins, numberColumn: column, centre = 0, scale = 1 } = term;
  const axes = [...new Set(margins.map((margin) => margin.column))].map((own) => {
    // Margins in one field, as in a cycle that drifts, cannot be crossed. They share the longest grid.
    const sharing = margins.filter((margin) => margin.column === own);
    const grids = sharing.map((margin) =>
      Array.from(gridOf(margin, Math.min(points ** sharing.length, MOST_ROWS))),
    );
    const spanOf = (grid: readonly number[]): number => grid[grid.length - 1] - grid[0];
    return along(
      own,
      grids.reduce((a, b) => (spanOf(b) > spanOf(a) ? b : a)),
    );
  });
  if (column === undefined || margins.some((margin) => margin.column === column))
    return [...axes, ...levelAxes(term)];
  const [low, high] = ranges?.subarray(2 * column) ?? [centre - 0.5 / scale, centre + 0.5 / scale];
  const numbers = margins.length > 0 ? [centre] : evenGrid(low, high, points);
  return [...axes, along(column, numbers), ...levelAxes(term)];
}

/** Every combination, as the fit's columns. The first axis varies fastest. */
export function crossed(state: GamState, axes: readonly Axis[]): Float64Array[] {
  const rows = axes.reduce((count, { values }) => count * values.length, 1);
  requireAtMost("the rows of an effect's table (lessen points)", rows, MOST_ROWS);
  const columns = new Array<Float64Array>(state.columns.length).fill(new Float64Array(rows));
  let stride = 1;
  for (const { columns: own, values } of axes) {
    own.forEach((column, k) => {
      columns[column] = columns[column].map(
        (_, row) => values[Math.floor(row / stride) % values.length][k],
      );
    });
    stride *= values.length;
  }
  return columns;
}

/** Terms average 0 over the rows, but for a smooth times a number. A fit that was saved without its average takes that of its grid. */
function averageOf(state: GamState, evaluator: GamEvaluator, index: number): number {
  const term = state.mean.terms[index];
  if (term.numberColumn === undefined || term.margins.length === 0) return 0;
  const { average } = state.mean.statistics[index];
  if (average !== undefined) return average;
  const axes = axesOf(state, term, DEFAULT_POINTS[term.margins.length]);
  const { fit } = evaluator.values({ terms: [index], link: 'identity' }, crossed(state, axes));
  return fit.reduce((sum, value) => sum + value) / fit.length;
}

/**
 * The posterior variance of the mean of a random term's effects. The rows cannot tell that mean from
 * the intercept, so it keeps its prior, dispersion / (lambda levels), and is independent of their sum.
 */
function varianceOfMean(
  { kind, margins, numberColumn, lambdas, levels }: FittedTerm,
  dispersion: number,
): number {
  if (kind !== 'random' || numberColumn !== undefined || !levels) return 0;
  // A random curve's second lambda is that of its height.
  const lambda = lambdas[margins.length];
  return lambda > 0 ? dispersion / (lambda * levels.length) : 0;
}

/** From the intercept plus the `kept` terms, on the link scale, to the fit with the other terms at their average. */
export function withOthersAveraged(
  state: GamState,
  evaluator: GamEvaluator,
  kept: readonly number[],
): (eta: Pick<Interval, 'fit'> & Partial<Interval>, meanAt: (eta: number) => number) => Interval {
  const others = [...state.mean.terms.keys()].filter((j) => !kept.includes(j));
  const shift = others.reduce((sum, j) => sum + averageOf(state, evaluator, j), 0);
  const spare = others.reduce(
    (sum, j) => sum + varianceOfMean(state.mean.terms[j], state.dispersion),
    0,
  );
  const none = new Float64Array(0);
  return ({ fit, se = none, lower = none, upper = none }, meanAt) => {
    const shares = se.map((error) =>
      error > 0 ? Math.sqrt(Math.max(0, 1 - spare / error ** 2)) : 1,
    );
    const at = (i: number, step: number): number => meanAt(fit[i] + shift + shares[i] * step);
    return {
      fit: fit.map((eta) => meanAt(eta + shift)),
      se: se.map((error, i) => (at(i, error) - at(i, -error)) / 2),
      lower: lower.map((end, i) => at(i, end - fit[i])),
      upper: upper.map((end, i) => at(i, end - fit[i])),
    };
  };
}

export function effectTable(
  state: GamState,
  evaluator: GamEvaluator,
  name: unknown,
  given: unknown,
): EffectTable {
  const options = optionsIn(given);
  requireKnownOptions('effect', options, ['scale', 'points', 'level']);
  const names = state.mean.statistics.map((term) => term.name);
  const index = names.indexOf(requireChoice("the term's name", name, names));
  const term = state.mean.terms[index];
  const points =
    readNumber('points', options.points, integerFrom(2, 100_000)) ??
    DEFAULT_POINTS[term.margins.length];
  const { link } = readView({ scale: options.scale }, state);
  const band = evaluator.band(evaluator.pointwiseMultiplier(readBand(options).level), false);

  const axes = axesOf(state, term, points);
  const columns = crossed(state, axes);
  const eta = evaluator.values(
    { terms: [index], keepsIntercept: true, link: 'identity' },
    columns,
    { band },
  );
  const { meanAt } = link === 'identity' ? LINKS.identity : rulesOf(state).link;
  const { fit, lower, upper } = withOthersAveraged(state, evaluator, [index])(eta, meanAt);

  const fields = axes
    .flatMap((axis) => axis.columns)
    .map((column) => {
      const own = state.columns[column];
      if (RESULTS.includes(own.field))
        throw splineError(
          'ERR_SPLINE_UNAVAILABLE',
          `effect() needs fields that are not named ${RESULTS.join(', ')}, as its results are; got ${show(own.field)}. Use interval(table, { without })`,
        );
      const labels = (): (Label | null)[] =>
        Array.from(columns[column], (code) => (Number.isNaN(code) ? null : labelOf(own, code)));
      return [own.field, own.isLevel ? labels() : columns[column]] as const;
    });
  return { ...Object.fromEntries(fields), fit, lower, upper };
}

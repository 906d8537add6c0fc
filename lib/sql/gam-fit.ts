// Fits an additive model to the joint cells that an engine sends. They are ordinary weighted rows, that
// also say how many rows they stand for, and how much y varied among those.
import type { GamResult } from '../../binding.js';
import { splineError } from '../errors.js';
import { logGamma } from '../fits/special.js';
import type { GamFit } from '../gam/fit.js';
import type { Label } from '../gam/labels.js';
import { gamRequest } from '../gam/request.js';
import { buildFit } from '../gam/run.js';
import { valuesOf } from '../input/values.js';
import { native } from '../native.js';
import { FINITE, type Options } from '../options/check.js';
import { runInBackground } from '../run/background.js';
import { Pacer } from '../run/turns.js';
import { type Fault, isOutside, rowsChanged } from './faults.js';
import { findGamColumns, type GamSource } from './gam-columns.js';
import { readGamRequest, type SqlFamily } from './gam-request.js';
import { gamCellStatement, gamRangeStatement, type Ranges } from './gam-statements.js';
import { type CellReader, readCells, scan } from './passes.js';
import type { SqlRunner } from './session.js';

/** The range of each key that is rounded, and faults for rows that have left those that were read. */
async function findRanges(source: GamSource): Promise<{ ranges: Ranges; faults: Fault[] }> {
  const rounded = source.keys.filter(({ rounding }) => rounding > 0);
  const ranges = new Map(
    rounded.flatMap(({ name, range }) => (range ? [[name, range] as const] : [])),
  );
  const open = rounded.filter(({ range }) => !range);
  const faults = [...source.faults];
  if (open.length === 0) return { ranges, faults };
  const sql = gamRangeStatement(
    source,
    open.map(({ name }) => name),
  );
  const { unused } = await scan(source, sql, faults, (row) => {
    for (const { name } of open)
      ranges.set(name, [row.number(`min${name}`, FINITE), row.number(`max${name}`, FINITE)]);
  });
  unused.tally();
  for (const { name, label } of open) {
    const [min, max] = ranges.get(name) ?? [];
    if (min === undefined || max === undefined) throw unused.noRows();
    if (min === max) ranges.delete(name);
    faults.push({
      column: name,
      test: isOutside(source.request.dialect, [min, max]),
      error: (count) => rowsChanged(label, [min, max], count, 'Give its term a range'),
    });
  }
  return { ranges, faults };
}

/** What the cells hold besides their counts, weights and means. */
interface Extras {
  readonly keys: Label[][];
  /** Unlike the pieces' own, these are measured from 0, so a mean of zeros stays 0. */
  readonly means: number[];
  readonly within: number[];
  entropy: number;
  constant: number;
}

function cellReader(
  source: GamSource,
  faults: readonly Fault[],
  ranges: Ranges,
): CellReader<Extras> {
  const isGaussian = source.request.family === 'gaussian';
  return {
    ...{
      faults,
      dimensions: 1,
      weighted: source.request.weights !== undefined,
      refines: isGaussian,
    },
    statement: (width) => gamCellStatement(source, faults, ranges, width),
    requireFew(cells) {
      if (cells <= native.limits.gamCells) return;
      throw splineError(
        'ERR_SPLINE_LIMIT',
        `the joint cells of the terms' fields must number at most ${native.limits.gamCells}; got ${cells}. ` +
          'Give the smooths a coarser rounding, round the linear terms and the offset in a query, or give gamAsync a function that streams the rows',
      );
    },
    start: () => ({
      keys: source.keys.map(() => []),
      means: [],
      within: [],
      entropy: 0,
      constant: 0,
    }),
    // Cells are numbered, not merged: any way of pooling rows with equal keys gives the same fit.
    keyOf(row, extras, { weight, centre, total, squares, low, high }) {
      source.keys.forEach(({ name, rounding, fromText }, k) => {
        const [min, max] = ranges.get(name) ?? [];
        const value = fromText ? fromText(row.text(name)) : row.number(name, FINITE) + 0;
        const share = Number(value) * rounding;
        extras.keys[k].push(
          min === undefined || max === undefined
            ? value
            : share >= 1
              ? max
              : Math.min(max, min + share * (max - min)),
        );
      });
      extras.means.push(Math.min(high, Math.max(low, centre + total / weight)));
      if (!isGaussian) {
        extras.entropy += row.number('entropy', FINITE);
        extras.constant += row.number('constant', FINITE);
      }
      return [extras.within.push(low < high ? Math.max(squares - (total / weight) * total, 0) : 0)];
    },
  };
}

const yLogY = (y: number): number => (y > 0 ? y * Math.log(y) : 0);
const ENTROPY: Record<Exclude<SqlFamily, 'gaussian'>, (y: number) => number> = {
  binomial: (y) => yLogY(y) + yLogY(1 - y),
  poisson: yLogY,
  gamma: (y) => -Math.log(y),
};

/** Adds what the rows within the cells add to the deviances, and works out the likelihood again. */
function forRows(
  result: GamResult,
  family: SqlFamily,
  extras: Extras,
  cells: Record<'y' | 'weight' | 'count', Float64Array>,
): GamResult {
  if (family === 'gaussian') return result;
  const { y, weight, count } = cells;
  const sum = (term: (i: number) => number): number =>
    y.reduce((total, _, i) => total + term(i), 0);
  const within = Math.max(2 * (extras.entropy - sum((i) => weight[i] * ENTROPY[family](y[i]))), 0);
  const deviance = result.deviance + within;
  const unit = family === 'gamma' ? Math.max(deviance / result.n, 1e-300) : 1;
  // A gamma row's term is not linear in its weight, so each row is given its cell's mean weight.
  const ofGamma = (shape: number): number => shape * (Math.log(shape) - 1) - logGamma(shape);
  const saturated =
    family === 'gamma'
      ? sum((i) => count[i] * ofGamma(weight[i] / count[i] / unit))
      : extras.entropy - (family === 'poisson' ? sum((i) => weight[i] * y[i]) : 0);
  return {
    ...result,
    deviance,
    nullDeviance: result.nullDeviance + within,
    minusTwoLogLikelihood: deviance / unit - 2 * (saturated - extras.constant),
    hasShares: weight.some((total, i) => total > count[i]),
  };
}

export async function fitGamSql(runner: SqlRunner, options: Options): Promise<GamFit> {
  const sql = readGamRequest(options);
  const source = await findGamColumns(runner, sql);
  const { ranges, faults } = await findRanges(source);
  const { cells, tally, extras } = await readCells(source, cellReader(source, faults, ranges));
  const { weight, count } = cells;
  const y = Float64Array.from(extras.means);
  const within =
    sql.family === 'gaussian'
      ? y.map((_, i) => (i === 0 ? cells.within : 0))
      : Float64Array.from(extras.within);

  const table = Object.fromEntries<unknown>([
    ...source.keys.map(({ field }, k) => [field, extras.keys[k]] as const),
    [sql.y, y],
  ]);
  const request = gamRequest([table, { ...sql.options, weights: weight }], [], {
    kinds: source.kinds,
  });
  const { columns } = request;
  const [counts, squares] = Object.entries({ count, within }).map(([name, values]) =>
    columns.add(valuesOf(values, name), name),
  );
  await new Pacer(undefined).run(columns.encode(2 ** 13));
  const settings = {
    ...request.settings,
    names: columns.names,
    pooling: { count: counts, within: squares },
  };
  const result = await runInBackground({
    operation: 'fitGam',
    settings,
    columns: columns.numbers,
    signal: undefined,
  });

  const dated = new Set(source.keys.flatMap(({ field, holdsDates }) => (holdsDates ? field : [])));
  const states = columns.states.map((state) => ({
    ...state,
    holdsDates: dated.has(state.field) || undefined,
  }));
  const whole = {
    ...forRows(result, sql.family, extras, { y, weight, count }),
    missing: tally.missing,
  };
  // The cells' weights are the rows' only if those had any.
  const weights = sql.weights === undefined ? undefined : request.settings.weights;
  return buildFit(
    whole,
    { ...request, settings: { ...request.settings, weights } },
    undefined,
    states,
  );
}

// Writes the statements that pool rows into the joint cells of an additive model.
//
// Rows of one cell share their mean. So their deviance is that of the cell's mean y, plus
//
//   2 (sum w s(y) - W s(mean y)),   s(y) = y log y + (1 - y) log(1 - y), y log y, or -log y
//
// for the binomial, Poisson and gamma, whatever the fit. A cell sends the sum of w s(y) as `entropy`,
// and the rest of its log-likelihood as `constant`.
import type { Dialect } from './dialects.js';
import type { Fault } from './faults.js';
import type { GamSource } from './gam-columns.js';
import type { SqlFamily } from './gam-request.js';
import {
  checkedRows,
  type Expressions,
  roundHalfEven,
  sumsOfY,
  valueOrExample,
  whereUsed,
} from './statements.js';

export type Ranges = ReadonlyMap<string, readonly [min: number, max: number]>;

/** The engines refuse the log of 0, where it is only ever multiplied by 0. */
const logOf = ({ literal }: Dialect, value: string): string =>
  `ln(greatest(${value}, ${literal(1e-300)}))`;

/** log(k!), by Stirling's series at k + 9. PostgreSQL has no gamma function. */
function logFactorial({ literal }: Dialect, k: string): string {
  const z = `(${k} + 9)`;
  const risen = [1, 2, 3, 4, 5, 6, 7, 8].map((step) => `(${k} + ${step})`).join(' * ');
  const series = `(${literal(1 / 12)} - (${literal(1 / 360)} - ${literal(1 / 1260)} / ${z} / ${z}) / ${z} / ${z}) / ${z}`;
  return `((${k} + ${literal(8.5)}) * ln(${z}) - ${z} + ${literal(0.5 * Math.log(2 * Math.PI))} + ${series} - ln(${risen}))`;
}

function likelihoodSums(
  dialect: Dialect,
  family: SqlFamily,
  y: string,
  w: string | undefined,
): Expressions {
  const { product } = dialect;
  const weighted = (value: string): string => `sum(${w ? product(w, value) : value})`;
  const entropy = (value: string): string => product(value, logOf(dialect, value));
  if (family === 'gamma')
    return {
      entropy: weighted(`(0 - ${logOf(dialect, y)})`),
      constant: `sum(${logOf(dialect, y)})`,
    };
  if (family === 'poisson')
    return { entropy: weighted(entropy(y)), constant: weighted(logFactorial(dialect, y)) };
  if (family === 'gaussian') return {};
  const trials = w ?? dialect.literal(1);
  const [yes, no] = [y, `(1 - ${y})`].map((share) => logFactorial(dialect, product(trials, share)));
  // Most rows are a yes or a no, which add nothing, and spare the engine five logarithms.
  const ofShares = (value: string): string =>
    dialect.choose([[`${y} > 0 AND ${y} < 1`, value]], dialect.literal(0));
  return {
    entropy: weighted(ofShares(`(${entropy(y)} + ${entropy(`(1 - ${y})`)})`)),
    constant: `sum(${ofShares(`${yes} + ${no} - ${logFactorial(dialect, trials)}`)})`,
  };
}

/** For each status: `count`, an example of any fault in `low`, and each of these keys' `min` and `max`. */
export function gamRangeStatement(source: GamSource, names: readonly string[]): string {
  const { dialect } = source.request;
  const statement = checkedRows(source, source.values, source.faults);
  const row = statement.values;
  const used = statement.step({
    status: row.status,
    shown: valueOrExample(dialect, dialect.literal(0), row, source.faults),
    ...Object.fromEntries(names.map((name) => [name, whereUsed(dialect, row)(row[name])])),
  });
  const ends = names.flatMap((name) =>
    ['min', 'max'].map((end) => [`${end}${name}`, `${end}(${used[name]})`] as const),
  );
  return statement.grouped(
    { status: used.status },
    { low: `min(${used.shown})`, high: `max(${used.shown})`, ...Object.fromEntries(ends) },
  );
}

/** As cellStatement, with each key by its name, and the sums for the likelihood. */
export function gamCellStatement(
  source: GamSource,
  faults: readonly Fault[],
  ranges: Ranges,
  width?: number,
): string {
  const { dialect, family, weights } = source.request;
  const { literal } = dialect;
  const statement = checkedRows(source, source.values, faults);
  const row = statement.values;
  const ifUsed = whereUsed(dialect, row);
  const positions = source.keys.map(({ name, rounding, fromText }) => {
    const [min, max] = ranges.get(name) ?? [];
    if (min === undefined || max === undefined)
      return [name, ifUsed(row[name], fromText && "''")] as const;
    return [
      name,
      ifUsed(`(${row[name]} - ${literal(min)}) / ${literal(max - min)} / ${literal(rounding)}`),
    ] as const;
  });
  const used = statement.step({
    status: row.status,
    ...Object.fromEntries(positions),
    ...(weights !== undefined && { w: ifUsed(row.w) }),
    y: ifUsed(row.y),
    shown: valueOrExample(dialect, row.y, row, faults),
  });
  const keys = source.keys.map(
    ({ name }) =>
      [name, ranges.has(name) ? roundHalfEven(dialect, used[name]) : used[name]] as const,
  );
  const { band, sums } = sumsOfY(dialect, used, width);
  return statement.grouped(
    { status: used.status, ...Object.fromEntries(keys), ...band },
    {
      ...sums,
      ...likelihoodSums(dialect, family, used.y, weights === undefined ? undefined : used.w),
    },
  );
}

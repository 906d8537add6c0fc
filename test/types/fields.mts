// A fit is typed by its table's fields. Compiled, never run; a line after @ts-expect-error must fail.
import * as splines from 'smoothsplines';

const { autoGam, autoGamAsync, autoSpline, crossValidate, gam, gamAsync, loadFit } = splines;
interface Flight {
  hour: number;
  carrier: string;
  stops: string[];
  delay: number;
}
interface Plain {
  hour: number;
  day: Date;
}
declare const rows: Flight[];
declare const plain: Plain;
const [row] = rows;
const x = new Float64Array(9);
const fit = gam(rows, { y: 'delay', terms: ['hour', { factor: 'carrier' }] });
const auto = autoGam(rows, { y: 'delay' });
const fan = gam(rows, { y: 'delay', terms: ['hour'], quantile: [0.1, 0.9] });

// A row of an interface is one row.
fit.predict(row) satisfies number;
auto.interval(row).lower satisfies number;
fit.compare(row, rows[1]).upper satisfies number;
fit.noise(row) satisfies number;
fan.predict(row) satisfies number[];
loadFit('', 'gam').predict(plain) satisfies number;
// @ts-expect-error A number has no items.
export const item: unknown = fit.predict(row)[0];

// Options in a const.
const options = { y: 'delay', terms: ['hour', { factor: 'carrier' }], family: 'gamma' };
gam(rows, options).predict(plain) satisfies number;
(await gamAsync(rows, { ...options, signal: AbortSignal.abort() })).predict(
  rows,
) satisfies Float64Array;
crossValidate('gam', rows, { ...options, folds: 3 }) satisfies splines.CrossValidation;
const several = { y: (one: Flight) => one.delay, terms: [{ smooth: 'hour' }], quantile: [0.5] };
gam(rows, several).predict(rows) satisfies Float64Array[];
const automatic = { y: 'delay', fields: ['hour'], interactions: 0 };
autoGam(rows, automatic).plan satisfies splines.Plan;
(await autoGamAsync(rows, automatic)).plan satisfies splines.Plan;
const mistyped = { y: 'delay', terms: 'hour' };
// @ts-expect-error Their shape is still checked.
gam(rows, mistyped);
// @ts-expect-error And a literal's options are.
gam(rows, { y: 'delay', terms: ['hour'], famly: 'gamma' });
// @ts-expect-error So they are for autoGam.
autoGam(rows, { y: 'delay', feilds: ['hour'] });
// @ts-expect-error And its y.
autoGam(rows, { y: 'dealy' });

// @ts-expect-error A misspelt field: in a row,
fit.predict({ huor: 1, carrier: 'a' });
// @ts-expect-error in columns,
fit.interval({ hour: x, carier: 'a' });
// @ts-expect-error in an array of rows,
fit.predict([{ huor: 1, carrier: 'a' }]);
// @ts-expect-error in a comparison,
fit.compare(row, { huor: 1, carrier: 'a' });
// @ts-expect-error for autoGam,
auto.predict({ huor: 1, carrier: 'a' });
// @ts-expect-error for autoSpline,
autoSpline(rows, { x: 'hour', y: 'delay' }).predict({ huor: 1 });
// @ts-expect-error for quantiles,
fan.predict({ huor: 1 });
// @ts-expect-error for a table of columns,
gam({ a: x, b: x }, { y: 'b', terms: ['a'] }).predict({ aa: 1 });
// @ts-expect-error after options in a const,
gam(rows, options).predict({ huor: 1, carrier: 'a' });
// @ts-expect-error and in the background.
(await gamAsync(rows, { y: 'delay', terms: ['hour'] })).predict({ huor: 1 });

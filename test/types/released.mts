// Programs that compiled and worked before fits were typed by their fields. Compiled, never run.
import * as splines from 'smoothsplines';
import { toSvg } from 'smoothsplines/plot';

const { autoGam, autoSpline, gam, gamAsync, loadFit } = splines;
interface Flight {
  hour: number;
  length: number;
  carrier: string;
  id: string;
  delay: number;
}
declare const rows: Flight[];
const x = new Float64Array(9);
const fit = gam(rows, { y: 'delay', terms: ['hour', { factor: 'carrier' }] });
const auto = autoGam(rows, { y: 'delay' });
const curve = autoSpline(rows, { x: 'length', y: 'delay' });

// Further fields, and fewer.
fit.predict({ hour: 1, carrier: 'a', note: 'new' }) satisfies number;
fit.predict({ ...rows[0], note: 'new' }) satisfies number;
fit.predict([{ hour: 1, carrier: 'a', note: 'new' }]) satisfies Float64Array;
fit.predict({ hour: x, carrier: 'a', note: x }) satisfies Float64Array;
fit.predict({ hour: 1 }, { terms: ['hour'] }) satisfies number;
fit.interval({ hour: x, carrier: 'a', w: x }, { kind: 'prediction', weights: 'w' })
  .fit satisfies Float64Array;
auto.predict({ hour: 1, length: 2, carrier: 'a' }) satisfies number;
auto.predict({ hour: 1, length: 2, carrier: 'a', id: '', note: 1 }) satisfies number;
declare const others: { hour: number; gate: string }[];
fit.predict(others, { without: ['carrier'] }) satisfies Float64Array;
fit.predict(others[0], { without: ['carrier'] }) satisfies number;
auto.predict(others.map((row) => ({ ...row, length: 2, carrier: 'a' }))) satisfies Float64Array;

// Other types than the table's, and types that say little.
fit.predict({ hour: 1n, carrier: null }) satisfies number;
fit.predict({ ['hour' as string]: 1 }) satisfies number;
fit.predict({ ['hour' as string]: x }) satisfies Float64Array;
fit.predict({} as Record<string, Float64Array>) satisfies Float64Array;
fit.predict({} as Record<string, number>) satisfies number;
fit.predict({} as object) satisfies Float64Array;
fit.predict({} as splines.Table) satisfies Float64Array;
fit.predict({} as Record<string, unknown>) satisfies Float64Array;
fit.predict([] as Record<string, unknown>[]) satisfies Float64Array;
fit.predict(JSON.parse('')).toFixed();
declare const arrow: { numRows: 1; schema: { fields: [] }; get(index: number): Flight };
fit.predict(arrow) satisfies Float64Array;
curve.predict(x) satisfies Float64Array;
curve.predict([1, 2]) satisfies Float64Array;
curve.predict(new Date()) satisfies number;
fit.compare({ hour: 1, carrier: 'a' }, rows).fit satisfies Float64Array;

// Generic functions.
export const fitted = <T extends splines.Table>(table: T, options: splines.GamOptions<T>) =>
  gam(table, options).predict(table)[0];
export const atOne = <Row extends object>(table: Row[], options: splines.GamOptions<Row[]>) =>
  gam(table, options).predict({ hour: 1 }).toFixed();
export const byAccessor = <Row extends { y: number }>(table: Row[]) =>
  gam(table, { y: (row) => row.y, terms: [] }).predict(table)[0];
export const first = <T extends splines.Table>(table: T) => fit.predict(table)[0];
export const each = <Row extends object>(table: Row[]) => auto.predict(table)[0];
gam<Flight[]>(rows, { y: 'delay', terms: ['hour'] }).predict({ hour: 1, note: 1 });
autoGam<Flight[]>(rows, { y: 'delay' }).predict({ hour: 1 });
const declared: splines.GamOptions<Flight[]> = { y: 'delay', terms: ['hour'] };
gam(rows, declared).predict({ hour: 1, note: 1 }) satisfies number;

export const through = <Fit extends splines.GamFit>(one: Fit) => one.predict(rows)[0];
export const bound = fit.predict.bind(fit)({ hour: 1, carrier: 'a' }).toFixed();

// Fits of several types together.
const longer = await gamAsync(rows, { y: 'delay', terms: ['hour', 'length'] });
const elsewhere = gam({ a: x, b: x }, { y: 'b', terms: ['a'] });
[fit, longer, curve].map((one) => one.predict(rows)[0]);
[fit, auto].map((one) => one.predict({ hour: 1, length: 2, carrier: 'a' }).toFixed());
(fit.aic < longer.aic ? fit : longer).predict(rows) satisfies Float64Array;
for (const one of Object.values({ fit, longer })) one.interval(rows).fit satisfies Float64Array;
for (const one of [fit, longer] as const) one.predict(rows) satisfies Float64Array;
for (const one of Object.values({ fit, elsewhere, auto, saved: loadFit('', 'gam') }))
  one.predict({ a: 1, hour: 1, length: 2, carrier: 'a' }) satisfies number;
export const all: splines.GamFit[] = [fit, auto, elsewhere];
export let best = fit;
best = longer;
best = elsewhere;
best = loadFit('', 'gam');
toSvg(new Map([['a', fit] as const]));
toSvg(gam(rows, { y: 'delay', terms: ['hour'], quantile: [0.1, 0.9] }));
gam(rows, auto.plan).predict(rows) satisfies Float64Array;
const unknownFit: unknown = fit;
if (unknownFit instanceof splines.GamFit) {
  unknownFit.predict({ hour: 1 }) satisfies number;
  unknownFit.predict({ hour: x }) satisfies Float64Array;
}

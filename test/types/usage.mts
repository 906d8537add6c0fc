// Compiled, never run. A line after @ts-expect-error must fail to compile.
import * as splines from 'smoothsplines';

const { accumulator, bigSpline, bigTps, fitGroups, loadFit, ordSpline, smoothSpline } = splines;
const [x, y] = [new Float64Array(9), [1, null, new Date()]];
const rows = [{ hour: 1, delay: 2, carrier: 'a' }];

bigSpline(x, y, { df: 4, type: 'periodic', range: [0, 24] }).predict(1) satisfies number;
bigSpline(rows, { x: 'hour', y: (row) => row.delay }).predict(x) satisfies Float64Array;
bigTps([x, x], y).predict([0.5, 0.5], { derivative: [1, 0] }) satisfies number;
bigTps([x, x], y).interval([x, x]).upper satisfies Float64Array;
ordSpline(['a', 'b'], y, { levels: ['a', 'b'], monotone: true }).predict('a') satisfies number;
smoothSpline(y, { spar: 0.5 }).cells?.leverage satisfies Float64Array | undefined;
smoothSpline(x, y, { monotone: 'decreasing', criterion: 'loocv' });
(await splines.smoothSplineAsync(x, y, { signal: AbortSignal.abort() })).spar satisfies number;
accumulator('bigTps', { rounding: 0.1 }).add([x, x], y).fit({ df: 5 }) satisfies splines.BigTpsFit;
fitGroups('ordSpline', x, y, ['a']).fits satisfies Map<string, splines.OrdSplineFit>;
const named = { x: 'hour', y: 'delay', group: 'carrier' } as const;
fitGroups('bigSpline', rows, { x: 'hour', y: (row) => row.delay, group: 'carrier' })
  .fits satisfies Map<string, splines.BigSplineFit>;
[...(await splines.fitGroupsAsync('bigSpline', rows, named)).fits.keys()] satisfies string[];
[
  ...fitGroups('bigSpline', rows, { ...named, group: (row) => row.hour }).fits.keys(),
] satisfies number[];
[
  ...fitGroups('bigSpline', { hour: x, delay: x, carrier: ['a'] }, named).errors.keys(),
] satisfies string[];
fitGroups('bigSpline', rows, named).fits.get(rows.at(0)?.carrier)?.lambda satisfies
  number | undefined;
fitGroups<'bigSpline', typeof rows, string>('bigSpline', rows, named).fits satisfies Map<
  string,
  unknown
>;
const loaded = loadFit('');
if (loaded.model === 'smoothSpline') loaded.spar satisfies number;
loaded.lambda satisfies number;
loaded satisfies splines.AnyFit;
loaded.predict(2) satisfies number;
loaded.predict(x, { derivative: 1 }) satisfies Float64Array;
loaded.predict({ hour: x, carrier: 'a' }) satisfies Float64Array;
loaded.interval(new Date(), { level: 0.9 }).upper satisfies number;
const either = loadFit('') as splines.AnyFit | splines.GamFit;
if (either instanceof splines.GamFit) either.terms satisfies readonly splines.FittedTerm[];
else either.lambda satisfies number;

const [point, sites] = [
  [0.5, 0.5],
  [x, x],
];
bigTps([x, x], y, { standardize: true, knots: 'all' }).predict(point) satisfies number;
bigTps(sites, y).interval(point).se satisfies number;
bigTps(rows, { x: ['hour', (row) => row.delay], y: 'delay' }).predict(point) satisfies number;
(await splines.bigTpsAsync([x, x, x], y)).predict(sites) satisfies Float64Array;
bigTps(x, y).predict(point) satisfies Float64Array;
smoothSpline(x, y).interval(x, { kind: 'prediction', weights: x }).se satisfies Float64Array;
smoothSpline(x, y).crossings(0, { derivative: 1 }) satisfies Float64Array;
splines.autoSpline(x, y).extrema() satisfies splines.Extremum[];

// @ts-expect-error A point gives one number.
bigTps([x, x], y).predict(point) satisfies Float64Array;
// @ts-expect-error lambda and df contradict each other.
bigSpline(x, y, { lambda: 1, df: 4 });
// @ts-expect-error So they do in the table form.
bigSpline(rows, { x: 'hour', y: 'delay', lambda: 1, df: 4 });
// @ts-expect-error spar and df contradict each other.
smoothSpline(x, y, { spar: 1, df: 4 });
// @ts-expect-error REML is not defined under a constraint.
ordSpline(x, y, { monotone: true, criterion: 'reml' });
// @ts-expect-error Leave-one-out is smoothSpline's alone.
bigSpline(x, y, { criterion: 'loocv' });
// @ts-expect-error Strings are never parsed.
bigSpline(['1'], y);
// @ts-expect-error The row has no such field.
bigSpline(rows, { x: 'hour', y: (row) => row.distance });
// @ts-expect-error The range must be fixed beforehand.
accumulator('bigSpline', {});

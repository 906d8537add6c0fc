// The time of one blocking call.
import { basisPoly, bigSpline, bigTps, ordSpline, runtimeInfo, smoothSpline } from 'smoothsplines';
import { native } from '../dist/native.js';
import { runScenario } from '../test/support/child.mjs';
import { column, grid, sine, surface, wave } from '../test/support/data.mjs';
import { fastest, table } from './measure.mjs';

const EXACT = { rounding: false };
const first = (n, ...columns) => columns.map((values) => values.subarray(0, n));
/** The same noise about the curve at other x. */
const movedTo = ({ x, y }, moved) => [
  moved,
  y.map((value, i) => value - wave(x[i]) + wave(moved[i])),
];

export function fits() {
  const row = table('One call', 'Call', 'Rows', 'ms');
  const data = sine(1e7, { noise: 1 });
  const { x, y } = data;
  const sorted = movedTo(data, grid(1e7));
  const sortedMillion = movedTo({ x, y: y.subarray(0, 1e6) }, grid(1e6));
  const levels = movedTo(
    data,
    x.map((u) => Math.ceil(100 * u) / 100),
  );
  const [plane, space] = [surface(1e7), surface(1e6, 3)];
  const fit = bigSpline(x, y);
  const out = x.slice();
  const all = { knots: 'all', tolerance: 0 };
  for (const [name, rows, work] of [
    ['`out.set(x)`, for scale', '1e7', () => out.set(x)],
    ['`bigSpline`', '1e7', () => bigSpline(x, y)],
    ['`bigSpline`, sorted x', '1e7', () => bigSpline(...sorted)],
    ['`bigSpline`, exact', '1e7', () => bigSpline(x, y, EXACT)],
    ['`bigSpline`, exact, sorted x', '1e7', () => bigSpline(...sorted, EXACT)],
    ["`bigSpline`, `knots: 'auto'`", '1e7', () => bigSpline(x, y, { knots: 'auto' })],
    ['`predict` into `out`', '1e7', () => fit.predict(x, { out })],
    ['`interval`', '1e7', () => fit.interval(x)],
    ['`ordSpline`, 100 levels', '1e7', () => ordSpline(...levels)],
    ['`ordSpline`, every x a level', '1e6', () => ordSpline(...first(1e6, x, y))],
    ['`smoothSpline`', '1e3', () => smoothSpline(...first(1e3, x, y))],
    ['`smoothSpline`', '1e6', () => smoothSpline(...first(1e6, x, y))],
    ['`smoothSpline`', '1e7', () => smoothSpline(x, y)],
    ['`smoothSpline`, sorted x', '1e6', () => smoothSpline(...sortedMillion)],
    [
      "`smoothSpline`, `knots: 'auto'`",
      '1e6',
      () => smoothSpline(...first(1e6, x, y), { knots: 'auto' }),
    ],
    [
      '`smoothSpline`, monotone',
      '1e6',
      () => smoothSpline(...first(1e6, x, y), { monotone: true }),
    ],
    ['`smoothSpline`, a knot at every x', '1e6', () => smoothSpline(...first(1e6, x, y), all)],
    ['`smoothSpline`, the same, sorted x', '1e6', () => smoothSpline(...sortedMillion, all)],
    [
      '`bigTps`, 2-D, 100 knots',
      '1e6',
      () => bigTps(first(1e6, ...plane.x), plane.y.subarray(0, 1e6)),
    ],
    ['`bigTps`, 3-D, 200 knots', '1e6', () => bigTps(space.x, space.y)],
    ['`bigTps`, 2-D, `rounding: 0.01`', '1e7', () => bigTps(plane.x, plane.y, { rounding: 0.01 })],
    ['`basisPoly`, 30 knots', '1e6', () => basisPoly(x.subarray(0, 1e6), grid(30, 0.01, 0.99))],
  ]) {
    row(name, rows, fastest(work));
  }
}

export function variations() {
  const row = table('bigSpline on 1e7 rows, varied', 'Variation', 'Rounded, ms', 'Exact, ms');
  const data = sine(1e7, { noise: 1 });
  const { x, y, weights } = data;
  const time = (name, columns, options) =>
    row(
      name,
      ...[{}, EXACT].map((form) => fastest(() => bigSpline(...columns, { ...form, ...options }))),
    );
  time('none', [x, y]);
  time('weights', [x, y], { weights });
  time("`missing: 'omit'`, none missing", [x, y], { missing: 'omit' });
  time("`missing: 'omit'`, 1% missing", [x, y.map((value, i) => (i % 100 ? value : NaN))], {
    missing: 'omit',
  });
  time(
    '12 distinct x',
    movedTo(
      data,
      x.map((u) => Math.floor(12 * u) / 12),
    ),
  );
  time(
    'skewed x (u^8)',
    movedTo(
      data,
      x.map((u) => u ** 8),
    ),
  );
  time(
    '`Float32Array`',
    [x, y].map((values) => Float32Array.from(values)),
  );
  time(
    'plain arrays',
    [x, y].map((values) => Array.from(values)),
  );
  const withNulls = Array.from(y, (value, i) => (i % 100 ? value : null));
  time('plain arrays, 1% null', [Array.from(x), withNulls], { missing: 'omit' });
  time('100 knots', [x, y], { knots: 100 });
  time('500 knots', [x, y], { knots: 500 });
  time('one thread', [x, y], { threads: 1 });
  const { simd: best } = runtimeInfo();
  for (const simd of ['avx2', 'baseline'])
    if (native.configure({ simd }).simd !== best) time(`forced ${simd}`, [x, y]);
  native.configure({ simd: best });
  time('only 100 rows', first(100, x, y));
}

export async function growth() {
  const row = table(
    'Growth with the rows',
    'Call',
    '1e6, ms',
    '1e7, ms',
    '1e8, ms',
    'Added MB at 1e7',
    'Added MB at 1e8',
  );
  const { x, y } = sine(1e8, { noise: 1 });
  const second = column(1e8, (i) => x[1e8 - 1 - i]);
  const api = { bigSpline, smoothSpline, bigTps };
  for (const [name, fitter, options, dimensions = 1] of [
    ['`bigSpline`', 'bigSpline', {}],
    ['`bigSpline`, exact', 'bigSpline', EXACT],
    ['`smoothSpline`', 'smoothSpline', {}],
    ['`bigTps`, 2-D', 'bigTps', {}, 2],
  ]) {
    const times = [1e6, 1e7, 1e8].map((n) => {
      const [a, b, response] = first(n, x, second, y);
      return fastest(() => api[fitter](dimensions > 1 ? [a, b] : a, response, options));
    });
    const added = [];
    for (const n of [1e7, 1e8])
      added.push(
        Number(
          await runScenario('added-memory', [JSON.stringify({ fitter, n, dimensions, options })]),
        ),
      );
    row(name, ...times, ...added);
  }
}

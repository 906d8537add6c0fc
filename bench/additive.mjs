// gam and autoSpline: each kind of model, as the rows grow, on less hardware, and in the background.
import { autoSpline, autoSplineAsync, gam, gamAsync, runtimeInfo } from 'smoothsplines';
import { native } from '../dist/native.js';
import { column, random, wave } from '../test/support/data.mjs';
import { logistic, mapTable } from '../test/support/gam-data.mjs';
import { fastest, fastestAsync, table } from './measure.mjs';

const smooths = (fields, knots = 20) => [...fields].map((smooth) => ({ smooth, knots }));
const FOUR = smooths('abcd');
const MODELS = {
  '`gam`, four smooths of 20 knots': { terms: FOUR },
  'the same, with automatic knots': { terms: [...'abcd'] },
  'a 10 by 10 tensor and two smooths': { terms: [{ tensor: smooths('ab', 10) }, ...smooths('cd')] },
  'four smooths and 300 random levels': { terms: [...FOUR, { random: 'g' }] },
  'four smooths, binomial': { terms: FOUR, y: 'yes', family: 'binomial' },
  '`autoSpline`': { x: 'a' },
  '`autoSpline`, quantile 0.95': { x: 'a', quantile: 0.95 },
};

function made(n) {
  const { uniform, normal } = random(1);
  const [a, b, c, d] = [0, 1, 2, 3].map(() => column(n, uniform));
  const link = (i) => wave(a[i]) + b[i] ** 2 + Math.exp(-30 * (c[i] - 0.4) ** 2);
  const [g, yes] = [new Int32Array(n), new Uint8Array(n)];
  for (let i = 0; i < n; i++) {
    g[i] = 300 * uniform();
    yes[i] = Number(uniform() < logistic(link(i)));
  }
  return { a, b, c, d, g, yes, y: column(n, (i) => link(i) + normal()) };
}

export async function additive() {
  const row = table(
    'gam and autoSpline, in ms',
    'Model',
    '1e3 rows',
    '1e6',
    '1e7',
    '1e8',
    '1e6, one thread',
    '1e6, AVX2',
    '1e7, async',
  );
  const all = made(1e8);
  const first = (n) => mapTable(all, (values) => values.subarray(0, n));
  const { simd: best } = runtimeInfo();
  for (const [name, model] of Object.entries(MODELS)) {
    const options = { y: 'y', ...model };
    const [blocking, background] = model.x ? [autoSpline, autoSplineAsync] : [gam, gamAsync];
    const time = (n, more) => fastest(() => blocking(first(n), { ...options, ...more }));
    const times = [time(1e3), time(1e6), time(1e7), time(1e8), time(1e6, { threads: 1 })];
    const narrower = native.configure({ simd: 'avx2' }).simd === 'avx2' ? time(1e6) : '';
    native.configure({ simd: best });
    row(name, ...times, narrower, await fastestAsync(() => background(first(1e7), options)));
  }
}

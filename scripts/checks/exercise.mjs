// Puts an installed copy through its main jobs, on any runtime, and prints one line of JSON.
// It is copied into the project that installed the package, with test/support and test/reference.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { assertClose, refused } from './test/support/assertions.mjs';
import { referenceCases } from './test/support/reference-cases.mjs';

// Enough rows to be shared among threads.
const x = Float64Array.from({ length: 600_000 }, (_, i) => (i * 0.6180339887498949) % 1);
const y = x.map((value, i) => Math.sin(6 * value) + 0.3 * Math.sin(i * 1.7));
const at = [0.1, 0.5, 0.9];
const curveOf = (fit) => [...fit.predict(at)];

async function fitBothWays(api) {
  const curve = curveOf(api.bigSpline(x, y, { rounding: false }));
  assert.deepEqual(curveOf(await api.bigSplineAsync(x, y, { rounding: false })), curve);
  return curve;
}

async function fitInWorker() {
  const worker = new Worker(new URL(import.meta.url));
  const [[curve], [code]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
  assert.equal(code, 0);
  return curve;
}

async function main() {
  // First, so that the addon's only user ends while its threads are idle.
  const fromWorker = await fitInWorker();
  const api = await import('smoothsplines');
  const require = createRequire(import.meta.url);
  for (const name of Object.keys(api))
    assert.equal(require('smoothsplines')[name], api[name], name);

  const curve = await fitBothWays(api);
  const truth = at.map((value) => Math.sin(6 * value));
  assertClose(curve, truth, 0.01, 'the curve');
  assert.deepEqual(fromWorker, curve);
  assert.deepEqual(curveOf(api.bigSpline(x, y, { rounding: false, threads: 1 })), curve);

  // Small inputs with many knots, where the solvers need the most stack.
  const [few, other, heights] = [x, y, x.map((value) => value * value)].map((column) =>
    column.subarray(0, 2000),
  );
  for (const [name, ...args] of [
    ['bigSpline', few, other, { knots: 200, rounding: false }],
    ['bigSpline', few, other, { knots: 200, rounding: false, lambda: 0 }],
    ['smoothSpline', few, other],
    ['autoSpline', few, other],
    ['gam', { few, other, heights }, { y: 'other', terms: [{ tensor: ['few', 'heights'] }] }],
    ['bigTps', [few, other], heights, { knots: 200 }],
    ['ordSpline', few.map((value) => Math.round(40 * value)), other],
  ]) {
    const background = await api[`${name}Async`](...args);
    assert.deepEqual(background.fitted(), api[name](...args).fitted(), name);
  }

  // The kernels of the additive models, on enough rows for their threads and their samples.
  const median = await api.autoSplineAsync(x, y, { quantile: 0.5 });
  assertClose(curveOf(median), truth, 0.02, 'the median');
  const table = { x, z: x.toReversed(), y: y.map((value) => Number(value > 0)) };
  const options = {
    y: 'y',
    terms: [{ smooth: 'x', knots: 8 }, { linear: 'z' }],
    family: 'poisson',
  };
  assert.deepEqual(
    (await api.gamAsync(table, options)).coefficients,
    api.gam(table, options).coefficients,
  );
  assert.deepEqual(curveOf(api.bigSpline([...x], [...y])), curveOf(api.bigSpline(x, y)));

  // A C++ exception has to unwind, on this thread and on a background one.
  const broken = y.slice().fill(Infinity, -1);
  assert.throws(() => api.bigSpline(x, broken), refused('RANGE'));
  await assert.rejects(api.bigSplineAsync(x, broken), refused('RANGE'));

  const cases = referenceCases(api);
  for (const { title, check } of cases) {
    try {
      check();
    } catch (cause) {
      throw new Error(`${title}: ${cause.message}`, { cause });
    }
  }

  const { toSvg } = await import('smoothsplines/plot');
  assert.match(toSvg(api.bigSpline(x.subarray(0, 500), y.subarray(0, 500))), /<svg[^]*<\/svg>/);

  const addon = Object.keys(require.cache).find((path) => path.endsWith('.node'));
  const { platform, arch, versions } = process;
  const report = { platform, arch, versions, addon, cases: cases.length, ...api.runtimeInfo() };
  console.log(JSON.stringify(report));
}

if (isMainThread) await main();
else parentPort.postMessage(await fitBothWays(await import('smoothsplines')));

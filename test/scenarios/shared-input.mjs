// A worker scribbles on shared columns while they are read in place.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { random, sine } from '../support/data.mjs';
import { quickOrLong } from '../support/form.mjs';

// The only refusals that the scribbles can deserve. A far x that is gone by the next pass leaves a
// range in which all the rows share one cell, which is DEGENERATE.
const ABOUT_THE_ROWS = ['MISSING', 'RANGE', 'INPUT_CHANGED', 'DEGENERATE'].map(
  (code) => `ERR_SPLINE_${code}`,
);

if (isMainThread) {
  const api = await import('smoothsplines');
  // Float64Arrays are read in place, and a long Float32Array is widened again on every pass.
  const [Type, n] =
    process.argv[2] === 'narrow' ? [Float32Array, 540_000] : [Float64Array, 150_000];
  const data = sine(n);
  const x = new Type(new SharedArrayBuffer(n * Type.BYTES_PER_ELEMENT));
  x.set(data.x);
  const fitted = api.smoothSpline(data.x, data.y);
  const all = [
    () => api.bigSpline(x, data.y),
    () => api.bigSpline(x, data.y, { rounding: false, missing: 'omit' }),
    () => api.smoothSpline(x, data.y, { missing: 'omit' }),
    () => api.smoothSpline(x, data.y),
    () => api.ordSpline(x, data.y),
    () => api.bigTps([x, data.y], data.y, { knots: 9, rounding: 0.01 }),
    () => api.bigTps(x, data.y, { knots: 9 }),
    () => fitted.interval(x),
    () => api.basisPoly(x, [0.2, 0.7]),
  ];
  // The narrow column has to be long, which makes the later calls slow.
  const calls = Type === Float32Array ? quickOrLong(all.slice(0, 2), all) : all;
  const results = () => calls.map((call) => call()).map((got) => got.rss ?? got.se ?? got.data);
  const undisturbed = results();

  const worker = new Worker(new URL(import.meta.url), { workerData: x });
  await once(worker, 'message');
  for (let round = 0; round < quickOrLong(1.5e5, 1.5e6) / n; round++) {
    for (const call of calls) {
      try {
        call();
      } catch (error) {
        if (!ABOUT_THE_ROWS.includes(error.code)) throw error;
      }
    }
  }
  await worker.terminate();

  assert.notDeepEqual(x, Type.from(data.x), 'the worker wrote nothing');
  x.set(data.x);
  assert.deepEqual(results(), undisturbed);
  console.log('survived');
} else {
  const { uniform } = random(0);
  const wild = [NaN, Infinity, -1e300, 1e9, -5];
  for (let k = 0; ; k++) {
    if (k === 1) parentPort.postMessage('scribbling');
    const i = Math.floor(uniform() * workerData.length);
    workerData[i] = wild[k % wild.length];
    workerData[i] = uniform();
  }
}

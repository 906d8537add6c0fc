// Makes many fits of every kind, some refused and some aborted, and prints the memory after each tenth.
import { createRequire } from 'node:module';
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as api from 'smoothsplines';
import { samples, someX } from '../support/samples.mjs';

const total = Number(process.argv[2]);
const bytesInUse = createRequire(import.meta.url)(process.argv[3]);
const all = Object.values(samples(200));
const uses = [
  ({ fit, x }) => fit().interval(someX(x, 0, 20)),
  ({ fit }) => api.loadFit(JSON.stringify(fit())),
  ({ fit }) => fit({ df: 1e6 }),
  ({ model, x, y, options }) => api[model](x, y.with(150, NaN), options),
  ({ model, x, y, options }) => api[`${model}Async`](x, y, options),
  ({ model, x, y, options }) => api[`${model}Async`](x, y.with(150, Infinity), options),
  ({ model, x, y, options }) => {
    const controller = new AbortController();
    return api[`${model}Async`](x, y, {
      ...options,
      signal: controller.signal,
      onProgress: () => controller.abort(),
    });
  },
  ({ y }) =>
    api
      .accumulator('bigSpline', { range: [-5, 5], knots: 8 })
      .add(y, y)
      .fit(),
];

// Node's tables of handles keep the size that the most uncollected jobs have given them.
const COLLECTED_EVERY = 100;

const endings = {};
const bytes = { malloc: [], javascript: [], resident: [] };
for (let done = 1; done <= total; done++) {
  let ending = 'done';
  try {
    await uses[done % uses.length](all[done % all.length]);
  } catch (error) {
    ending = error.code;
  }
  endings[ending] = (endings[ending] ?? 0) + 1;
  const isSampled = done % Math.floor(total / 10) === 0;
  if (!isSampled && done % COLLECTED_EVERY !== 0) continue;
  // Finalizers run a turn after a collection, and what they release needs another.
  for (let round = 0; round < 2; round++) {
    await nextTurn();
    globalThis.gc();
  }
  if (!isSampled) continue;
  const { heapUsed, rss } = process.memoryUsage();
  bytes.malloc.push(bytesInUse());
  bytes.javascript.push(heapUsed);
  bytes.resident.push(rss);
}
console.log(JSON.stringify({ endings, bytes }));

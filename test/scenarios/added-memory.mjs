// Prints how many MB one call adds to the peak memory of the process.
import * as api from 'smoothsplines';
import { column, random, wave } from '../support/data.mjs';
import { processSize } from '../support/memory.mjs';

const { fitter, n, dimensions = 1, options } = JSON.parse(process.argv[2]);
const { uniform } = random(1);
const x = Array.from({ length: dimensions }, () => column(n, uniform));
const y = x[0].map((u) => 2 + wave(u) + uniform());
globalThis.gc();
const before = process.memoryUsage.rss();
await (/^gam/.test(fitter)
  ? api[fitter](
      { ...x, y },
      { y: 'y', terms: x.map((_, k) => ({ smooth: `${k}`, knots: 50 })), ...options },
    )
  : api[fitter](dimensions > 1 ? x : x[0], y, options));
console.log(Math.round((processSize('VmHWM') - before) / 1e6));

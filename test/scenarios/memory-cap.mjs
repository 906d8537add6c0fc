// Lowers this process's own limit on address space, and prints how each call ends under it.
import { execFileSync } from 'node:child_process';
import * as api from 'smoothsplines';
import { grid, sine } from '../support/data.mjs';
import { processSize } from '../support/memory.mjs';

const { x, y } = sine(6_000_000);
const small = sine(100_000);
const fit = api.bigSpline(small.x, small.y, { threads: 1 });
const few = grid(3000);
const levels = sine(5000);
const surface = (knots) =>
  api.gam(levels, {
    y: 'y',
    terms: [{ tensor: ['x', 'weights'].map((smooth) => ({ smooth, knots })) }],
  });
const calls = {
  tooManyKnots: () => api.bigSpline(x, y, { knots: 1e9 }),
  tooLargeMatrix: () => api.basisPoly(x, few),
  streamed: () => api.bigSpline(x, y),
  matrix: () => api.basisPoly(x, grid(10, 0.1, 0.9)),
  sort: () => api.smoothSpline(x, y, { knots: 'all' }),
  background: () => api.smoothSplineAsync(x, y, { knots: 'all' }),
  levels: () => api.ordSpline(x, y),
  band: () => fit.interval(x),
  tooManyCoefficients: () => surface(70),
  tooManyLevels: () => api.gam(levels, { y: 'y', terms: [{ factor: 'x' }] }),
  manyCoefficients: () => surface(60),
  series: () => api.autoSpline(x, y, { correlation: 'ar1' }),
  afterwards: () => api.smoothSpline([1, 2, 3], [1, 3, 2]),
};

execFileSync('prlimit', [
  `--pid=${process.pid}`,
  `--as=${processSize('VmSize') + 2 ** 20 * Number(process.argv[2])}`,
]);
const endings = {};
for (const [name, call] of Object.entries(calls)) {
  try {
    await call();
    endings[name] = 'done';
  } catch (error) {
    endings[name] = error.code ?? String(error);
  }
}
console.log(JSON.stringify(endings));

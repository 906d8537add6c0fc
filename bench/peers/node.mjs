// The runner for our fitters and for LOWESS. ../peers.mjs describes its contract.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { autoSpline, bigSpline, bigTps, gam, smoothSpline } from 'smoothsplines';
import { processSize } from '../../test/support/memory.mjs';
import { fastest } from '../measure.mjs';

const [method, folder, dimensions, seeds] = process.argv.slice(2);
const read = (name) => {
  const { buffer, byteOffset, length } = readFileSync(join(folder, name));
  return new Float64Array(buffer, byteOffset, length / 8);
};
const columns = (name) =>
  dimensions === '1'
    ? read(`${name}0`)
    : Array.from({ length: Number(dimensions) }, (_, k) => read(name + k));
const x = columns('x');
let y = read('y0');

// It chooses no span by itself. Its default of 2/3 cannot follow a sine, so it gets a tenth.
function lowess() {
  const curve = stdlib.default(x, y, { f: 0.1, nsteps: 0 });
  const valueAt = (u) => {
    const j = Math.max(
      1,
      curve.x.findIndex((site) => site >= u),
    );
    return (
      curve.y[j - 1] +
      ((curve.y[j] - curve.y[j - 1]) * (u - curve.x[j - 1])) / (curve.x[j] - curve.x[j - 1])
    );
  };
  return { interval: (at) => ({ fit: at.map(valueAt) }) };
}
const stdlib = method.startsWith('@') && (await import(method).catch(() => process.exit(3)));

const fit =
  {
    autoSpline: () => autoSpline(x, y),
    'autoSpline, quantile': () => autoSpline(x, y, { quantile: 0.9 }),
    gam: () =>
      gam(
        { ...x, y },
        { y: 'y', terms: x.length === 2 ? [{ tensor: ['0', '1'] }] : Object.keys(x) },
      ),
    bigSpline: () => bigSpline(x, y),
    "bigSpline, knots: 'auto'": () => bigSpline(x, y, { knots: 'auto' }),
    smoothSpline: () => smoothSpline(x, y),
    bigTps: () => bigTps(x, y),
  }[method] ?? lowess;

const before = process.memoryUsage.rss();
fit();
const peak = processSize('VmHWM');
console.log(fastest(fit), (peak - before) / 1e6);

const at = method === 'gam' ? { ...columns('at') } : columns('at');
for (let seed = 0; seed < Number(seeds); seed++) {
  y = read(`y${seed}`);
  const band = fit().interval(at);
  writeFileSync(join(folder, `predicted${seed}`), band.fit);
  if (band.se) writeFileSync(join(folder, `se${seed}`), band.se);
}

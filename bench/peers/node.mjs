// The runner for our fitters and for LOWESS. ../peers.mjs describes its contract.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bigSpline, bigTps, smoothSpline } from 'smoothsplines';
import { processSize } from '../../test/support/memory.mjs';
import { fastest, timeOf } from '../measure.mjs';

const [method, folder, dimensions] = process.argv.slice(2);
const read = (name) => {
  const { buffer, byteOffset, length } = readFileSync(join(folder, name));
  return new Float64Array(buffer, byteOffset, length / 8);
};
const columns = (name) =>
  dimensions === '1' ? read(`${name}0`) : [read(`${name}0`), read(`${name}1`)];
const [x, y] = [columns('x'), read('y')];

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
  return { predict: (at) => at.map(valueAt) };
}
const stdlib = method.startsWith('@') && (await import(method).catch(() => process.exit(3)));

const fit =
  {
    bigSpline: () => bigSpline(x, y),
    "bigSpline, knots: 'auto'": () => bigSpline(x, y, { knots: 'auto' }),
    smoothSpline: () => smoothSpline(x, y),
    bigTps: () => bigTps(x, y),
    'bigTps, knots: 400': () => bigTps(x, y, { knots: 400 }),
  }[method] ?? lowess;

const before = process.memoryUsage.rss();
let fitted;
const once = timeOf(() => (fitted = fit()));
const peak = processSize('VmHWM');
writeFileSync(join(folder, 'predicted'), fitted.predict(columns('at')));
console.log(once > 3000 ? once : fastest(fit), (peak - before) / 1e6);

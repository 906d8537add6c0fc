// Makes the addon's larger arrays fail to allocate, and counts how its background jobs end.
import { sine } from '../support/data.mjs';

const { x, y } = sine(100_000);
const Standard = Float64Array;
let refusing = true;
// The addon keeps the constructor that it finds when it loads.
globalThis.Float64Array = function (size) {
  if (refusing) throw new RangeError('Array buffer allocation failed');
  return new Standard(size);
};
const { native } = await import('../../dist/native.js');
globalThis.Float64Array = Standard;
const api = await import('smoothsplines');

const { start } = native;
const endings = [];
let [running, mostAtOnce] = [0, 0];
native.start = (operation, settings, rows, listener) => {
  const index = endings.push(0) - 1;
  mostAtOnce = Math.max(mostAtOnce, ++running);
  return start(operation, settings, rows, (event, detail) => {
    if ((event === 'done' || event === 'error') && endings[index]++ === 0) running--;
    listener(event, detail);
  });
};

const keys = x.map((_, i) => i % 2);
const codes = new Set();
for (const call of [
  // In the middle of a fit, in a part, and in the result.
  () => api.smoothSplineAsync(x, y),
  () => api.fitGroupsAsync('bigSpline', x, y, keys, { knots: 90 }),
  () => api.bigSplineAsync(x, y, { knots: 90 }),
]) {
  codes.add((await call().catch((error) => error)).code);
}
refusing = false;
await Promise.all(Array.from({ length: 8 }, () => api.smoothSplineAsync(x, y)));
process.on('exit', () => {
  console.log(
    JSON.stringify({ codes: [...codes], endingsOfEach: [...new Set(endings)], mostAtOnce }),
  );
});

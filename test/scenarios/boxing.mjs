// Reads arrays with nulls and strings beside arrays of doubles, and prints which of the latter V8
// has boxed. It needs --allow-natives-syntax.
import { runInThisContext } from 'node:vm';
import { bigSpline, fitGroups, gam } from 'smoothsplines';
import { sine } from '../support/data.mjs';

const holdsDoubles = runInThisContext('(array) => %HasDoubleElements(array)');
const typed = sine(2 ** 19);
const [x, y] = [typed.x, typed.y].map((values) => Array.from(values));
const ids = Array.from(typed.x, (u) => 3e9 + Math.floor(4 * u));
const names = Array.from(typed.x, (u) => 'abcd'[Math.floor(4 * u)]);
const withNull = [null, ...typed.y.subarray(1)];
const onceWithNull = [null, ...typed.y].slice(1);
const table = { x, y, ids, names };

for (let round = 0; round < 2; round++) {
  bigSpline(x, withNull, { missing: 'omit' });
  bigSpline(x, onceWithNull);
  bigSpline(x, y);
  for (const factor of ['names', 'ids']) {
    gam(table, { y: 'y', terms: [{ linear: 'x' }, { factor }] });
    fitGroups('bigSpline', x, y, table[factor]);
  }
  bigSpline(table, { x: (row) => row.x, y: 'y' });
}
const columns = Object.entries({ x, y, ids, onceWithNull });
console.log(columns.flatMap(([name, column]) => (holdsDoubles(column) ? [] : name)).join());

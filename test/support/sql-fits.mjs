import assert from 'node:assert/strict';
import * as splines from 'smoothsplines';
import { assertClose } from './assertions.mjs';

const TOLERANCE = 1e-8;
const flat = (columns) => (Array.isArray(columns) ? columns.flatMap((c) => [...c]) : [...columns]);
const omissions = (fit) => fit.warnings.filter(({ code }) => code === 'rows-omitted');

/** The same cells exactly, and the same numbers to 1e-8. */
export function assertSameFit(actual, expected) {
  assert.equal(actual.constructor, expected.constructor);
  assert.equal(actual.n, expected.n);
  assert.deepEqual(flat(actual.cells.x), flat(expected.cells.x));
  assert.deepEqual(actual.cells.count, expected.cells.count);
  assert.deepEqual(actual.knots, expected.knots);
  assert.deepEqual(omissions(actual), omissions(expected));
  for (const name of ['df', 'sigma', 'rss', 'gcv', 'rSquared'])
    assertClose(actual[name], expected[name], TOLERANCE, name);
  assertClose(actual.cells.weight, expected.cells.weight, TOLERANCE, 'cells.weight');
  for (const name of ['y', 'fitted']) {
    // Against the curve's own height, so that an offset of 1e9 hides nothing but its last bits.
    const wanted = expected.cells[name];
    const [low, high] = [Math.min, Math.max].map((pick) => wanted.reduce((a, b) => pick(a, b)));
    const allowed = TOLERANCE * (high - low) + 4 * Number.EPSILON * Math.max(-low, high);
    const gap = wanted.reduce(
      (most, y, i) => Math.max(most, Math.abs(y - actual.cells[name][i])),
      0,
    );
    assert.ok(gap <= allowed, `cells.${name} is off by ${gap}, above ${allowed}`);
  }
}

/** The in-memory fit to `columns`, with the options that fitSql takes. */
export const fitInMemory = (model, columns, options) =>
  splines[model](columns, { x: 'x', y: 'y', ...options });

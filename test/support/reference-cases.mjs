// The recorded cases, as checks that any copy of the package can be put through.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { assertClose } from './assertions.mjs';

const read = (name) =>
  JSON.parse(readFileSync(new URL(`../reference/${name}.json`, import.meta.url), 'utf8'));

export const datasets = read('datasets');

function quantity(fit, name, at) {
  const derivative = ['predict', 'slope', 'curvature'].indexOf(name);
  if (derivative >= 0) return fit.predict(at, derivative > 0 ? { derivative } : undefined);
  if (name === 'nonlinear') return fit.predict(at, { effect: name });
  if (name === 'se') return fit.interval(at).se;
  if (name === 'knotCount') return fit.knots.length;
  if (name === 'cells') return fit.cells.y.length;
  if (name === 'leverage') return fit.cells.leverage.subarray(0, 15);
  return name.startsWith('cell') ? fit.cells[name.slice(4).toLowerCase()] : fit[name];
}

function checkSearch(fit, { options, exact, r }) {
  const score = 'loocv' in exact ? 'loocv' : 'gcv';
  // Constraints come and go as lambda moves, so a monotone score has no sharp minimum.
  if (options.monotone) assert.ok(fit.gcv <= 1.005 * exact.gcv, `gcv is ${fit.gcv}`);
  else assertClose(fit[score], exact[score], 1e-6, score);
  assertClose(fit.df, exact.df, options.monotone ? 0.3 : 0.02, 'df');
  assert.ok(fit[score] <= 1.005 * r[score], `${score} is ${fit[score]}, and R's ${r[score]}`);
}

function checkFit(fitter, item) {
  const { x, y, weights } = datasets[item.data];
  const fit = fitter(x, y, { ...item.options, weights: weights ?? undefined });
  if (item.at === null) return checkSearch(fit, item);
  const tolerance = item.options.df ? 1e-5 : 1e-6;
  for (const [name, expected] of Object.entries(item.exact))
    assertClose(quantity(fit, name, item.at), expected, tolerance, name);
  for (const [name, expected] of Object.entries(item.r)) {
    const allowed = 1.5 * item.rDistance + tolerance;
    assertClose(quantity(fit, name, item.at), expected, allowed, `${name}, beside R,`);
  }
}

function checkMatrix(matrix, { matrix: entries, gram }) {
  const rows = Array.from({ length: matrix.rows }, (_, i) =>
    Array.from({ length: matrix.columns }, (_, j) => matrix.at(i, j)),
  );
  if (entries) return assertClose(rows.flat(), entries.flat(), 1e-10);
  // Only B B' of a ridge basis is defined: B itself may be rotated.
  const inner = (a, b) => a.reduce((sum, value, j) => sum + value * b[j], 0);
  assertClose(
    rows.flatMap((a) => rows.map((b) => inner(a, b))),
    gram.flat(),
    1e-6,
  );
}

const gamTables = read('gam-datasets');

/** With the recorded lambdas it must be exact, and choosing them as near as mgcv's own methods are. */
function checkGam(gam, { data, options, at, chosen, exact, mgcvDistance, bamDistance }) {
  const table = gamTables[data].columns;
  const { lambda, ...estimated } = chosen;
  const terms = options.terms.map((term, j) =>
    lambda[j].length > 0 ? { ...term, lambda: lambda[j] } : term,
  );
  const fit = gam(table, { ...options, ...estimated, terms });
  const band = fit.interval(at, { scale: 'link' });
  const termDf = fit.terms.map(({ df }) => df);
  const found = { ...fit, link: band.fit, se: band.se, termDf, scale: fit.dispersion };
  for (const [name, expected] of Object.entries(exact))
    assertClose(found[name], expected, 1e-6, name);
  const allowed = Math.max(options.family ? 0.1 : 0.02, 1.5 * mgcvDistance, 1.5 * bamDistance);
  gam(table, options)
    .predict(at, { scale: 'link' })
    .forEach((link, i) => {
      const errors = Math.abs(link - exact.link[i]) / exact.se[i];
      assert.ok(errors <= allowed, `choosing lambda, point ${i} is ${errors} standard errors off`);
    });
}

/** `[{ title, check }]` for the package's exports. `check()` throws if its case fails. */
export function referenceCases(api) {
  const checks = {
    bigSpline: (item) => checkFit(api.bigSpline, item),
    smoothSpline: (item) => checkFit(api.smoothSpline, item),
    bigTps: (item) => checkFit(api.bigTps, item),
    ordSpline: (item) => checkFit(api.ordSpline, item),
    gam: (item) => checkGam(api.gam, item),
    basisPoly: ({ x, knots, options, r }) => checkMatrix(api.basisPoly(x, knots, options), r),
    penaltyPoly: ({ knots, options, r }) => checkMatrix(api.penaltyPoly(knots, options), r),
  };
  return Object.entries(checks).flatMap(([name, check]) =>
    read(name).map((item) => ({ title: `${name}: ${item.name}`, check: () => check(item) })),
  );
}

// Arbitraries and checks for input that is wrong in every way.
import assert from 'node:assert/strict';
import fc from 'fast-check';

export const oddNumber = fc.oneof(
  fc.constantFrom(
    0,
    -0,
    1,
    -1,
    2,
    3,
    0.5,
    1e-9,
    1e9,
    2 ** 32,
    2 ** 53,
    1e-300,
    1e300,
    5e-324,
    Number.MAX_VALUE,
    NaN,
    Infinity,
    -Infinity,
  ),
  fc.integer({ min: -3, max: 40 }),
  fc.double({ min: -2, max: 2, noNaN: true }),
);
const oddList = fc.array(oddNumber, { maxLength: 8 });

export const oddValue = fc.oneof(
  { arbitrary: oddNumber, weight: 4 },
  oddList,
  oddList.map((list) => Float64Array.from(list)),
  fc.array(oddList, { maxLength: 4 }),
  fc.constantFrom(
    null,
    undefined,
    true,
    false,
    '',
    'all',
    'auto',
    'omit',
    'reml',
    'loocv',
    'periodic',
    'linear',
    'decreasing',
    '__proto__',
  ),
  fc.constantFrom(
    1n,
    Symbol('odd'),
    new Date(NaN),
    new Int8Array(3),
    new Map(),
    Object.create(null),
    () => 3,
    () => 'x',
  ),
  fc.anything({ maxDepth: 2, maxKeys: 3 }),
);

/** The result of `call`, or undefined if it threw a coded error that is not an internal one. */
export function resultOrCodedError(call, forbidden = /INTERNAL|BINDING/) {
  try {
    return call();
  } catch (error) {
    if (!/^ERR_SPLINE_/.test(error?.code) || forbidden.test(error.code)) throw error;
    assert.ok(error instanceof Error && error.message.length > 10);
    return undefined;
  }
}

/** Ways to read all that a fit offers, given points `at`. */
export const READINGS = {
  predict: (fit, at) => fit.predict(at),
  band: (fit, at) => fit.interval(at, { kind: 'simultaneous', draws: 100 }),
  slope: (fit, at) => fit.interval(at, { derivative: 1 }),
  members: (fit) => [
    fit.knots,
    fit.coefficients,
    fit.covarianceRoot,
    fit.cells?.leverage,
    fit.levels,
  ],
  design: (fit, at) => fit.design(at),
  pieces: (fit) => [fit.pieces?.(), fit.integrate?.(-1, 2), fit.system?.()],
  text: (fit) => [String(fit), fit.toJSON()],
};

/** Takes every reading. Each gives a result or a coded error. */
export function exercise(fit, at, forbidden) {
  for (const read of Object.values(READINGS)) resultOrCodedError(() => read(fit, at), forbidden);
}

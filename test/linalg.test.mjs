// The dense linear algebra at the sizes where it changes method, or shares its work among threads.
import assert from 'node:assert/strict';
import { basisPoly, bigSpline, bigTps } from 'smoothsplines';
import { native } from '../dist/native.js';
import { assertClose } from './support/assertions.mjs';
import { grid, sine, surface } from './support/data.mjs';
import { itHoldsFor } from './support/fitters.mjs';
import * as plain from './support/plain.mjs';

describe('large factorisations', () => {
  const usual = native.configure({}).threads;
  afterEach(() => native.configure({ cpus: usual }));
  const curve = sine(5000);
  const plane = surface(1000);

  const fits = {
    bigSpline: (threads) => bigSpline(curve.x, curve.y, { knots: 560, rounding: false, threads }),
    bigTps: (threads) => bigTps(plane.x, plane.y, { knots: 560, threads }),
  };
  itHoldsFor(fits, 'give the same bits on any number of threads', (fit) => {
    native.configure({ cpus: 3 });
    assert.equal(fit(3).toJSON().checksum, fit(1).toJSON().checksum);
  });

  // With more knots than distinct x some directions have no data, and the whole SVD is needed.
  const cases = {
    'a small lambda': { lambda: 1e-7, x: curve.x },
    'a large lambda': { lambda: 10, x: curve.x },
    'no penalty': { lambda: 0, x: grid(600) },
    'fewer distinct x than knots': { lambda: 1e-4, x: curve.x.map((u) => Math.round(90 * u) / 90) },
  };
  itHoldsFor(cases, 'agree with a plain solution on 140 knots', ({ lambda, x: all }) => {
    const [x, y] = [all, curve.y].map((values) => values.subarray(0, 600));
    const knots = [...grid(140, 0.01, 0.99)];
    const fit = bigSpline(x, y, { type: 'linear', rounding: false, range: [0, 1], knots, lambda });
    const model = plain.bigSplineModel('linear', knots);
    const expected = plain.plainFit(
      model,
      x,
      y,
      y.map(() => 1),
      x.length * lambda,
    );
    const at = grid(37);
    const band = fit.interval(at);
    assertClose(fit.df, expected.df, 1e-7, 'df');
    assertClose(band.fit, Array.from(at, expected.predict), 1e-7, 'the curve');
    assertClose(band.se, Array.from(at, expected.se), 1e-7, 'se');
  });

  it('give the least-squares line at the largest lambda', () => {
    const [few, many] = [10, 200].map((knots) =>
      bigSpline(curve.x, curve.y, { knots, rounding: false, lambda: Number.MAX_VALUE }).interval(
        grid(9),
      ),
    );
    for (const name of ['fit', 'se']) assertClose(many[name], few[name], 1e-10, name);
  });

  // With Z = K T and T T' the pseudo-inverse of the penalty, Z(x) Z(knots)' is the kernel again.
  const kernels = {
    'of full rank': { knots: grid(300, 0.01, 0.99), periodic: false, lost: 0 },
    'with two knots a period apart': { knots: grid(300, 0, 1), periodic: true, lost: 1 },
  };
  itHoldsFor(kernels, 'whiten a penalty', ({ knots, periodic, lost }) => {
    const options = { order: 1, range: [0, 1], periodic };
    const at = curve.x.subarray(0, 7);
    const [here, there] = [at, knots].map((x) => basisPoly(x, knots, { ...options, ridge: true }));
    assert.equal(here.columns, knots.length - lost);
    const product = new Float64Array(at.length * knots.length);
    for (let j = 0; j < knots.length; j++)
      for (let i = 0; i < at.length; i++)
        for (let k = 0; k < here.columns; k++)
          product[j * at.length + i] += here.at(i, k) * there.at(j, k);
    assertClose(product, basisPoly(at, knots, options).data, 1e-10);
  });
});

// Inputs whose units, origin or coding should make no difference.
import assert from 'node:assert/strict';
import { bigTps, ordSpline, smoothSpline } from 'smoothsplines';
import { assertClose } from '../support/assertions.mjs';
import { sine, surface } from '../support/data.mjs';
import { curves, fitters, itHoldsFor } from '../support/fitters.mjs';

const { x, y } = sine();
const X_UNITS = [
  [0, 1e-6],
  [0, 1e9],
  [1.7e12, 8.64e7],
];
const Y_UNITS = [
  [1e9, 1],
  [0, 1e-12],
  [0, 1e12],
];

function assertFollowsY(fitTo, y) {
  const base = fitTo(y);
  for (const [shift, scale] of Y_UNITS) {
    const fit = fitTo(y.map((value) => shift + scale * value));
    const undone = fit.fitted().map((value) => (value - shift) / scale);
    assertClose(undone, base.fitted(), 1e-4, 'the curve');
    assertClose(fit.sigma / scale, base.sigma, 1e-4, 'sigma');
    assertClose(fit.df, base.df, 1e-4, 'df');
  }
}

describe('units and origins', () => {
  itHoldsFor(fitters, 'x may be tiny, huge or in epoch milliseconds', (fitter, name) => {
    const base = fitter(x, y);
    for (const [shift, scale] of X_UNITS) {
      const moved = x.map((value) => shift + scale * value);
      const fit = fitter(moved, y);
      assertClose(fit.fitted(), base.fitted(), 1e-5, 'the curve');
      assertClose(fit.df, base.df, 1e-5, 'df');
      if (!(name in curves) || name.includes('linear')) continue;
      for (const derivative of [1, 2]) {
        const undone = fit
          .predict(moved, { derivative })
          .map((value) => value * scale ** derivative);
        assertClose(undone, base.predict(x, { derivative }), 1e-5, `derivative ${derivative}`);
      }
    }
  });

  itHoldsFor(fitters, 'y may be shifted by 1e9 or scaled by 1e12 either way', (fitter) => {
    assertFollowsY((values) => fitter(x, values), y);
  });

  for (const dimensions of [2, 3]) {
    const data = surface(2000, dimensions);
    it(`a ${dimensions}-D surface follows the units of y`, () => {
      assertFollowsY((values) => bigTps(data.x, values), data.y);
    });

    it(`a ${dimensions}-D surface does not depend on the origin or common unit of x`, () => {
      const base = bigTps(data.x, data.y);
      for (const [shift, scale] of [[5e6, 1e4], ...X_UNITS]) {
        const moved = data.x.map((values) => values.map((value) => shift + scale * value));
        const fit = bigTps(moved, data.y);
        assertClose(fit.fitted(), base.fitted(), 1e-5, 'the surface');
        assertClose(fit.df, base.df, 1e-5, 'df');
        const derivative = data.x.map((_, axis) => Number(axis === 1));
        const middle = data.x.map(() => 0.4);
        const slope = fit.predict(
          middle.map((value) => shift + scale * value),
          { derivative },
        );
        assertClose(slope * scale, base.predict(middle, { derivative }), 1e-5, 'the slope');
      }
    });
  }

  it('ordSpline gives the same fit for any increasing recoding of x', () => {
    const levels = x.map((value) => Math.floor(value * 70));
    for (const monotone of [false, 'decreasing']) {
      const base = ordSpline(levels, y, { monotone }).fitted();
      for (const recode of [Math.exp, (a) => a ** 3 - 1e5, (a) => -1 / (a + 1)])
        assertClose(ordSpline(levels.map(recode), y, { monotone }).fitted(), base, 1e-12);
    }
  });
});

describe('refitting', () => {
  const sites = surface(x.length).x;
  const routes = { ...fitters, surface: (_, y, options) => bigTps(sites, y, options) };
  itHoldsFor(routes, 'with the reported lambda or df gives the same fit', (fitter) => {
    const base = fitter(x, y);
    assertClose(fitter(x, y, { lambda: base.lambda }).fitted(), base.fitted(), 1e-12);
    const byDf = fitter(x, y, { df: base.df });
    assertClose(byDf.fitted(), base.fitted(), 1e-8);
    assertClose(byDf.lambda, base.lambda, 1e-6, 'lambda');
  });

  it('with the reported spar gives the same fit', () => {
    const base = smoothSpline(x, y);
    const again = smoothSpline(x, y, { spar: base.spar });
    assertClose(again.fitted(), base.fitted(), 1e-12);
    assert.equal(again.spar, base.spar);
  });

  it('a monotone fit with the reported lambda gives the same fit', () => {
    const rising = y.map((value, i) => value + 4 * x[i]);
    for (const fitter of [smoothSpline, ordSpline]) {
      const base = fitter(x, rising, { monotone: true });
      const again = fitter(x, rising, { monotone: true, lambda: base.lambda });
      assertClose(again.fitted(), base.fitted(), 1e-9);
    }
  });
});

// Answers recorded from other programs. The scripts that made them are beside them in fixtures/.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { bigTps, defaultKnotCount, smoothSpline } from 'smoothsplines';
import { assertClose } from './support/assertions.mjs';
import { itHoldsFor } from './support/fitters.mjs';
import { monotoneProblems, remlProblems } from './support/peer-problems.mjs';

const [scipy, r] = ['scipy', 'r'].map((name) =>
  JSON.parse(readFileSync(new URL(`fixtures/${name}.json`, import.meta.url), 'utf8')),
);

describe('beside SciPy', () => {
  for (const { x, y, weights, lam, at, derivatives } of scipy.curves) {
    it(`smoothSpline is make_smoothing_spline, on ${x.length} points`, () => {
      const meanWeight = weights.reduce((a, b) => a + b) / x.length;
      const lambda = lam / (meanWeight * (x.at(-1) - x[0]) ** 3);
      const fit = smoothSpline(x, y, { weights, lambda, knots: 'all' });
      derivatives.forEach((expected, derivative) => {
        assertClose(fit.predict(at, { derivative }), expected, 1e-7, `derivative ${derivative}`);
      });
    });
  }

  for (const { x, y, smoothing, at, values } of scipy.surfaces) {
    it(`bigTps is RBFInterpolator, in ${x.length}-D with smoothing ${smoothing}`, () => {
      assertClose(
        bigTps(x, y, { knots: x, lambda: smoothing / y.length }).predict(at),
        values,
        1e-7,
      );
    });
  }
});

describe('beside R', () => {
  itHoldsFor(remlProblems, "REML chooses mgcv's lambda and df", (problem, name) => {
    const { lambda, df } = problem.fit();
    assertClose(lambda * problem.sPerLambda, r.reml[name].s, 1e-4, 'lambda');
    assertClose(df, r.reml[name].df, 1e-4, 'df');
  });

  itHoldsFor(monotoneProblems, "a monotone fit is quadprog's solution", (problem, name) => {
    assert.ok(r.monotone[name].active > 0, 'the constraint does not bind');
    assertClose(problem.fit(), r.monotone[name].coefficients, 1e-8);
  });

  it('defaultKnotCount is .nknots.smspl', () => {
    assert.deepEqual(
      r.knotCounts.sizes.map((size) => defaultKnotCount(size)),
      r.knotCounts.counts,
    );
  });
});

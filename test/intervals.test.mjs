import assert from 'node:assert/strict';
import { bigSpline, bigTps, ordSpline, smoothSpline } from 'smoothsplines';
import { assertBetween, assertClose, refused } from './support/assertions.mjs';
import { column, grid, hill, sine, surface, wave } from './support/data.mjs';
import { itHoldsFor } from './support/fitters.mjs';
import { itLong, quickOrLong } from './support/form.mjs';

const shareInside = ({ lower, upper }, truth) =>
  truth.filter((value, i) => lower[i] <= value && value <= upper[i]).length / truth.length;
const meanOver = (runs, outcome) => column(runs, outcome).reduce((a, b) => a + b) / runs;

const at = grid(99, 0.01, 0.99);
const onCurve =
  (fitter, toX = (u) => u) =>
  (seed) => {
    const { x, y } = sine(2000, { seed });
    const used = x.map(toX);
    return {
      fit: fitter(
        used,
        y.map((value, i) => value - wave(x[i]) + wave(used[i])),
      ),
      at,
      truth: at.map(wave),
    };
  };
const levels = grid(41);
const experiments = {
  bigSpline: onCurve(bigSpline),
  smoothSpline: onCurve(smoothSpline),
  bigTps: onCurve(bigTps),
  ordSpline: (seed) => ({
    ...onCurve(ordSpline, (u) => levels[Math.floor(u * 41)])(seed),
    at: levels,
    truth: levels.map(wave),
  }),
};
const sites = surface(200, 2, { seed: -1 }).x.map((values) => values.map((u) => 0.02 + 0.96 * u));
function onSurface(seed) {
  const { x, y } = surface(600, 2, { seed });
  return {
    fit: bigTps(x, y, { knots: 60 }),
    at: sites,
    truth: sites[0].map((a, i) => hill(a, sites[1][i])),
  };
}

describe('95% intervals', () => {
  const sines = quickOrLong(100, 500);
  itHoldsFor(experiments, `cover the truth 93% to 98% of the time, over ${sines} sines`, (run) => {
    const coverage = meanOver(sines, (seed) => {
      const { fit, at, truth } = run(seed);
      return shareInside(fit.interval(at), truth);
    });
    assertBetween(coverage, 0.93, 0.98, 'the coverage');
  });

  it('for prediction cover 95% of new rows', () => {
    const [old, fresh] = [sine(5000), sine(50_000, { seed: 2 })];
    const band = smoothSpline(old.x, old.y).interval(fresh.x, { kind: 'prediction' });
    assertBetween(shareInside(band, fresh.y), 0.94, 0.96, 'the coverage');
  });

  it("use Student's t on the residual degrees of freedom", () => {
    // R: qt(c(0.975, 0.975, 0.9995, 0.75), c(1, 10, 30, 1e5))
    for (const [df, level, quantile] of [
      [1, 0.95, 12.7062047361747],
      [10, 0.95, 2.22813885198627],
      [30, 0.999, 3.64595863504202],
      [1e5, 0.5, 0.674492203553292],
    ]) {
      const { x, y } = sine(df + 2);
      const { fit, se, upper } = smoothSpline(x, y, { lambda: 1e25 }).interval(0.5, { level });
      assertClose((upper - fit) / se, quantile, 1e-9);
    }
  });

  it('are NaN when the fit interpolates, and refuse a level of 95', () => {
    const fit = smoothSpline([1, 2, 3, 4], [1, 3, 2, 5], { lambda: 0 });
    assert.ok(Number.isNaN(fit.sigma) && Number.isNaN(fit.interval(2).upper));
    assert.throws(() => fit.interval(2, { level: 95 }), refused('RANGE', /level.*between 0 and 1/));
  });
});

describe('simultaneous 95% bands', () => {
  const options = { kind: 'simultaneous', draws: 1000 };
  itHoldsFor(
    quickOrLong({ bigSpline: experiments.bigSpline }, { ...experiments, surface: onSurface }),
    'hold the whole truth 92% of the time or more',
    (run, name) => {
      const coverage = meanOver(name === 'surface' ? 100 : 250, (seed) => {
        const { fit, at, truth } = run(seed);
        return shareInside(fit.interval(at, options), truth) === 1;
      });
      assertBetween(coverage, 0.92, 1, 'the coverage');
    },
  );

  itLong('hold the whole true slope 92% of the time or more', () => {
    const slope = at.map((u) => 2 * Math.PI * Math.cos(2 * Math.PI * u));
    const coverage = meanOver(250, (seed) => {
      const { fit } = experiments.smoothSpline(seed);
      return shareInside(fit.interval(at, { ...options, derivative: 1 }), slope) === 1;
    });
    assertBetween(coverage, 0.92, 1, 'the coverage');
  });

  const lines = quickOrLong({ bigSpline }, { bigSpline, smoothSpline });
  itHoldsFor(lines, "are within Scheffé's bound for a line", (fitter) => {
    const { x, y } = sine();
    const { fit, se, upper } = fitter(x, y, { lambda: 1e20 }).interval(0.5, {
      kind: 'simultaneous',
      draws: 100_000,
    });
    // Over the whole real line the multiplier would be sqrt(2 F) = 2.45; over the data, a little less.
    assertBetween((upper - fit) / se, 2.38, 2.45, 'the multiplier');
  });

  itHoldsFor(
    experiments,
    'repeat for a seed, and do not depend on where they are evaluated',
    (run) => {
      const upper = (seed, count) => {
        const { fit, at } = run(1);
        return fit.interval(at.slice(0, count), { ...options, seed }).upper[0];
      };
      assert.equal(upper(5, 1), upper(5, 30));
      assert.notEqual(upper(5, 1), upper(6, 1));
    },
  );
});

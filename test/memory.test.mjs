import assert from 'node:assert/strict';
import { assertBetween } from './support/assertions.mjs';
import { runScenario } from './support/child.mjs';
import { itLong, quickOrLong } from './support/form.mjs';

// The sanitizers hold on to freed memory, and reserve terabytes of address space.
const measurable = process.platform === 'linux' && !process.env.ASAN_OPTIONS;
const env = { SMOOTHSPLINES_THREADS: '2' };

(measurable ? describe : describe.skip)('memory', () => {
  const budgets = [
    [20, { fitter: 'bigSpline', n: 1e7 }],
    [20, { fitter: 'bigSpline', n: 1e7, options: { rounding: false } }],
    [100, { fitter: 'bigSplineAsync', n: 1e7 }],
    [100, { fitter: 'bigTps', n: 1e6, dimensions: 3 }],
    [100, { fitter: 'gam', n: 1e7, dimensions: 4 }],
    [100, { fitter: 'gamAsync', n: 5e6, dimensions: 4, options: { family: 'gamma' } }],
    [60, { fitter: 'autoSpline', n: 1e7 }],
    [60, { fitter: 'autoSpline', n: 1e7, options: { quantile: 0.95 } }],
    [600, { fitter: 'smoothSpline', n: 1e7 }],
  ];
  for (const [most, call] of quickOrLong(budgets.slice(0, 1), budgets)) {
    it(`grows by under ${most} MB for ${JSON.stringify(call)}`, async () => {
      assertBetween(
        Number(await runScenario('added-memory', [JSON.stringify(call)], { env })),
        -5,
        most,
      );
    });
  }

  for (const [headroom, threads] of [
    [6, 2],
    [40, 2],
    [40, 64],
  ]) {
    itLong(
      `running out is an error, with ${headroom} MB to spare and ${threads} threads`,
      async () => {
        const endings = await runScenario('memory-cap', [headroom], {
          env: { SMOOTHSPLINES_THREADS: threads },
          // V8 gives up a larger young space under pressure, and aborts if it cannot have it back.
          nodeFlags: ['--min-semi-space-size=1', '--max-semi-space-size=1'],
        });
        const [limit, memory] = ['ERR_SPLINE_LIMIT', 'ERR_SPLINE_MEMORY'];
        assert.deepEqual(JSON.parse(endings), {
          ...{ tooManyKnots: limit, tooLargeMatrix: limit, streamed: 'done', afterwards: 'done' },
          ...{
            tooManyCoefficients: limit,
            tooManyLevels: limit,
            manyCoefficients: memory,
            series: memory,
          },
          ...{ matrix: memory, sort: memory, background: memory, levels: memory, band: memory },
        });
      },
    );
  }
});

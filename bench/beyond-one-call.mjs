// Background fits, accumulators and groups.
import { spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import * as api from 'smoothsplines';
import { sine } from '../test/support/data.mjs';
import { fastest, table, timeOf } from './measure.mjs';

/** Runs `work` beside a 1 ms timer, which sees every stall of the event loop and samples the memory. */
async function watched(work) {
  globalThis.gc();
  await sleep(300);
  const [start, before] = [performance.now(), process.memoryUsage.rss()];
  let [last, stall, peak] = [start, 0, before];
  const tick = () => {
    stall = Math.max(stall, performance.now() - last);
    peak = Math.max(peak, process.memoryUsage.rss());
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  await work();
  tick();
  clearInterval(timer);
  return { ms: last - start, stall, megabytes: Math.round((peak - before) / 1e6) };
}

/** The time from an abort until the process stops using the CPU, in steps of 5 ms. */
async function timeToStop(fit, delay) {
  const controller = new AbortController();
  const settled = fit({ signal: controller.signal }).catch(() => {});
  await sleep(delay);
  const start = performance.now();
  controller.abort();
  await settled;
  for (;;) {
    const [used, now] = [process.cpuUsage(), performance.now()];
    await sleep(5);
    const { user, system } = process.cpuUsage(used);
    if (user + system < 1000) return now - start;
  }
}

export async function background() {
  const row = table(
    'In the background, on 1e8 rows',
    'Call',
    'ms',
    'Longest stall, ms',
    'Slowest abort, ms',
    'Added MB',
  );
  const { x, y, weights } = sine(1e8, { noise: 1 });
  const levels = x.map((u) => Math.ceil(100 * u));
  const few = (values) => values.subarray(0, 2000);
  for (const [name, fit] of Object.entries({
    '`autoSplineAsync`': (options) => api.autoSplineAsync(x, y, options),
    '`gamAsync`, two smooths': (options) =>
      api.gamAsync({ x, weights, y }, { ...options, y: 'y', terms: ['x', 'weights'] }),
    '`bigSplineAsync`': (options) => api.bigSplineAsync(x, y, options),
    '`bigSplineAsync`, exact': (options) =>
      api.bigSplineAsync(x, y, { ...options, rounding: false }),
    '`ordSplineAsync`, 100 levels': (options) => api.ordSplineAsync(levels, y, options),
    '`bigTpsAsync`, 2-D': (options) => api.bigTpsAsync([x, weights], y, options),
    '`smoothSplineAsync`': (options) => api.smoothSplineAsync(x, y, options),
    '`bigTpsAsync`, 1,000 knots on 2,000 rows': (options) =>
      api.bigTpsAsync([x, weights].map(few), few(y), { ...options, knots: 1000 }),
  })) {
    const { ms, stall, megabytes } = await watched(fit);
    let slowest = 0;
    for (const share of [0.1, 0.3, 0.5, 0.7, 0.9])
      slowest = Math.max(slowest, await timeToStop(fit, share * ms));
    row(name, ms, stall, slowest, megabytes);
  }
}

export function streaming() {
  const row = table(
    'An accumulator on 1e9 rows, in chunks of 1e6',
    'Model',
    'Million rows/s',
    'Share of the one-call rate',
    'Growth, MB',
  );
  const { x, y } = sine(1e8, { noise: 1 });
  const range = [0, 1];
  for (const [name, model, options, sites = x] of [
    ['`bigSpline`', 'bigSpline', { range }],
    [
      '`bigSpline`, exact',
      'bigSpline',
      { range, rounding: false, knots: Array.from({ length: 30 }, (_, k) => k / 29) },
    ],
    ['`ordSpline`, 100 levels', 'ordSpline', {}, x.map((u) => Math.ceil(100 * u))],
  ]) {
    const oneCall = 1e8 / fastest(() => api[model](sites, y, options));
    const sums = api.accumulator(model, options);
    const sizes = [];
    // Ten rounds over the generated rows, which are far too many for the cache.
    const ms = timeOf(() => {
      for (let chunk = 0; chunk < 1000; chunk++) {
        const first = 1e6 * (chunk % 100);
        sums.add(sites.subarray(first, first + 1e6), y.subarray(first, first + 1e6));
        if (chunk % 100 === 99) sizes.push(process.memoryUsage.rss());
      }
      sums.fit();
    });
    row(
      name,
      sums.n / ms / 1000,
      sums.n / ms / oneCall,
      Math.round((sizes.at(-1) - sizes[0]) / 1e6),
    );
  }
}

export function groups() {
  const row = table('smoothSpline on 10,000 groups of 1,000 rows', 'How', 'ms');
  const { x, y } = sine(1e7);
  const keys = x.map((_, i) => Math.floor(i / 1000));
  const mixed = x.map((_, i) => i % 10_000);
  const own = (values, k) => values.subarray(1000 * k, 1000 * k + 1000);
  row(
    '`fitGroups`',
    fastest(() => api.fitGroups('smoothSpline', x, y, keys)),
  );
  row(
    '`fitGroups`, with the groups interleaved',
    fastest(() => api.fitGroups('smoothSpline', x, y, mixed)),
  );
  row(
    'a loop over `smoothSpline`',
    fastest(() => Array.from({ length: 10_000 }, (_, k) => api.smoothSpline(own(x, k), own(y, k)))),
  );
  const script = `x <- matrix(runif(1e7), 1000); y <- sin(2 * pi * x) + rnorm(1e7, sd = 0.3)
    cat(system.time(lapply(1:10000, function(k) smooth.spline(x[, k], y[, k])))[[3]] * 1000)`;
  const r = spawnSync('Rscript', ['-e', script], { encoding: 'utf8' });
  row("a loop over R's `smooth.spline`", r.status === 0 ? Number(r.stdout) : 'not installed');
}

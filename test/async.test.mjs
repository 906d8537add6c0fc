import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import * as api from 'smoothsplines';
import { native } from '../dist/native.js';
import { refused } from './support/assertions.mjs';
import { runScenario } from './support/child.mjs';
import { sine } from './support/data.mjs';
import { itHoldsFor } from './support/fitters.mjs';
import { quickOrLong } from './support/form.mjs';
import { samples } from './support/samples.mjs';

const { bigSpline, bigSplineAsync, smoothSpline, smoothSplineAsync } = api;
const saved = (fit) => fit.toJSON().checksum;
// Three windows of converted rows.
const { x, y } = sine(1_200_000);

/** Resolves when the thread of the next job to start has ended. Until it starts, `start` is wrapped. */
function nextJobsEnd() {
  const { start } = native;
  return new Promise((resolve) => {
    native.start = (operation, settings, rows, listener) => {
      native.start = start;
      return start(operation, settings, rows, (event, detail) => {
        listener(event, detail);
        if (event === 'done' || event === 'error') resolve();
      });
    };
  });
}

describe('a fit in the background', () => {
  for (const n of [500, 600_000]) {
    itHoldsFor(samples(n), `gives the bits of the blocking fit on ${n} rows`, async (sample) => {
      const shares = [];
      const onProgress = (share) => shares.push(share);
      const fit = await api[`${sample.model}Async`](sample.x, sample.y, {
        ...sample.options,
        onProgress,
      });
      assert.equal(saved(fit), saved(sample.fit()));
      assert.deepEqual(
        shares,
        shares.toSorted((a, b) => a - b),
      );
      assert.ok(shares.length > 1 && shares[0] > 0 && shares.at(-1) === 1);
    });
  }

  it('takes tables, missing values, y alone and a function for the knots', async () => {
    const table = { a: Float32Array.from(x), b: [...y].with(700_000, null) };
    const options = { x: 'a', y: 'b', missing: 'omit', knots: (distinct) => Math.log(distinct) };
    assert.equal(
      saved(await smoothSplineAsync(table, options)),
      saved(smoothSpline(table, options)),
    );
    assert.equal(saved(await smoothSplineAsync(y)), saved(smoothSpline(y)));
  });

  it('gives the same bits from a SharedArrayBuffer', async () => {
    const [sharedX, sharedY] = [x, y].map((values) => {
      const copy = new Float64Array(new SharedArrayBuffer(values.byteLength));
      copy.set(values);
      return copy;
    });
    for (const model of ['bigSpline', 'smoothSpline'])
      assert.equal(saved(await api[`${model}Async`](sharedX, sharedY)), saved(api[model](x, y)));
  });

  it('lets the event loop turn between its passes', async () => {
    let [turns, fitting] = [0, true];
    const turn = () => fitting && setImmediate(turn, turns++);
    const seenAt = new Set();
    turn();
    await bigSplineAsync(x, y, { rounding: false, onProgress: () => seenAt.add(turns) });
    fitting = false;
    assert.ok(seenAt.size >= 3, `three passes took ${seenAt.size} turns`);
  });

  it('rejects, and never throws, on bad input', async () => {
    await assert.rejects(bigSplineAsync(x, y, { knots: -1 }), refused('RANGE', /knots/));
    await assert.rejects(bigSplineAsync(x, y, { signal: 5 }), refused('TYPE', /signal/));
    await assert.rejects(bigSplineAsync(x, y.with(1_100_000, NaN)), {
      ...refused('MISSING', /y\[1100000\]/),
      name: 'RangeError',
    });
    const own = new Error('mine');
    await assert.rejects(bigSplineAsync(x, y, { onProgress: () => assert.fail(own) }), own);
  });

  it('is aborted before it starts, while it waits and while it runs', async () => {
    const aborted = { ...refused('ABORTED'), name: 'AbortError', cause: 'enough' };
    await assert.rejects(bigSplineAsync(x, y, { signal: AbortSignal.abort('enough') }), aborted);
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort('enough') };
    await Promise.all(
      Array.from({ length: 8 }, () => assert.rejects(smoothSplineAsync(x, y, options), aborted)),
    );
    assert.equal(saved(await bigSplineAsync(x, y)), saved(bigSpline(x, y)));
  });

  const manyKnots = {
    bigSpline: [x.subarray(0, 20_000), { knots: 1000, rounding: false }],
    bigTps: [[x.subarray(0, 2000), x.subarray(2000, 4000)], { knots: 1000 }],
  };
  itHoldsFor(manyKnots, 'stops working when aborted in its linear algebra', async (call, model) => {
    const [at, options] = call;
    const { length } = model === 'bigTps' ? at[0] : at;
    const fit = (more) => api[`${model}Async`](at, y.subarray(0, length), { ...options, ...more });
    // Work is counted in CPU time and beside that of a whole fit, so no machine is too slow or busy.
    const cpu = () => Object.values(process.cpuUsage()).reduce((user, system) => user + system);
    const begun = cpu();
    await fit({ threads: 1 });
    const whole = cpu() - begun;
    for (const share of quickOrLong([0.3], [0.05, 0.2, 0.35, 0.5])) {
      const controller = new AbortController();
      const due = cpu() + share * whole;
      const ended = nextJobsEnd();
      const refusal = assert.rejects(
        fit({ threads: 1, signal: controller.signal }),
        refused('ABORTED'),
      );
      while (cpu() < due) await setTimeout(1);
      controller.abort();
      const aborted = cpu();
      await Promise.all([refusal, ended]);
      const wasted = (cpu() - aborted) / whole;
      assert.ok(wasted < 0.08, `aborted at ${share} of the fit, it did ${wasted} more`);
    }
  });

  it('starts without waiting for the threads of aborted fits to end', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const running = Array.from({ length: Math.max(2, api.runtimeInfo().threads) }, () =>
      assert.rejects(bigSplineAsync(x, y, { knots: 1000, rounding: false, signal })),
    );
    controller.abort();
    const { start } = native;
    const ended = nextJobsEnd();
    const small = bigSplineAsync([1, 2, 3, 4], [1, 3, 2, 4]);
    assert.equal(native.start, start, 'the small fit has not started');
    await Promise.all([...running, small, ended]);
  });

  it('leaves no listener on its signal', async () => {
    const { signal } = new AbortController();
    await bigSplineAsync(x, y, { signal });
    assert.equal(getEventListeners(signal, 'abort').length, 0);
  });

  const tamperings = {
    transferred: (own) => structuredClone(own, { transfer: [own.buffer] }),
    shrunk: (own) => own.buffer.resize(800),
    rewritten: (own) => own.fill(0.5, 0, 1000),
  };
  itHoldsFor(tamperings, 'reports input that is changed in flight', async (tamper) => {
    const own = new Float64Array(new ArrayBuffer(x.byteLength, { maxByteLength: x.byteLength }));
    own.set(x);
    let done = false;
    const onProgress = () => (done ||= Boolean(tamper(own) ?? true));
    await assert.rejects(bigSplineAsync(own, y, { onProgress }), refused('INPUT_CHANGED'));
  });

  it('runs fifty at once, each with its own result', async () => {
    const calls = Array.from({ length: 50 }, (_, i) => [
      x.subarray(i, 200_000),
      y.subarray(i, 200_000),
    ]);
    const fits = await Promise.all(calls.map((call) => bigSplineAsync(...call)));
    assert.deepEqual(
      fits.map(saved),
      calls.map((call) => saved(bigSpline(...call))),
    );
  });

  it("leaves libuv's pool free, and starts no thread for each waiting fit", async () => {
    const env = { UV_THREADPOOL_SIZE: '1', SMOOTHSPLINES_THREADS: '2' };
    const { finishedBeforeFile, addedThreads } = JSON.parse(
      await runScenario('crowd', [], { env }),
    );
    assert.ok(finishedBeforeFile < 25, `the file waited for ${finishedBeforeFile} fits`);
    assert.ok(addedThreads <= 6, `${addedThreads} threads were added`);
  });
});

describe('the process survives', () => {
  for (const ending of ['exit', 'throw', 'terminate', 'worker-exit']) {
    it(`an end by ${ending} in the middle of fits`, async () => {
      for (const delay of [0, 15, 60])
        assert.equal(await runScenario('mid-fit', [ending, delay]), 'ended');
    });
  }

  it('many workers that fit at once, and they agree', async () => {
    assert.equal(await runScenario('workers'), '8 workers, 1 result');
  });

  it('another thread rewriting shared input during blocking fits', async () => {
    for (const width of ['wide', 'narrow'])
      assert.equal(await runScenario('shared-input', [width]), 'survived');
  });
});

import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import * as api from 'smoothsplines';
import { refused } from './support/assertions.mjs';
import { runScenario } from './support/child.mjs';
import { sine } from './support/data.mjs';
import { itHoldsFor } from './support/fitters.mjs';
import { samples } from './support/samples.mjs';

const { bigSpline, bigSplineAsync, smoothSpline, smoothSplineAsync } = api;
const saved = (fit) => fit.toJSON().checksum;
// Three windows of converted rows.
const { x, y } = sine(1_200_000);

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

// The private binding, called with what the library really sends it, then with one thing wrong.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import * as api from 'smoothsplines';
import { native } from '../../dist/native.js';
import { exercise, oddNumber, oddValue, resultOrCodedError } from '../support/malformed.mjs';
import { count, forAll } from '../support/properties.mjs';
import { samples, summable } from '../support/samples.mjs';

// `configure` would change the process, `start` has a test of its own, and `allocate` takes only a size.
const OPERATIONS = Object.keys(native).filter(
  (name) => !['limits', 'configure', 'start', 'allocate'].includes(name),
);
const FORBIDDEN = /INTERNAL/;

function recordCalls() {
  const [calls, originals] = [[], { ...native }];
  for (const name of OPERATIONS) {
    native[name] = (...args) => {
      calls.push({ name, args: structuredClone(args) });
      return originals[name](...args);
    };
  }
  try {
    for (const { model, x, y, options, fit } of Object.values(samples(40))) {
      exercise(fit(), x);
      api.fitGroups(
        model,
        x,
        y,
        y.map((_, i) => i % 2),
        options,
      );
    }
    for (const { model, x, y, options } of Object.values(summable(40)))
      api.accumulator(model, options).add(x, y).fit();
    api.smoothSpline([1, 2, 4], [1, 3, 2]).predict(api.defaultKnotCount(2));
    api.basisPoly([0, 0.5, 1], [0.2, 0.7], { ridge: true });
    api.penaltyPoly([0.2, 0.7]);
  } finally {
    Object.assign(native, originals);
  }
  return calls;
}

function* fieldsOf(object) {
  for (const [key, value] of Object.entries(object)) {
    yield [object, key];
    if (typeof value === 'object' && value !== null && !ArrayBuffer.isView(value))
      yield* fieldsOf(value);
  }
}

const CHANGES = {
  replace: (_, { value }) => value,
  number: (old, { number, index }) =>
    old instanceof Float64Array && old.length > 0 ? old.with(index % old.length, number) : number,
  shorten: (old, { index }) => old?.slice?.(0, index % old.length),
  lengthen: (old) => (old instanceof Float64Array ? Float64Array.of(...old, ...old) : old),
  reverse: (old) => old?.toReversed?.(),
  narrow: (old) => (old instanceof Float64Array ? Float32Array.from(old) : String(old?.length)),
};
const edit = fc.record({
  field: fc.nat(),
  index: fc.nat(),
  value: oddValue,
  number: oddNumber,
  how: fc.constantFrom('number', 'number', ...Object.keys(CHANGES)),
});

describe('the raw binding', () => {
  let calls;
  before(() => (calls = recordCalls()));

  it('has each of its operations among the recorded calls', () => {
    assert.deepEqual(new Set(calls.map(({ name }) => name)), new Set(OPERATIONS));
  });

  it('answers wrong lengths, types and values with a result or a coded error', () => {
    const drawn = {
      operation: fc.constantFrom(...OPERATIONS),
      pick: fc.nat(),
      edits: fc.array(edit, { minLength: 1, maxLength: 2 }),
    };
    forAll(10_000, drawn, ({ operation, pick, edits }) => {
      const own = calls.filter(({ name }) => name === operation);
      const args = structuredClone(own[pick % own.length].args);
      const fields = [...fieldsOf(args)];
      for (const change of edits) {
        const [owner, key] = fields[change.field % fields.length];
        owner[key] = CHANGES[change.how](owner[key], change);
      }
      resultOrCodedError(() => native[operation](...args), FORBIDDEN);
    });
  });

  it('refuses arguments of any other shape', () => {
    forAll(
      2000,
      { which: count(0, OPERATIONS.length + 1), args: fc.array(oddValue, { maxLength: 4 }) },
      ({ which, args }) =>
        resultOrCodedError(
          () => native[[...OPERATIONS, 'start', 'allocate'][which]](...args),
          FORBIDDEN,
        ),
    );
  });

  it('refuses rows that a background job did not ask for', async () => {
    const settings = calls.find(({ name }) => name === 'fitBigSpline').args[0];
    const rows = (length) => ({ x0: new Float64Array(length), y: new Float64Array(length) });
    const events = [];
    let heard;
    const next = () => new Promise((resolve) => (heard = resolve));
    const job = native.start('fitBigSpline', settings, { count: 10, dimensions: 1 }, (event) =>
      heard(events.push(event)),
    );
    await next();
    for (const wrong of [
      rows(11),
      { ...rows(10), y: rows(9).y },
      { ...rows(10), x1: rows(10).y },
      7,
    ])
      assert.throws(() => job.supply(wrong), { code: 'ERR_SPLINE_BINDING' });
    job.cancel();
    await next();
    assert.deepEqual(events, ['read', 'error']);
  });
});

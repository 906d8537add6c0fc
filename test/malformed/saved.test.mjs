// Saved files that are wrong inside, though their checksum is right.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { accumulator, loadAccumulator, loadFit } from 'smoothsplines';
import { oddNumber } from '../support/malformed.mjs';
import {
  allExpect,
  attemptReadings,
  BOTH_WAYS,
  forAllCounted,
  MOSTLY_ANSWERED,
  READABLE,
} from '../support/outcomes.mjs';
import { count } from '../support/properties.mjs';
import { samples, summable } from '../support/samples.mjs';
import { resealed } from '../support/saved.mjs';

const edit = fc.record({
  field: fc.nat(),
  index: fc.nat(),
  number: oddNumber,
  json: fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.constantFrom(
      'bigSpline',
      'bigTps',
      'ordSpline',
      'smoothSpline',
      'cells',
      'periodic',
      'increasing',
    ),
  ),
  how: fc.constantFrom('number', 'number', 'number', 'shorten', 'json', 'remove'),
});

function* fieldsOf(object) {
  for (const [key, value] of Object.entries(object)) {
    yield [object, key];
    if (typeof value === 'object' && value !== null && !value.float64s) yield* fieldsOf(value);
  }
}

function tampered(saved, edits) {
  const content = structuredClone(saved.content);
  for (const { field, index, number, json, how } of edits) {
    const fields = [...fieldsOf(content)];
    const [owner, key] = fields[field % fields.length];
    const bytes = owner[key]?.float64s && Buffer.from(owner[key].float64s, 'base64');
    if (how === 'remove') delete owner[key];
    else if (how === 'json' || !bytes) owner[key] = how === 'json' ? json : number;
    else {
      const offset = 8 * (index % (bytes.length / 8));
      if (how === 'number') bytes.writeDoubleLE(number, offset);
      owner[key] = {
        float64s: bytes.toString('base64', 0, how === 'number' ? bytes.length : offset),
      };
    }
  }
  return resealed(saved, JSON.parse(JSON.stringify(content)));
}

// The binding's own checks are the last line of defence here, so its errors are in order.
const FORBIDDEN = /INTERNAL/;
const edits = fc.array(edit, { minLength: 1, maxLength: 2 });

const eachModel = (all) =>
  allExpect(
    BOTH_WAYS,
    all.map(({ model }) => model),
  );

describe('tampered files end in a result or a coded error', () => {
  it('for fits', () => {
    const all = Object.values(samples(40)).map((call) => ({ ...call, saved: call.fit().toJSON() }));
    for (const { saved } of all) assert.deepEqual(loadFit(tampered(saved, [])).toJSON(), saved);
    const drawn = { sample: count(0, all.length - 1), edits };
    forAllCounted(3000, drawn, { ...eachModel(all), ...READABLE }, ({ sample, edits }, attempt) => {
      const { model, x, saved } = all[sample];
      const fit = attempt(model, () => loadFit(tampered(saved, edits)));
      if (fit) attemptReadings(attempt, fit, x, FORBIDDEN);
    });
  });

  it('for accumulators', () => {
    const all = Object.values(summable(60)).map((call) => ({
      ...call,
      sums: accumulator(call.model, call.options).add(call.x, call.y),
    }));
    for (const saved of all.map(({ sums }) => sums.toJSON()))
      assert.deepEqual(loadAccumulator(tampered(saved, [])).toJSON(), saved);
    const uses = {
      fit: (loaded) => loaded.fit(),
      add: (loaded, { x, y }) => loaded.add(x, y).fit(),
      merge: (loaded, { sums }) => loaded.merge(sums).fit(),
    };
    const drawn = { sample: count(0, all.length - 1), edits };
    const expected = {
      ...eachModel(all),
      ...allExpect(MOSTLY_ANSWERED, ['fit', 'add']),
      merge: BOTH_WAYS,
      ...READABLE,
    };
    forAllCounted(3000, drawn, expected, ({ sample, edits }, attempt) => {
      const { model, x, sums } = all[sample];
      const loaded = attempt(model, () => loadAccumulator(tampered(sums.toJSON(), edits)));
      if (!loaded) return;
      for (const [step, use] of Object.entries(uses)) {
        const fit = attempt(step, () => use(loaded, all[sample]), FORBIDDEN);
        if (fit) attemptReadings(attempt, fit, x, FORBIDDEN);
      }
    });
  });
});

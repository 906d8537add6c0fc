// Saved files that are wrong inside, though their checksum is right.
import assert from 'node:assert/strict';
import { accumulator, loadAccumulator, loadFit } from 'smoothsplines';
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
import { edits, tampered } from '../support/tampering.mjs';

// The binding's own checks are the last line of defence here, so its errors are in order.
const FORBIDDEN = /INTERNAL/;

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

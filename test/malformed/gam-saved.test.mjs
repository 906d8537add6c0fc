// Saved additive fits that are wrong inside, though their checksum is right.
import assert from 'node:assert/strict';
import { loadFit } from 'smoothsplines';
import { itLong } from '../support/form.mjs';
import { additiveSamples, quartiles, SOME_SHOPS } from '../support/gam-samples.mjs';
import { attemptReadings, pictureOf, READABLE } from '../support/malformed-gam.mjs';
import { resultOrCodedError } from '../support/malformed.mjs';
import { BOTH_WAYS, forAllCounted } from '../support/outcomes.mjs';
import { count } from '../support/properties.mjs';
import { edits, pathsIn, tampered } from '../support/tampering.mjs';

// The binding's own checks are the last line of defence here, so its errors are in order.
const FORBIDDEN = /INTERNAL/;

describe('a tampered additive fit ends in a result or a coded error', () => {
  const saved = [...Object.values(additiveSamples(60).fit), quartiles].map((make) =>
    make().toJSON(),
  );

  it('after edits at random', () => {
    const drawn = { pick: count(0, saved.length - 1), edits };
    forAllCounted(3000, drawn, { fit: BOTH_WAYS, ...READABLE }, ({ pick, edits }, attempt) => {
      const fit = attempt('fit', () => loadFit(tampered(saved[pick], edits)));
      if (fit) attemptReadings(attempt, fit, SOME_SHOPS, FORBIDDEN);
    });
  });

  itLong('after each of several edits to every kind of field', () => {
    const changes = [
      ...[0, -1, 0.5, 1e300].map((number) => ({ how: 'number', number, index: 1 })),
      ...[null, 'x', [], {}, true].map((json) => ({ how: 'json', json })),
      { how: 'shorten', index: 1, number: 7 },
      { how: 'remove' },
    ];
    const seen = new Set();
    let loaded = 0;
    for (const file of saved)
      pathsIn(file).forEach((path, field) => {
        if (seen.has(path)) return;
        seen.add(path);
        for (const change of changes) {
          const attempt = (step, call) => {
            try {
              return resultOrCodedError(call, FORBIDDEN);
            } catch (error) {
              assert.fail(`${step} after ${JSON.stringify(change)} to ${path}: ${error.stack}`);
            }
          };
          const fit = attempt('loading', () => loadFit(tampered(file, [{ field, ...change }])));
          if (!fit) continue;
          loaded++;
          attemptReadings(attempt, fit, SOME_SHOPS);
          attempt('drawing', () => pictureOf(fit));
        }
      });
    assert.ok(seen.size > 100 && loaded > seen.size);
  });
});

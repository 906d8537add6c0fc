// Malformed tables and saved sums of the additive models.
import fc from 'fast-check';
import { autoSpline, gam, loadAccumulator } from 'smoothsplines';
import { mapTable, OUTCOMES, shops } from '../support/gam-data.mjs';
import { additiveSamples, SOME_SHOPS } from '../support/gam-samples.mjs';
import { assertSound, attemptReadings, READABLE, TERMS } from '../support/malformed-gam.mjs';
import { oddNumber, oddValue } from '../support/malformed.mjs';
import { BOTH_WAYS, forAllCounted, MOSTLY_ANSWERED } from '../support/outcomes.mjs';
import { count } from '../support/properties.mjs';
import { edits, tampered } from '../support/tampering.mjs';

const table = shops(60);
const outcome = fc.constantFrom(...Object.values(OUTCOMES));
const terms = fc.subarray(TERMS, { minLength: 1, maxLength: 2 });

describe('malformed additive models end in a sound result or a coded error', () => {
  const expected = { fit: BOTH_WAYS, ...READABLE };
  const fitting = (runs, drawn, call) =>
    forAllCounted(runs, drawn, expected, (values, attempt) => {
      const fit = attempt('fit', () => call(values));
      if (fit) assertSound(fit, attempt, table);
    });

  it('with odd values among few rows, on any scale', () => {
    const name = fc.constantFrom(...Object.keys(table));
    const drawn = {
      ...{ terms, outcome, one: fc.boolean(), n: fc.oneof(count(0, 8), count(0, 60)) },
      spoils: fc.array(fc.tuple(name, fc.nat(), fc.oneof(oddNumber, oddNumber, oddValue)), {
        maxLength: 6,
      }),
      scales: fc.dictionary(name, fc.constantFrom(0, 1e-160, 1e-30, 1e30, 1e140, -1), {
        maxKeys: 4,
      }),
      missing: fc.constantFrom('omit', 'error'),
    };
    fitting(1500, drawn, ({ terms, outcome, one, n, spoils, scales, missing }) => {
      const rows = mapTable(table, (values, key) =>
        Array.from(values.slice(0, n), (value) =>
          key === 'kind' ? value : value * (scales[key] ?? 1),
        ),
      );
      for (const [key, row, value] of spoils) rows[key][row % n] = value;
      return one
        ? autoSpline(rows, { x: 'a', ...outcome, variance: undefined, missing })
        : gam(rows, { terms, ...outcome, missing });
    });
  });

  const samples = additiveSamples(60);

  // The binding's own checks are the last line of defence here, so its errors are in order.
  const FORBIDDEN = /INTERNAL/;

  it('from a tampered accumulator', () => {
    const made = Object.values(samples.accumulator).map((make) => make());
    const drawn = { pick: count(0, made.length - 1), edits, more: fc.boolean() };
    forAllCounted(
      1000,
      drawn,
      { ...expected, fit: MOSTLY_ANSWERED, load: BOTH_WAYS },
      ({ pick, edits, more }, attempt) => {
        const sums = attempt('load', () => loadAccumulator(tampered(made[pick].toJSON(), edits)));
        const fit =
          sums &&
          attempt('fit', () => (more ? sums.add(table).merge(made[pick]) : sums).fit(), FORBIDDEN);
        if (fit) attemptReadings(attempt, fit, SOME_SHOPS, FORBIDDEN);
      },
    );
  });
});

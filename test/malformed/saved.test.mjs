// Saved files that are wrong inside, though their checksum is right.
import fc from 'fast-check';
import { accumulator, loadAccumulator, loadFit } from 'smoothsplines';
import { exercise, oddNumber, resultOrCodedError } from '../support/malformed.mjs';
import { count, forAll } from '../support/properties.mjs';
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

describe('tampered files end in a result or a coded error', () => {
  it('for fits', () => {
    const all = Object.values(samples(40)).map(({ x, fit }) => ({ x, saved: fit().toJSON() }));
    forAll(3000, { sample: count(0, all.length - 1), edits }, ({ sample, edits }) => {
      const fit = resultOrCodedError(() => loadFit(tampered(all[sample].saved, edits)));
      if (fit) exercise(fit, all[sample].x, FORBIDDEN);
    });
  });

  it('for accumulators', () => {
    const all = Object.values(summable(60)).map((call) => ({
      ...call,
      sums: accumulator(call.model, call.options).add(call.x, call.y),
    }));
    forAll(3000, { sample: count(0, all.length - 1), edits }, ({ sample, edits }) => {
      const { x, y, sums } = all[sample];
      const loaded = resultOrCodedError(() => loadAccumulator(tampered(sums.toJSON(), edits)));
      for (const use of loaded
        ? [() => loaded, () => loaded.add(x, y), () => loaded.merge(sums)]
        : []) {
        const fit = resultOrCodedError(() => use().fit(), FORBIDDEN);
        if (fit) exercise(fit, x, FORBIDDEN);
      }
    });
  });
});

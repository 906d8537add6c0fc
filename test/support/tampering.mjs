// Edits to a saved form that leave its checksum right.
import fc from 'fast-check';
import { oddNumber } from './malformed.mjs';
import { resealed } from './saved.mjs';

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
      'gam',
      'tensor',
      'random',
      'poisson',
      'cells',
      'periodic',
      'increasing',
    ),
  ),
  how: fc.constantFrom('number', 'number', 'number', 'shorten', 'json', 'remove'),
});

function* fieldsOf(object, above = '') {
  for (const [key, value] of Object.entries(object)) {
    const path = `${above}.${Array.isArray(object) ? 'item' : key}`;
    yield [object, key, path];
    if (typeof value === 'object' && value !== null && !value.float64s)
      yield* fieldsOf(value, path);
  }
}

/** For each field that an edit can pick. The items of a list share one. */
export const pathsIn = (saved) => Array.from(fieldsOf(saved.content), ([, , path]) => path);

export function tampered(saved, edits) {
  const content = structuredClone(saved.content);
  for (const { field, index, number, json, how } of edits) {
    const fields = [...fieldsOf(content)];
    const [owner, key] = fields[field % fields.length];
    const packed = owner[key]?.float64s;
    const bytes = typeof packed === 'string' && packed !== '' && Buffer.from(packed, 'base64');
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

export const edits = fc.array(edit, { minLength: 1, maxLength: 2 });

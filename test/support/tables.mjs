// What the tests of other libraries' tables share.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { doublesOf } from '../../dist/input/numbers.js';
import { fieldsOf, valuesOf } from '../../dist/input/values.js';

/** Loads one of the packages that .ci/databases installs. */
export const requireEngine = createRequire(new URL('../../.ci/engines/', import.meta.url));

const listed = ({ length, at }) => Array.from({ length }, (_, index) => at(index));

/** The doubles that a fitter is given. */
export const doublesIn = (column) => [...doublesOf(column, 'x')];

/** The values that a model with levels is given. */
export const valuesIn = (column) => listed(valuesOf(column, 'x'));

/** A field has these values, by name and through an accessor. */
export function assertField(table, field, expected) {
  for (const way of [field, (row) => row[field]])
    assert.deepEqual(listed(fieldsOf(table)(way, 'x')), expected);
}

export const assertSameBits = (fit, expected) =>
  assert.equal(fit.toJSON().checksum, expected.toJSON().checksum);

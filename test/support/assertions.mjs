import assert from 'node:assert/strict';

const listOf = (value) => (typeof value === 'number' ? [value] : value);

/** The largest difference, as a share of the largest expected magnitude. NaN if either holds one. */
export function relativeGap(actual, expected) {
  const [got, wanted] = [listOf(actual), listOf(expected)];
  assert.equal(got.length, wanted.length, 'the lengths differ');
  assert.ok(wanted.length > 0, 'there is nothing to compare');
  let [gap, size] = [0, 0];
  for (let i = 0; i < wanted.length; i++) {
    gap = Math.max(gap, Math.abs(got[i] - wanted[i]));
    size = Math.max(size, Math.abs(wanted[i]));
  }
  return gap / (size || 1);
}

/** Numbers or lists of them agree to a relative tolerance. */
export function assertClose(actual, expected, tolerance, what = 'the result') {
  const gap = relativeGap(actual, expected);
  assert.ok(gap <= tolerance, `${what} is off by ${gap.toExponential(1)}, above ${tolerance}`);
}

export function assertBetween(value, low, high, what = 'the result') {
  assert.ok(value >= low && value <= high, `${what} is ${value}, outside [${low}, ${high}]`);
}

/** For `assert.throws` and `assert.rejects`: one of our errors. `code` is without its prefix. */
export const refused = (code, message = /./) => ({ code: `ERR_SPLINE_${code}`, message });

export const warningCodes = (fit) => fit.warnings.map(({ code }) => code);

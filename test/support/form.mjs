// The suite has two forms: a quick one for `npm test`, and a long one for `npm run test:long`.
const isLong = process.env.TEST_FORM === 'long';

/** The first value under `npm test`, and the second under `npm run test:long`. */
export const quickOrLong = (quick, long) => (isLong ? long : quick);

/** `it`, for a test that has no quick form. `npm test` counts it as skipped. */
export const itLong = (title, test) => quickOrLong(it.skip, it)(title, test);

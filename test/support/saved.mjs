import { createHash } from 'node:crypto';

/** What a caller can read from a fit, as named lists of numbers. */
export function observed(fit, at) {
  const { n, lambda, df, sigma, gcv, rSquared } = fit;
  const lists = {
    ...fit.interval(at),
    ...Object.fromEntries(
      Object.entries({ n, lambda, df, sigma, gcv, rSquared }).map(([name, value]) => [
        name,
        [value],
      ]),
    ),
    coefficients: fit.coefficients,
    ...(fit.cells && { cellMeans: fit.cells.y, cellWeights: fit.cells.weight }),
  };
  return Object.fromEntries(Object.entries(lists).map(([name, values]) => [name, [...values]]));
}

/** A copy with the keys of every object in sorted order. */
export function sortedKeys(value) {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(sortedKeys);
  return Object.fromEntries(
    Object.keys(value)
      .sort()
      .map((key) => [key, sortedKeys(value[key])]),
  );
}

/** `saved` with other content, and the checksum that docs/saved-formats.md prescribes for it. */
export function resealed(saved, content) {
  const checksum = createHash('sha256')
    .update(JSON.stringify(sortedKeys(content)))
    .digest('hex');
  return { ...saved, content, checksum };
}

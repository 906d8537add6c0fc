import fc from 'fast-check';

// PROPERTY_SEED and PROPERTY_SCALE explore further than the quick, fixed run.
const seed = Number(process.env.PROPERTY_SEED ?? 1);
const scale = Number(process.env.PROPERTY_SCALE ?? 1);

/** Checks `holds` on `runs` seeded draws from a record of arbitraries. */
export function forAll(runs, arbitraries, holds) {
  const property = fc.property(fc.record(arbitraries), (drawn) => void holds(drawn));
  fc.assert(property, { seed, numRuns: runs * scale });
}

export const between = (min, max) =>
  fc.integer({ min: 0, max: 1e6 }).map((step) => min + ((max - min) * step) / 1e6);
export const powerOfTen = (min, max) => between(min, max).map((power) => 10 ** power);
export const count = (min, max) => fc.integer({ min, max });

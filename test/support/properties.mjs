import fc from 'fast-check';
import { quickOrLong } from './form.mjs';

// PROPERTY_SEED and PROPERTY_SCALE explore further than the fixed runs.
const seed = Number(process.env.PROPERTY_SEED ?? 1);
const scale = Number(process.env.PROPERTY_SCALE ?? 1);

/** Settings for `fc.assert`: `runs` seeded draws in the long form, and a tenth in the quick one. */
export const draws = (runs) => ({
  seed,
  // Mocha's workers drop an error's cause.
  includeErrorInReport: true,
  numRuns: Math.ceil(scale * quickOrLong(runs / 10, runs)),
});

/** Checks `holds` on `draws(runs)` from a record of arbitraries. */
export function forAll(runs, arbitraries, holds) {
  const property = fc.property(fc.record(arbitraries), (drawn) => void holds(drawn));
  fc.assert(property, draws(runs));
}

export const between = (min, max) =>
  fc.integer({ min: 0, max: 1e6 }).map((step) => min + ((max - min) * step) / 1e6);
export const powerOfTen = (min, max) => between(min, max).map((power) => 10 ** power);
export const count = (min, max) => fc.integer({ min, max });

// "A result or a coded error" also holds of a library that refuses everything, or accepts it. So
// these properties count how their steps end.
import assert from 'node:assert/strict';
import { assertBetween } from './assertions.mjs';
import { READINGS, resultOrCodedError } from './malformed.mjs';
import { forAll } from './properties.mjs';

/** Bounds on the share of a step's attempts that give a result. */
export const BOTH_WAYS = [0.05, 0.95];
export const MOSTLY_ANSWERED = [0.5, 1];

export const allExpect = (bounds, steps) => Object.fromEntries(steps.map((step) => [step, bounds]));

/**
 * `forAll`, where `holds(drawn, attempt)` makes its calls through `attempt(step, call, forbidden)`,
 * which is `resultOrCodedError` with a count. `expected` gives every step its bounds.
 */
export function forAllCounted(runs, arbitraries, expected, holds) {
  const counts = new Map(Object.keys(expected).map((step) => [step, { tried: 0, answered: 0 }]));
  const attempt = (step, call, forbidden) => {
    const count = counts.get(step) ?? assert.fail(`${step} has no expected share of results`);
    count.tried++;
    return resultOrCodedError(() => {
      const result = call();
      count.answered++;
      return result;
    }, forbidden);
  };
  forAll(runs, arbitraries, (drawn) => holds(drawn, attempt));
  for (const [step, { tried, answered }] of counts)
    assertBetween(answered / tried, ...expected[step], `the share of results in ${tried} ${step}`);
}

/** What `attemptReadings` adds to `expected`. Only curves have a slope. */
export const READABLE = { ...allExpect(MOSTLY_ANSWERED, Object.keys(READINGS)), slope: [0.1, 1] };

export function attemptReadings(attempt, fit, at, forbidden) {
  for (const [step, read] of Object.entries(READINGS))
    attempt(step, () => read(fit, at), forbidden);
}

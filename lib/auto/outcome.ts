// The family that suits y.
import { isSplineError, refusal, show } from '../errors.js';
import { type Family, rulesOf } from '../gam/families/index.js';
import { numbersOrFlags } from '../gam/request/columns.js';
import { gamRequest } from '../gam/request/request.js';
import { compareLabels, isLabel, type Label, toLabel } from '../gam/request/labels.js';
import { additiveJob } from '../models/additive.js';
import { type Procedure, resultOf } from '../run/procedure.js';
import { option, words } from '../words.js';
import type { AutoRequest } from './options.js';
import type { Outcome } from './plan.js';
import { numbersAt } from './sample.js';

const ROWS_IN_A_STEP = 2 ** 16;
const NO_WORDS = /^(no?|f(alse)?|0)$/i;

/** The first three different values of y. A rare yes may be in no sample, so all the rows are looked at. */
function* firstValuesOf({ y }: AutoRequest): Procedure<Label[]> {
  const seen = new Set<unknown>();
  const labels = new Set<Label>();
  for (let row = 0; row < y.length && labels.size < 3; row++) {
    if (row % ROWS_IN_A_STEP === 0) yield;
    const value = y.at(row);
    if (seen.has(value)) continue;
    seen.add(value);
    const label = toLabel(value);
    if (isLabel(label)) labels.add(label);
  }
  return [...labels].sort(compareLabels);
}

/** What is plain before any fit. Undefined leaves the choice to `likeliestFamily`. */
export function* evidentOutcome(request: AutoRequest): Procedure<Outcome | undefined> {
  const { family, quantile, levels } = request.forGam as Outcome;
  if (quantile !== undefined || levels || (family && !gamTakesFlags(family)))
    return { family, quantile, levels };
  const values = yield* firstValuesOf(request);
  const isFlag = (value: Label): boolean =>
    typeof value === 'boolean' || value === 0 || value === 1;
  if (values.length === 2 || values.some((value) => typeof value === 'boolean')) {
    if (
      values.every(isFlag) ||
      (family && typeof values[0] === 'number' && values[0] >= 0 && Number(values[1]) <= 1)
    )
      return { family: 'binomial' };
    // A series that has stepped from 10 to 12 is no yes or no.
    if (!family && request.time !== undefined && values.every((value) => typeof value === 'number'))
      return undefined;
    const isReversed = NO_WORDS.test(String(values[1]));
    return { family: 'binomial', levels: isReversed ? values.toReversed() : values };
  }
  if (!values.some((value) => typeof value === 'string')) return family && { family };
  const rule = words`numbers, or two different words (for words in an order, pass ${option('family', 'ordinal')} and ${option('levels')})`;
  throw refusal('ERR_SPLINE_TYPE', `y, ${show(request.options.y)},`, rule, values);
}

const gamTakesFlags = (family: Family): boolean => rulesOf({ family }).takesFlags;

/** For a fit under the log link. An offset that overflows there is no logarithm. */
export function* unlessOffsetIsTooLarge<Result>(
  work: Procedure<Result>,
): Procedure<Result | undefined> {
  try {
    return yield* work;
  } catch (error) {
    if (isSplineError(error) && error.code === 'ERR_SPLINE_RANGE') return undefined;
    throw error;
  }
}

/** Of every row, since a family must take the rows that no sample holds too. */
export function* rangeOf({ y, yRange }: AutoRequest): Procedure<readonly [number, number]> {
  const numbers = numbersOrFlags(y, 'y');
  let [least, most] = yRange ?? [Infinity, -Infinity];
  for (let first = 0; first < y.length && least >= 0; first += ROWS_IN_A_STEP) {
    const values = numbers.read(first, Math.min(ROWS_IN_A_STEP, y.length - first));
    for (const value of values) {
      if (value < least) least = value;
      if (value > most) most = value;
    }
    yield;
  }
  return [least, most];
}

/** In order of simplicity. */
function familiesFor(y: Float64Array, [least, most]: readonly [number, number]): Family[] {
  if (!(least >= 0 && least < most)) return [];
  const isWhole = y.every(Number.isInteger);
  const applies: [Family, boolean][] = [
    ['poisson', isWhole],
    ['gamma', least > 0],
    ['negativeBinomial', isWhole],
    ['beta', least > 0 && most < 1],
    // Its chance of a 0 cannot be weighed against a density, but a heap of zeros speaks for itself.
    ['tweedie', !isWhole && y.filter((value) => value === 0).length > 0.02 * y.length],
  ];
  return applies.flatMap(([family, holds]) => (holds ? family : []));
}

/**
 * By AIC, of y on one curve in a first model's left-out predictions. That asks only how y is spread
 * about its mean, and costs little.
 */
export function* likeliestFamily(
  request: AutoRequest,
  rows: Int32Array,
  predictions: Float64Array,
): Procedure<Family> {
  const y = numbersAt(request.y, rows, 'y');
  const families = familiesFor(y, yield* rangeOf(request));
  if (families.includes('tweedie')) return 'tweedie';
  const weights = request.weights && numbersAt(request.weights, rows, 'weights');
  const terms = [{ smooth: 'predictions', knots: 6, transform: 'rank' }];
  const options = { y, weights, terms, threads: request.forGam.threads };
  const margin = Math.max(10, 0.01 * y.length);
  let [best, least]: [Family, number] = ['gaussian', Infinity];
  for (const family of families.length > 0 ? ['gaussian' as const, ...families] : []) {
    const job = additiveJob(gamRequest([{ predictions }, { ...options, family }]));
    const { aic } = yield* resultOf(job);
    if (aic < least - margin || least === Infinity) [best, least] = [family, aic];
  }
  return best;
}

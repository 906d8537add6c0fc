// Chooses an additive model for a table. It only plans: gam makes every fit.
import { refusal } from '../errors.js';
import { rulesOf } from '../gam/families/index.js';
import { between, type Procedure } from '../run/procedure.js';
import { candidatesOf } from './candidates.js';
import { affordable, firstMains, type Main, refinedMains, termsOf } from './mains.js';
import type { AutoRequest } from './options.js';
import { evidentOutcome, likeliestFamily, rangeOf, unlessOffsetIsTooLarge } from './outcome.js';
import { fieldsOfTerm, type Outcome, type PlannedTerm } from './plan.js';
import { objectionTo, type Predictor, predictorOf, type Reason } from './predictors.js';
import { numbersAt } from './sample.js';
import { budgetFor, Search } from './search.js';
import { gainOver, type ModelTrial, sumOf, Trials } from './trials.js';

export interface Choice {
  /** On the sample. */
  readonly model: ModelTrial;
  readonly leftOut: ReadonlyMap<string, Reason>;
}

/** Pairs can make up for less, and fewer of them can be afforded under a log link. */
const LEAST_GAIN_OF_LOG = 0.15;

/** Pairs are looked for among this many fields, the most important first. */
const MOST_PAIRED_FIELDS = 50;

function* surveyed(
  request: AutoRequest,
  rows: Int32Array,
  leftOut: Map<string, Reason>,
): Procedure<[y: Float64Array, Predictor[]]> {
  const own = predictorOf('y', request.y, rows);
  const y = typeof own === 'string' ? new Float64Array(rows.length) : own.values;
  const predictors: Predictor[] = [];
  for (const [field, column] of request.fields) {
    yield;
    const predictor = predictorOf(field, column, rows);
    if (typeof predictor === 'string') {
      leftOut.set(field, predictor);
      continue;
    }
    if (predictor.isText && request.monotone.has(field))
      throw refusal('ERR_SPLINE_TYPE', 'each field of monotone', 'one of numbers or dates', field);
    const objection = request.named.has(field) ? undefined : objectionTo(predictor, y);
    if (objection) leftOut.set(field, objection);
    else predictors.push(predictor);
  }
  return [y, predictors];
}

/** An offset is added to y, or is the log of an exposure. Left-out rows say which, and only the second leaves a choice of family. */
function* withOffset(
  request: AutoRequest,
  rows: Int32Array,
  trials: Trials,
  added: ModelTrial,
): Procedure<ModelTrial> {
  const [least, most] = yield* rangeOf(request);
  if (!request.offset || !(least >= 0 && least < most)) return added;
  const rates = { family: 'poisson', dispersion: 'estimate' } as const;
  const exposed = yield* unlessOffsetIsTooLarge(trials.model(rates, added.terms));
  if (!exposed) return added;
  const [y, offsets] = [request.y, request.offset].map((values) => numbersAt(values, rows, 'y'));
  const etas = exposed.etas.map((eta, i) => eta + offsets[i]);
  const errorOf = (meanAt: (row: number) => number): number =>
    sumOf(y.map((value, i) => Math.abs(value - meanAt(i))));
  if (!(errorOf((i) => Math.exp(etas[i])) < errorOf((i) => added.etas[i] + offsets[i])))
    return added;
  const family = yield* likeliestFamily(request, rows, etas);
  const isOnLogs = rulesOf({ family }).link.name === 'log';
  return yield* trials.model(
    isOnLogs ? { family } : { family: 'gaussian', link: 'log' },
    added.terms,
  );
}

/** The family, then its dispersion, and then whether effects add or multiply. */
function* firstModel(
  request: AutoRequest,
  rows: Int32Array,
  trials: Trials,
  evident: Outcome | undefined,
  terms: readonly PlannedTerm[],
): Procedure<ModelTrial> {
  let model = yield* trials.model(evident ?? { family: 'gaussian' }, terms);
  if (!evident && request.offset) model = yield* withOffset(request, rows, trials, model);
  else if (!evident) {
    const family = yield* likeliestFamily(request, rows, model.etas);
    if (family !== model.outcome.family) model = yield* trials.model({ family }, terms);
  }
  const { outcome } = model;
  if (model.isOverdispersed)
    return yield* trials.model({ ...outcome, dispersion: 'estimate' }, terms);
  const mayMultiply =
    rulesOf(outcome).isLeastSquares &&
    !request.offset &&
    terms.length > 1 &&
    request.time === undefined;
  if (!mayMultiply || !numbersAt(request.y, rows, 'y').every((y) => y > 0)) return model;
  const multiplied = yield* trials.model({ ...outcome, link: 'log' }, terms);
  const gain = gainOver(model.losses, multiplied.losses);
  return gain.total > Math.max(2 * gain.error, LEAST_GAIN_OF_LOG * model.loss) ? multiplied : model;
}

function mostImportant(mains: readonly Main[], { fit }: ModelTrial): Main[] {
  return mains
    .map((main, j) => ({ main, importance: fit.terms[j].importance }))
    .sort((a, b) => b.importance - a.importance)
    .slice(0, MOST_PAIRED_FIELDS)
    .map(({ main }) => main);
}

/** `background` has terms that every trial is to have besides. They are not among the choice's own. */
export function* chosenModel(
  request: AutoRequest,
  rows: Int32Array,
  isWhole: boolean,
  background?: { readonly outcome: Outcome; readonly terms: readonly PlannedTerm[] },
): Procedure<Choice> {
  const leftOut = new Map<string, Reason>();
  const evident = background?.outcome ?? (yield* evidentOutcome(request));
  const [y, predictors] = yield* surveyed(request, rows, leftOut);
  const coded = new Map(predictors.map(({ field, values }) => [field, values]));
  const trials = new Trials(request, rows, coded, isWhole, background?.terms);
  const mean = y.reduce((sum, value) => sum + value, 0) / y.length;
  const centred = { values: y.map((value) => value - mean), weights: y.map(() => 1) };
  const first = affordable(firstMains(predictors, request), centred);
  for (const { field, distinct } of predictors) {
    const hasRoom = first.some(({ predictor }) => predictor.field === field);
    leftOut.set(
      field,
      hasRoom
        ? 'it shows no effect'
        : `its ${distinct.length} levels are too many beside the other fields'`,
    );
  }
  let model = yield* between(0, 0.15, firstModel(request, rows, trials, evident, termsOf(first)));
  const mains = yield* between(
    0.15,
    0.25,
    refinedMains(trials, model, first, budgetFor(model) / 4),
  );
  const candidates = candidatesOf(mostImportant(mains, model));
  model = yield* trials.model(model.outcome, termsOf(mains.filter(({ isIdle }) => !isIdle)));
  model = yield* between(
    0.35,
    1,
    new Search(trials, mains, candidates, request.mostPairs).from(model),
  );
  for (const field of model.terms.flatMap(fieldsOfTerm)) leftOut.delete(field);
  return { model, leftOut };
}

// Fits a model once for each fold, and scores it on the rows that each fit did not see.
import { autoGamOf } from '../auto/auto-gam.js';
import { AutoGamFit } from '../auto/fit.js';
import { autoRequest } from '../auto/options.js';
import { refusal } from '../errors.js';
import { FitBase } from '../fits/base.js';
import type { Forecast } from '../forecast/forecaster.js';
import type { GamFit } from '../gam/result/fit.js';
import { outcomesIn } from '../gam/result/outcomes.js';
import { judgeOf, observedIn, rowDeviance } from '../gam/result/scoring.js';
import type { GamState } from '../gam/result/state.js';
import { numbersOf, readAll, toNumber } from '../input/numbers.js';
import { amongAllRows, subsetOf, valuesAt } from '../input/subset.js';
import type { Table } from '../input/types.js';
import {
  accessTo,
  fieldsOf,
  isColumn,
  requireLength,
  type Values,
  valuesOf,
} from '../input/values.js';
import { type AnyFit, modelNamed } from '../models/registry.js';
import { isAdditive, MODEL_NAMES } from '../models/traits.js';
import {
  integerFrom,
  type Options,
  readNumber,
  requireAtMostOne,
  requireChoice,
} from '../options/check.js';
import { readSeed } from '../options/common.js';
import { between, type Procedure, resultOf } from '../run/procedure.js';
import { rulesOf } from '../gam/families/index.js';
import { classicJudge, classicOutcomes } from './classic.js';
import { type Fold, foldsInTime, groupedFolds, randomFolds } from './folds.js';
import { type Judge, type Outcomes, type Score, scoreOf } from './score.js';

export interface CrossValidation extends Score {
  /** The score of each fold's own rows. */
  readonly folds: readonly Score[];
  /** One for each row, from the fit that did not see it; NaN if it was in no fold, or has none. */
  readonly predictions: Float64Array;
}

export const FOLDS = integerFrom(2, 1000);
const COLUMN_OPTIONS = ['y', 'weights', 'offset', 'time', 'series'];

/** A table in which each column that the options give, or work out, is a field, so that it can be split by rows. */
class Splittable {
  readonly options: Options;
  readonly length: number;
  readonly #extra = new Map<string, Values>();

  constructor(
    private readonly table: unknown,
    given: Options,
  ) {
    const named = (name: string, source: unknown): unknown => {
      if (typeof source !== 'function' && !isColumn(source)) return source;
      let field = name;
      while (accessTo(table).names().includes(field)) field += "'";
      this.#extra.set(
        field,
        isColumn(source) ? valuesOf(source, name) : fieldsOf(table)(source, name),
      );
      return field;
    };
    const { x } = given;
    const changed = Object.entries({
      ...Object.fromEntries(COLUMN_OPTIONS.map((name) => [name, named(name, given[name])])),
      x: Array.isArray(x) ? x.map((source, k) => named(`x${k + 1}`, source)) : named('x', x),
    });
    this.options = {
      ...given,
      ...Object.fromEntries(changed.filter(([, value]) => value !== undefined)),
    };
    this.length = this.column(this.options.y, 'y').length;
    for (const [field, { length }] of this.#extra) requireLength(field, length, 'y', this.length);
  }

  column(field: unknown, name: string): Values {
    return this.#extra.get(field as string) ?? fieldsOf(this.table)(field, name);
  }

  at(rows: Int32Array): Table {
    return subsetOf(this.table, rows, this.#extra);
  }
}

function forecastOutcomes(state: GamState, ahead: Forecast, { y, weights }: Outcomes): Outcomes {
  const devianceOf = rowDeviance(state);
  const { takesFlags } = rulesOf(state);
  return {
    y,
    weights,
    predictions: ahead.fit,
    deviances: y.map((value, i) => devianceOf(value, ahead.fit[i], weights?.[i] ?? 1)),
    covered: y.map((value, i) =>
      takesFlags ? NaN : Number(ahead.lower[i] <= value && value <= ahead.upper[i]),
    ),
  };
}

function outcomesOf(fit: AnyFit | GamFit, rows: Int32Array, whole: Splittable): [Outcomes, Judge] {
  if (isAdditive(fit)) {
    const table = whole.at(rows);
    const ahead = AutoGamFit.forecasterOf(fit)?.at(table, 0.95, true);
    const state = FitBase.stateOf(fit) as GamState;
    const [outcomes, judge] = outcomesIn(fit, state, table, { unknown: 'average' });
    return [ahead ? forecastOutcomes(state, ahead, outcomes) : outcomes, judge];
  }
  const { x, y, weights } = whole.options;
  const values = (field: unknown, name: string): Values =>
    valuesAt(whole.column(field, name), rows);
  const numbers = (field: unknown, name: string): Float64Array =>
    readAll(numbersOf(values(field, name), name));
  const outcomes = classicOutcomes(
    fit,
    [x].flat().map((field) => values(field, 'x')),
    numbers(y, 'y'),
    weights === undefined ? undefined : numbers(weights, 'weights'),
  );
  return [outcomes, classicJudge(outcomes)];
}

function* amongRows<Result>(rows: Int32Array, work: () => Procedure<Result>): Procedure<Result> {
  try {
    return yield* work();
  } catch (error) {
    throw amongAllRows(error, rows);
  }
}

function rangeAmongNumbers(values: Values): [number, number] {
  let [least, most] = [Infinity, -Infinity];
  for (let row = 0; row < values.length; row++) {
    const value = toNumber(values.at(row)) ?? NaN;
    if (value < least) least = value;
    if (value > most) most = value;
  }
  return [least, most];
}

/** `time` also goes to a model that has a use for it. */
function modelOptions(model: string, { time, ...rest }: Options): Options {
  const takesTime = model === 'autoGam' || model === 'autoSpline' || rest.correlation !== undefined;
  return takesTime && time !== undefined ? { ...rest, time } : rest;
}

export function* crossValidation(
  name: unknown,
  table: unknown,
  given: Options,
): Procedure<CrossValidation> {
  const model = requireChoice('model', name, [...MODEL_NAMES, 'autoGam']);
  const { folds: count, seed: givenSeed, group, ...rest } = given;
  if (isColumn(rest.quantile))
    throw refusal(
      'ERR_SPLINE_TYPE',
      'quantile',
      'one number, since each has a score of its own',
      rest.quantile,
    );
  requireAtMostOne(given, ['group', 'time']);
  const folds = readNumber('folds', count, FOLDS) ?? 5;
  const seed = readSeed(givenSeed);
  const whole = new Splittable(table, rest);
  const all = new Int32Array(whole.length).map((_, row) => row);
  const foldAt: (k: number) => Fold =
    group !== undefined
      ? yield* groupedFolds(table, group, folds, seed)
      : rest.time !== undefined
        ? foldsInTime(whole.at(all), whole.options.time, folds)
        : randomFolds(whole.length, folds, seed);
  const options = { ...modelOptions(model, whole.options), keepData: false };
  // The family must also take the rows that are held out.
  const yRange =
    model === 'autoGam' ? rangeAmongNumbers(whole.column(whole.options.y, 'y')) : undefined;
  const fitTo = (rows: Int32Array): Procedure<AnyFit | GamFit> =>
    model === 'autoGam'
      ? autoGamOf({ ...autoRequest([whole.at(rows), { ...options, seed }]), yRange })
      : resultOf(modelNamed(model).job([whole.at(rows), options], {}));

  const [y, predictions, covered, deviances] = [0, 1, 2, 3].map(() =>
    new Float64Array(all.length).fill(NaN),
  );
  let weights: Float64Array | undefined;
  const scores: Score[] = [];
  let last: AnyFit | GamFit | undefined;
  for (let k = 0; k < folds; k++) {
    const { training, heldOut } = foldAt(k);
    const fit = yield* between(
      k / folds,
      (k + 1) / folds,
      amongRows(training, () => fitTo(training)),
    );
    // Each fold's loss must be of one family, to be added up.
    if (fit instanceof AutoGamFit && fit.quantile === undefined)
      Object.assign(options, { family: fit.family, levels: fit.plan.levels });
    const [outcomes, judge] = yield* amongRows(heldOut, function* () {
      yield;
      return outcomesOf(fit, heldOut, whole);
    });
    if (outcomes.weights) weights ??= new Float64Array(all.length);
    heldOut.forEach((row, i) => {
      [y[row], predictions[row]] = [outcomes.y[i], outcomes.predictions[i]];
      [covered[row], deviances[row]] = [outcomes.covered[i], outcomes.deviances[i]];
      if (weights) weights[row] = outcomes.weights?.[i] ?? 1;
    });
    scores.push(scoreOrNone(outcomes, judge));
    last = fit;
  }
  const outcomes = { y, weights, predictions, covered, deviances };
  const state = last && isAdditive(last) ? (FitBase.stateOf(last) as GamState) : undefined;
  const judge = state ? judgeOf(state, observedIn(state, whole.at(all))) : classicJudge(outcomes);
  return { ...scoreOf(outcomes, judge), folds: scores, predictions };
}

/** A small fold may have no row with a y. */
function scoreOrNone(outcomes: Outcomes, judge: Judge): Score {
  const { y, predictions, weights } = outcomes;
  if (y.some((value, i) => !Number.isNaN(value - predictions[i]) && (weights?.[i] ?? 1) > 0))
    return scoreOf(outcomes, judge);
  return {
    n: 0,
    rmse: NaN,
    mae: NaN,
    rSquared: NaN,
    deviance: 0,
    devianceExplained: NaN,
    coverage: NaN,
  };
}

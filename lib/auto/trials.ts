// Fits of candidate models to the sample, each with what it would predict for a row that was left out.
import type { GamResult } from '../../binding.js';
import { splineError } from '../errors.js';
import { FitBase } from '../fits/base.js';
import { rulesOf } from '../gam/families/index.js';
import { gamRequest } from '../gam/request/request.js';
import type { GamFit } from '../gam/result/fit.js';
import { rowDeviance } from '../gam/result/scoring.js';
import type { GamState } from '../gam/result/state.js';
import { readAll } from '../input/numbers.js';
import { subsetOf, valuesAt } from '../input/subset.js';
import { additiveJob } from '../models/additive.js';
import type { Job } from '../models/model.js';
import type { Options } from '../options/check.js';
import { type Procedure, resultOf } from '../run/procedure.js';
import type { SizedTerm } from './budget.js';
import type { AutoRequest } from './options.js';
import { type Outcome, type PlannedTerm, withKnots } from './plan.js';
import type { Residuals } from './screen.js';
import { isUsable, numbersAt, SAMPLE_ROWS, sampledRows, withRareRows } from './sample.js';

export interface Trial {
  readonly sized: readonly SizedTerm[];
  /** Each row's prediction on the link scale, and its deviance, had it been left out. */
  readonly etas: Float64Array;
  readonly losses: Float64Array;
  readonly loss: number;
  readonly df: number;
  readonly residuals: Residuals;
}

export interface ModelTrial extends Trial {
  readonly outcome: Outcome;
  readonly terms: readonly PlannedTerm[];
  readonly fit: GamFit;
  readonly job: Job<GamFit>;
  readonly isOverdispersed: boolean;
}

/** What every plan asks of gam. */
export const PLAN_SETTINGS = { missing: 'model', select: true } as const;

export function planOf(
  { forGam }: AutoRequest,
  outcome: Outcome,
  terms: readonly PlannedTerm[],
): Options {
  const { y, weights, offset } = forGam;
  return { y, weights, offset, ...outcome, ...PLAN_SETTINGS, terms };
}

export const jobOf = (request: AutoRequest, plan: Options): Job<GamFit> =>
  additiveJob(gamRequest([request.table, { ...request.forGam, ...plan }]));

export function* rowsFor(request: AutoRequest): Procedure<Int32Array> {
  const { y, offset, weights, seed } = request;
  const needed = offset ? [y, offset] : [y];
  const rows = yield* sampledRows(needed, weights, seed);
  // gam says best what is wrong with a table that has no row to fit.
  if (rows.length === 0) yield* resultOf(jobOf(request, planOf(request, {}, [])));
  if (y.length <= SAMPLE_ROWS) return rows;
  return yield* withRareRows(rows, request.fields.values(), isUsable(needed, weights));
}

export const sumOf = (values: Float64Array): number =>
  values.reduce((sum, value) => sum + value, 0);

export const squaresOf = ({ values, weights }: Residuals): Float64Array =>
  values.map((value, i) => weights[i] * value * value);

function* heldOutFit(
  job: Job<GamFit>,
  terms: readonly PlannedTerm[],
  rows: number,
): Procedure<Omit<Trial, 'losses' | 'loss'> & { result: GamResult }> {
  const settings = { ...job.settings, wantsHeldOut: true };
  const result = yield* resultOf({ ...job, settings, build: (found) => found as GamResult });
  const { heldOut, mean } = result;
  if (heldOut?.etas.length !== rows)
    throw splineError('ERR_SPLINE_INPUT_CHANGED', 'the table must not change while it is fitted');
  const sized = terms.map((term, j) => {
    const { margins, levels } = mean.terms[j];
    const counts = margins.map(({ knots, periodic }) => Math.max(knots.length, periodic ? 3 : 2));
    const size = counts.reduce((product, count) => product * count, levels?.length ?? 1);
    return { term: withKnots(term, counts), size };
  });
  const residuals = { values: heldOut.residuals, weights: heldOut.weights };
  return { result, sized, etas: heldOut.etas, df: mean.df, residuals };
}

export class Trials {
  /** Whether the sample is every row that can be used, so that a trial's fit is the one to return. */
  readonly isWhole: boolean;
  /** The sampled rows, with ranks in place of labels. */
  readonly #coded: Readonly<Record<string, Float64Array>>;
  /** The same, as they are. */
  readonly sample: object;
  readonly #measured: Options;

  constructor(
    private readonly request: AutoRequest,
    private readonly rows: Int32Array,
    coded: ReadonlyMap<string, Float64Array>,
    isWhole: boolean,
    private readonly background: readonly PlannedTerm[] = [],
  ) {
    const { table, y, weights } = request;
    this.isWhole = isWhole;
    this.#coded = Object.fromEntries(coded);
    this.sample = subsetOf(table, rows);
    const picked = valuesAt(y, rows);
    this.#measured = {
      y: picked.array ?? Array.from(rows, (row) => y.at(row)),
      weights: weights && numbersAt(weights, rows, 'weights'),
    };
  }

  *model(outcome: Outcome, terms: readonly PlannedTerm[]): Procedure<ModelTrial> {
    const { table, forGam, offset } = this.request;
    const options = {
      ...forGam,
      ...outcome,
      ...PLAN_SETTINGS,
      terms: [...terms, ...this.background],
    };
    const request = gamRequest(
      this.isWhole ? [table, options] : [this.sample, { ...options, ...this.#measured }],
    );
    const job = additiveJob(request);
    const { result, ...trial } = yield* heldOutFit(job, terms, this.rows.length);
    const fit = job.build(result);
    const state = FitBase.stateOf(fit) as GamState;
    const [devianceOf, { link }] = [rowDeviance(state), rulesOf(state)];
    const y = readAll(job.columns[request.settings.y]);
    const weights = this.#measured.weights as Float64Array | undefined;
    const offsets = offset && numbersAt(offset, this.rows, 'offset');
    const losses = trial.etas.map((eta, i) =>
      devianceOf(
        y[this.isWhole ? this.rows[i] : i],
        link.meanAt(eta + (offsets?.[i] ?? 0)),
        weights?.[i] ?? 1,
      ),
    );
    const isOverdispersed = result.overdispersion !== undefined;
    return { ...trial, losses, loss: sumOf(losses), outcome, terms, fit, job, isOverdispersed };
  }

  /** The same, without a trial's extras, where `weights` may leave rows out. */
  curveOn(term: PlannedTerm, { values, weights }: Residuals): Procedure<GamFit> {
    const { threads } = this.request.forGam;
    const options = { y: values, weights, ...PLAN_SETTINGS, terms: [term], threads };
    return resultOf(additiveJob(gamRequest([this.#coded, options])));
  }

  /** One term, by least squares, on what a model has left. */
  *onResiduals(term: PlannedTerm, { values, weights }: Residuals): Procedure<Trial> {
    const { threads } = this.request.forGam;
    // A row that a fit is sure of has no weight, and would be passed over.
    const least = (1e-12 * sumOf(weights)) / weights.length;
    const kept = weights.map((weight) => Math.max(weight, least));
    const options = { y: values, weights: kept, ...PLAN_SETTINGS, terms: [term], threads };
    const job = additiveJob(gamRequest([this.#coded, options]));
    const { sized, etas, df, residuals } = yield* heldOutFit(job, [term], values.length);
    const losses = etas.map((eta, i) => weights[i] * (values[i] - eta) ** 2);
    const left = { values: residuals.values, weights };
    return { sized, etas, df, residuals: left, losses, loss: sumOf(losses) };
  }
}

export interface Gain {
  readonly total: number;
  /** Its standard error, from how the rows' gains differ. */
  readonly error: number;
}

export function gainOver(before: Float64Array, after: Float64Array): Gain {
  let [total, squares] = [0, 0];
  for (let i = 0; i < before.length; i++) {
    total += before[i] - after[i];
    squares += (before[i] - after[i]) ** 2;
  }
  return { total, error: Math.sqrt(Math.max(squares - (total * total) / before.length, 0)) };
}

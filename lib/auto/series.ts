// autoGam for a series: its trend, its cycles, whether they add or multiply, and its noise.
//
// Left-out rows say little here, for their neighbours give them away. So the terms in time are all
// offered at once, and those are kept that stand out from correlated noise.
import { refusal, show, splineError } from '../errors.js';
import { type ForecastState, seriesEnds } from '../forecast/forecaster.js';
import { stepOf } from '../forecast/steps.js';
import { pooled, type Timeline, timelinesOf } from '../forecast/timeline.js';
import { rulesOf } from '../gam/families/index.js';
import { numbersOrFlags } from '../gam/request/columns.js';
import { converterOfY } from '../gam/request/outcome.js';
import { type Clock, readTimeZone } from '../gam/request/time-zones.js';
import { holdsDates } from '../input/dates.js';
import { numbersOf, readAll } from '../input/numbers.js';
import { amongAllRows } from '../input/subset.js';
import type { Table } from '../input/types.js';
import { fieldsOf } from '../input/values.js';
import type { Options } from '../options/check.js';
import { between, type Procedure, resultOf } from '../run/procedure.js';
import { leftOutFindings, outcomeFindings } from './findings.js';
import { type AutoGamFit, withPlan } from './fit.js';
import type { AutoRequest } from './options.js';
import { evidentOutcome, unlessOffsetIsTooLarge } from './outcome.js';
import type { Outcome, PlannedCycle, PlannedTerm } from './plan.js';
import { type Choice, chosenModel } from './planner.js';
import { SAMPLE_ROWS } from './sample.js';
import {
  calendarCycles,
  cycleTerms,
  LEAST_TURNS,
  lengthOf,
  periodIn,
  type SeriesShape,
  trendTerms,
} from './seasons.js';
import { seriesFindings } from './series-findings.js';
import { jobOf, planOf, rowsFor, sumOf } from './trials.js';

/** The fewest from which a series can forecast one of its own rows, and judge that. */
const LEAST_TIMES = 4;
const KEPT_P_VALUE = 0.01;
/** Without a calendar, a period was picked for being the best of about this many. */
const PERIODS_TRIED = 400;
/** What grows does so mostly by a share of itself, so adding must leave this much less variance to be believed. */
const ADDING_MUST_GAIN = 0.1;
/** Counts with a mean above this are amounts, for all that their noise can tell. */
const MOST_COUNTED = 30;

const AMOUNTS: Outcome = { family: 'gamma' };

interface Noise {
  readonly rho: number;
  /** Of what a row's neighbour does not foretell. */
  readonly variance: number;
  /** Of the fit, in y's units. */
  readonly rmse: number;
}

function noiseOf(lines: readonly Timeline[], residuals: Float64Array): Omit<Noise, 'rmse'> {
  let [squares, lagged, count] = [0, 0, 0];
  for (const line of lines) {
    pooled(line, residuals).forEach((value, i, all) => {
      squares += value * value;
      lagged += i > 0 ? value * all[i - 1] : 0;
      count++;
    });
  }
  const rho = Math.round(100 * Math.min(Math.max(lagged / squares || 0, 0), 0.99)) / 100;
  return { rho, variance: (squares * (1 + rho * rho) - 2 * rho * lagged) / count };
}

function requireForecastable({ forGam }: AutoRequest, outcome: Outcome): void {
  const { distribution, withCuts } = rulesOf(outcome);
  if (distribution && !withCuts) return;
  const what = forGam.quantile === undefined ? `family ${show(outcome.family)}` : 'quantile';
  throw splineError(
    'ERR_SPLINE_OPTION',
    `time and ${what} contradict each other: a forecast follows the mean of a number. Its band gives other quantiles`,
  );
}

/** By the likelihood of y, and of log y, about the same terms. The noise is that on the chosen scale. */
function* outcomeAndNoise(
  given: Outcome | undefined,
  y: Float64Array,
  lines: readonly Timeline[],
  { offset, yRange }: AutoRequest,
  noiseUnder: (options: Options) => Procedure<Noise>,
): Procedure<[Outcome, Noise]> {
  if (given) return [given, yield* noiseUnder({ ...given })];
  const used = Float64Array.from(lines.flatMap(({ rows }) => Array.from(rows, (row) => y[row])));
  const least = y.reduce((low, value) => (value < low ? value : low), yRange?.[0] ?? Infinity);
  const isCount =
    least >= 0 && used.every(Number.isInteger) && used.some((value) => value !== used[0]);
  const counts = { family: 'negativeBinomial' } as const;
  if (!offset && isCount && sumOf(used) < MOST_COUNTED * used.length)
    return [counts, yield* noiseUnder(counts)];
  const adding = yield* noiseUnder({});
  if (offset && (isCount || least > 0)) {
    const outcome = isCount ? counts : AMOUNTS;
    const exposed = yield* unlessOffsetIsTooLarge(noiseUnder({ ...outcome }));
    if (exposed && exposed.rmse < adding.rmse) return [outcome, exposed];
  }
  if (offset || least <= 0 || !(adding.variance > 0)) return [{ family: 'gaussian' }, adding];
  const multiplying = yield* noiseUnder({
    y: y.map(Math.log),
  });
  const stretch = (2 * sumOf(used.map(Math.log))) / used.length;
  return Math.log(multiplying.variance / adding.variance) + stretch < ADDING_MUST_GAIN
    ? [AMOUNTS, multiplying]
    : [{ family: 'gaussian' }, adding];
}

function timelinesIn(request: AutoRequest, time: string, y: Float64Array): Timeline[] {
  const read = fieldsOf(request.table);
  const times = readAll(numbersOf(read(time, 'time'), time));
  const infinite = times.findIndex((value) => Math.abs(value) === Infinity);
  if (infinite >= 0)
    throw refusal('ERR_SPLINE_RANGE', `${time}[${infinite}]`, 'finite', times[infinite]);
  const [weights, offsets] = [request.weights, request.offset].map(
    (values) => values && readAll(numbersOrFlags(values, 'weights')),
  );
  const isUsed = (row: number): boolean =>
    !Number.isNaN(y[row] + (offsets?.[row] ?? 0)) && (weights?.[row] ?? 1) > 0;
  const series = request.series === undefined ? undefined : read(request.series, 'series');
  return timelinesOf(times, series, isUsed);
}

interface Survey extends SeriesShape {
  readonly y: Float64Array;
  readonly lines: readonly Timeline[];
  readonly clock: Clock | undefined;
  /** The cycles that the step could show, whatever the span. */
  readonly possible: readonly PlannedCycle[];
}

function surveyOf(request: AutoRequest, time: string, outcome: Outcome | undefined): Survey {
  const { table, series, timeZone } = request;
  const name = typeof request.options.y === 'string' ? request.options.y : 'y';
  const y = readAll(
    converterOfY({ ...outcome, family: outcome?.family ?? 'gaussian' })(request.y, name),
  );
  const lines = timelinesIn(request, time, y);
  const longest = lines.toSorted((a, b) => b.times.length - a.times.length).at(0);
  if (!longest || longest.times.length < LEAST_TIMES)
    throw refusal(
      'ERR_SPLINE_TOO_FEW',
      `the different times in ${time} that have a y`,
      `at least ${LEAST_TIMES}`,
      longest?.times.length ?? 0,
    );
  const { times } = longest;
  const clock = holdsDates(fieldsOf(table)(time, 'time'))
    ? readTimeZone('timeZone', timeZone)
    : undefined;
  const step = stepOf(times, clock);
  const span = times[times.length - 1] - times[0] + step.length;
  const period = clock ? undefined : periodIn(times, pooled(longest, y), step.length);
  const own = period ? [{ cycle: time, period }] : [];
  const possible = clock ? calendarCycles(time, step.length, timeZone) : own;
  const cycles = possible.filter((cycle) => span >= LEAST_TURNS * lengthOf(cycle));
  return { time, series, count: lines.length, step, span, cycles, possible, clock, y, lines };
}

/** The other fields' terms, chosen as for any table, beside the terms in time. */
function* predictorsBeside(
  request: AutoRequest,
  outcome: Outcome,
  terms: readonly PlannedTerm[],
): Procedure<Choice> {
  const rows = yield* rowsFor(request);
  const isWhole = request.y.length <= SAMPLE_ROWS;
  try {
    return yield* chosenModel(request, rows, isWhole, { outcome, terms });
  } catch (error) {
    throw isWhole ? error : amongAllRows(error, rows);
  }
}

/** Whether a good share of a field's latest values lie beyond all its earlier ones, as its next will. */
function drifts(x: Float64Array, lines: readonly Timeline[]): boolean {
  let [late, beyond] = [0, 0];
  for (const { rows } of lines) {
    const cut = Math.ceil(0.75 * rows.length);
    let [low, high] = [Infinity, -Infinity];
    rows.forEach((row, k) => {
      if (Number.isNaN(x[row])) return;
      if (k < cut) [low, high] = [Math.min(low, x[row]), Math.max(high, x[row])];
      else [late, beyond] = [late + 1, beyond + Number(x[row] < low || x[row] > high)];
    });
  }
  return beyond > late / 5;
}

/** A predictor that drifts takes the trend's place, so a forecast needs its curve to go on. */
function goingOn(request: AutoRequest, term: PlannedTerm, lines: readonly Timeline[]): PlannedTerm {
  if (!('smooth' in term) || 'random' in term) return term;
  const x = readAll(numbersOrFlags(fieldsOf(request.table)(term.smooth, 'fields'), term.smooth));
  return drifts(x, lines) ? { ...term, beyond: 'tangent' } : term;
}

/**
 * Those of the optional terms that stand out from the noise. Amounts are judged by their logarithm,
 * which takes one pass. Its smoothing suits the family too, and spares that its own search.
 */
function* termsThatShow(
  request: AutoRequest,
  { y, clock }: Survey,
  options: Options & Outcome,
  terms: readonly PlannedTerm[],
  optional: readonly PlannedTerm[],
): Procedure<PlannedTerm[]> {
  if (optional.length === 0) return [...terms];
  const byLogs = options.family === AMOUNTS.family && !y.some((value) => value <= 0);
  const stand = byLogs && { y: y.map(Math.log), family: 'gaussian' };
  const fit = yield* resultOf(
    jobOf(request, { ...planOf(request, {}, terms), ...options, ...stand }),
  );
  return terms.flatMap((term, j) => {
    const { pValue, lambda } = fit.terms[j];
    if (optional.includes(term) && pValue > KEPT_P_VALUE / (clock ? 1 : PERIODS_TRIED)) return [];
    const carriesOver = byLogs && !('monotone' in term);
    return carriesOver
      ? { ...term, lambda: lambda.map((value) => Number(value.toPrecision(3))) }
      : term;
  });
}

export function* autoGamOfSeries(request: AutoRequest, time: string): Procedure<AutoGamFit> {
  const evident = yield* evidentOutcome(request);
  requireForecastable(request, evident ?? {});
  const survey = surveyOf(request, time, evident);
  const { y, lines, series, step, clock } = survey;
  const [trends, { cycles, refinements }] = [trendTerms(survey), cycleTerms(survey)];
  const basics = [...trends, ...cycles];
  const noiseWith = (terms: readonly PlannedTerm[]) =>
    function* (options: Options): Procedure<Noise> {
      const plan = { ...planOf(request, {}, terms), keepData: true, ...options };
      const fit = yield* resultOf(jobOf(request, plan));
      const residuals = fit.residuals({ kind: 'pearson' }).map((value) => value || 0);
      return { ...noiseOf(lines, residuals), rmse: fit.rmse };
    };
  let [outcome, noise] = yield* outcomeAndNoise(evident, y, lines, request, noiseWith(basics));
  yield 0.2;
  const choice =
    request.fields.size > 0
      ? yield* between(0.2, 0.6, predictorsBeside(request, outcome, basics))
      : undefined;
  const predictors = choice?.model.terms.map((term) => goingOn(request, term, lines)) ?? [];
  if (choice) {
    const known = evident && choice.model.outcome;
    [outcome, noise] = yield* outcomeAndNoise(
      known,
      y,
      lines,
      request,
      noiseWith([...basics, ...predictors]),
    );
  }

  // Rows of one time have no order among them.
  const hasTies = lines.some(({ rows, times }) => times.length < rows.length);
  const correlated = noise.rho > 0 && !hasTies && { correlation: noise.rho, time, series };
  const optional = [...cycles, ...refinements];
  const terms = yield* termsThatShow(
    request,
    survey,
    { ...outcome, ...correlated },
    [...trends, ...optional, ...predictors],
    optional,
  );
  yield 0.8;
  const plan = { ...planOf(request, outcome, terms), ...correlated };
  const job = jobOf(request, plan);
  const fit = yield* resultOf(job);
  const base = { time, series, step, clock, trends: trends.map((_, j) => fit.terms[j].name) };
  const weights = request.weights && readAll(numbersOrFlags(request.weights, 'weights'));
  const ends = yield* seriesEnds(fit, request.table as Table, { y, weights }, lines, base);
  const forecast: ForecastState = { ...base, ends, isNeverNegative: !y.some((value) => value < 0) };
  const multiplies = rulesOf(outcome).link.name === 'log';
  const findings = [
    ...seriesFindings({
      ...survey,
      holdsDates: clock !== undefined,
      cycles: survey.possible,
      terms,
      multiplies,
    }),
    ...outcomeFindings(request, outcome),
    ...leftOutFindings(choice?.leftOut ?? new Map()),
  ];
  return withPlan(fit, job, plan, findings, forecast);
}

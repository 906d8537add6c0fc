// Forecasts from an additive fit of a series.
//
// The fit's cycles and predictors are taken as they are. Its trend is not: a curve's last stretch is
// its least certain, and its tangent there is a bad forecast. So the trend and the noise together are
// followed row by row (see smoothers.ts), and carried on from the last row.
import { refusal, show, splineError } from '../errors.js';
import { FitBase } from '../fits/base.js';
import { studentMultiplier } from '../fits/student.js';
import type { FamilyRules } from '../gam/families/family.js';
import { rulesOf } from '../gam/families/index.js';
import { type Label, toLabel } from '../gam/request/labels.js';
import { type Clock, UTC } from '../gam/request/time-zones.js';
import type { GamFit } from '../gam/result/fit.js';
import type { GamState } from '../gam/result/state.js';
import { numbersOf, readAll } from '../input/numbers.js';
import type { Table } from '../input/types.js';
import { fieldsOf } from '../input/values.js';
import type { Procedure } from '../run/procedure.js';
import { words } from '../words.js';
import { withSingleValuesSpread } from '../gam/result/new-rows.js';
import { carriedTo, type Carry, carryOf, errorAt } from './smoothers.js';
import { type Step, stepsBetween, timesAfter } from './steps.js';
import { pooled, scatterWithin, type Timeline } from './timeline.js';

export interface Forecast {
  /** For dates, epoch milliseconds. */
  readonly time: Float64Array;
  readonly fit: Float64Array;
  /** The band in which a new row should lie. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Each row's series, if the fit has several. */
  readonly series?: readonly Label[];
}

export interface SeriesEnd extends Carry {
  readonly key?: Label;
  readonly last: number;
  /** The variance of rows that share a time. */
  readonly scatter: number;
  /** From what the smoothers follow to the mean, on the link scale. */
  readonly lift?: number;
}

/** It is saved with the fit. */
export interface ForecastState {
  readonly time: string;
  readonly series?: string;
  readonly step: Step;
  readonly clock?: Clock;
  /** The names of the terms that the smoothers stand in for. */
  readonly trends: readonly string[];
  readonly ends: readonly SeriesEnd[];
  /** Whether no y was below 0, so that no forecast is. */
  readonly isNeverNegative: boolean;
}

/** The smoothers forget long before so many rows. */
const MOST_FOLLOWED = 20_000;

const LEAST_LIFT_Z = 3;

const stateOf = (fit: GamFit): GamState => FitBase.stateOf(fit) as GamState;

/** Of the mean in eta. */
const slopeAt = ({ link }: FamilyRules, eta: number): number =>
  link.name === 'identity' ? 1 : (link.meanAt(eta + 1e-4) - link.meanAt(eta - 1e-4)) / 2e-4;

/**
 * y less the fit, on the link scale. Where some y has no place on that scale, as a 0 has none under a
 * log, the link is taken part of the way from the fit to y, and continued straight.
 */
function linkResiduals(rules: FamilyRules, y: Float64Array, etas: Float64Array): Float64Array {
  const { link } = rules;
  const reach = y.every((value) => Number.isNaN(value) || Number.isFinite(link.etaOf(value)))
    ? 1
    : 0.1;
  return etas.map(
    (eta, i) => (link.etaOf(link.meanAt(eta) + reach * (y[i] - link.meanAt(eta))) - eta) / reach,
  );
}

/**
 * The smoothers heed large errors only in part, and on the link scale, so they follow the bulk of a
 * skewed y and not its mean. The lift is what their forecasts of one row lacked on average, beyond
 * what they heeded. It must stand out from its standard error, so that a few jumps do not count as skew.
 */
function liftOf(
  rules: FamilyRules,
  y: readonly number[],
  forecasts: readonly number[],
  heeded: readonly number[],
): number {
  const { etaOf, meanAt } = rules.link;
  const gaps = y.map(
    (value, i) => (value - meanAt(forecasts[i])) / slopeAt(rules, forecasts[i]) - heeded[i],
  );
  const meanOf = (values: readonly number[]): number =>
    values.reduce((sum, value) => sum + value, 0) / values.length;
  const gap = meanOf(gaps);
  const variance = meanOf(gaps.map((own) => (own - gap) ** 2)) / gaps.length;
  const eta = meanOf(forecasts);
  const lift = etaOf(meanAt(eta) + slopeAt(rules, eta) * gap) - eta;
  return gap ** 2 > LEAST_LIFT_Z ** 2 * variance && Number.isFinite(lift) ? lift : 0;
}

/** A row with less than the usual weight says that much less of where its series is. */
function sharesHeeded(weights: Float64Array, { rows }: Timeline): (row: number) => number {
  const usual = Float64Array.from(rows, (row) => weights[row]).sort()[rows.length >> 1];
  return (row) => Math.min(1, weights[row] / usual);
}

function isIntermittent(y: Float64Array, { rows }: Timeline): boolean {
  const sorted = Float64Array.from(rows.subarray(-MOST_FOLLOWED), (row) => y[row]).sort();
  const median = sorted[sorted.length >> 1];
  return median === sorted[0] || median === sorted[sorted.length - 1];
}

export function* seriesEnds(
  fit: GamFit,
  table: Table,
  { y, weights }: { y: Float64Array; weights: Float64Array | undefined },
  lines: readonly Timeline[],
  { trends, step, clock = UTC }: Pick<ForecastState, 'trends' | 'step' | 'clock'>,
): Procedure<SeriesEnd[]> {
  const rules = rulesOf(stateOf(fit));
  const etas = fit.predict(table, { scale: 'link' });
  const trend = fit.predict(table, { terms: trends });
  const residuals = linkResiduals(rules, y, etas);
  const values = new Float64Array(y.length);
  const ends: SeriesEnd[] = [];
  for (const line of lines) {
    yield;
    const shareAt = weights ? sharesHeeded(weights, line) : () => 1;
    for (const row of line.rows) values[row] = trend[row] + shareAt(row) * residuals[row];
    const times = line.times.subarray(-MOST_FOLLOWED);
    let place = 0;
    const places = times.map((time, i) => {
      const gap = i > 0 ? stepsBetween(times[i - 1], time, step, clock) : 0;
      // Months differ in length, and still count as one step each.
      return (place += Math.abs(gap - 1) < 0.1 ? 1 : gap);
    });
    const means = pooled(line, values).subarray(-MOST_FOLLOWED);
    const [carry, steps] = carryOf(places, {
      values: means,
      isIntermittent: isIntermittent(y, line),
    });
    const [seen, forecasts, heeded]: number[][] = [[], [], []];
    const starts = line.starts.subarray(-means.length - 1);
    for (let k = Math.ceil(means.length / 5); k < means.length; k++) {
      for (const row of line.rows.subarray(starts[k], starts[k + 1])) {
        const fitted = rules.link.meanAt(etas[row]);
        seen.push(fitted + shareAt(row) * (y[row] - fitted));
        forecasts.push(etas[row] - trend[row] + means[k] - steps.misses[k]);
        heeded.push(steps.heeded[k]);
      }
    }
    ends.push({
      ...carry,
      key: line.key,
      last: times[times.length - 1],
      scatter: scatterWithin(line, values),
      lift: liftOf(rules, seen, forecasts, heeded),
    });
  }
  // A series that is too short to have forecast itself borrows the errors of the longest.
  const [longest] = ends.toSorted((a, b) => b.errors.length - a.errors.length);
  return ends.map((end) =>
    end.errors.length > 0 ? end : { ...end, errors: longest.errors, counts: longest.counts },
  );
}

export const MOST_FORECAST_ROWS = 10_000_000;

export class Forecaster {
  readonly #ends: ReadonlyMap<unknown, SeriesEnd>;

  constructor(
    private readonly fit: GamFit,
    readonly state: ForecastState,
  ) {
    this.#ends = new Map(state.ends.map((end) => [end.key, end]));
  }

  /** The fields whose future values only the caller knows. */
  get predictors(): string[] {
    const { time, series } = this.state;
    return this.fit.fields
      .map(({ name }) => name)
      .filter((name) => name !== time && name !== series);
  }

  /** The next `count` times of each series. */
  rowsAfter(count: number): Table {
    const { time, series, step, clock = UTC, ends } = this.state;
    if (this.predictors.length > 0) {
      const rule = words`a table of the rows to forecast, since the fit also reads ${this.predictors.map(show).join(', ')}${{ inCode: '. Or fit with fields: [], and with series if a field tells several series apart' }}`;
      throw refusal('ERR_SPLINE_TYPE', 'the first argument of forecast', rule, count);
    }
    if (count * ends.length > MOST_FORECAST_ROWS)
      throw splineError(
        'ERR_SPLINE_LIMIT',
        `a forecast may have at most ${MOST_FORECAST_ROWS} rows; got ${count * ends.length}`,
      );
    const times = new Float64Array(count * ends.length);
    ends.forEach(({ last }, k) => {
      times.set(timesAfter(last, count, step, clock), k * count);
    });
    if (!times.every(Number.isFinite))
      throw refusal(
        'ERR_SPLINE_RANGE',
        'the count of a forecast',
        'small enough for its times to be dates',
        count,
      );
    const keys =
      series === undefined
        ? {}
        : { [series]: Array.from(times, (_, i) => ends[Math.floor(i / count)].key) };
    return { [time]: times, ...keys };
  }

  /** With `isLenient`, a row of an unknown series gets NaN, in place of an error. */
  at(given: Table, level: number, isLenient = false): Forecast {
    const table = withSingleValuesSpread(given) as Table;
    const { fit, state } = this;
    const read = fieldsOf(table);
    const time = readAll(numbersOf(read(state.time, state.time), state.time)).slice();
    const column = state.series === undefined ? undefined : read(state.series, state.series);
    const keys = column && Array.from(time, (_, i) => toLabel(column.at(i)) as Label);
    const [whole, trend] = [{ scale: 'link' } as const, { terms: state.trends }].map((view) =>
      fit.predict(table, view),
    );
    const doubts = this.#doubts(table);
    const [centre, lower, upper] = [0, 1, 2].map(() => new Float64Array(time.length).fill(NaN));
    const multipliers = new Map<number, number>();
    for (let i = 0; i < time.length; i++) {
      const end = this.#ends.get(keys?.[i]);
      if (Number.isNaN(time[i]) || (!end && isLenient)) continue;
      if (!end)
        throw refusal(
          'ERR_SPLINE_LEVEL',
          `${String(state.series)}[${i}]`,
          'one of the series that were fitted',
          keys?.[i],
        );
      if (!(time[i] > end.last && time[i] < Infinity)) {
        const shown = (value: number): unknown => (state.clock ? new Date(value) : value);
        throw refusal(
          'ERR_SPLINE_RANGE',
          `${state.time}[${i}]`,
          `after the last row, ${show(shown(end.last))} (predict gives the fit within the data)`,
          shown(time[i]),
        );
      }
      const steps = stepsBetween(end.last, time[i], state.step, state.clock ?? UTC);
      const { error, count } = errorAt(end, steps);
      const df = Math.round(Math.min(Math.max(count, 3), 200));
      if (!multipliers.has(df)) multipliers.set(df, studentMultiplier(level, df));
      // The cycles were fitted to the very rows that they were tried on. That took their variance
      // from the errors, and a new row adds it.
      const deviation = Math.sqrt(error ** 2 + end.scatter + 2 * (doubts?.[i] || 0) ** 2);
      const eta = whole[i] - trend[i] + carriedTo(end, steps);
      [centre[i], lower[i], upper[i]] = this.#band(
        [eta, end.lift ?? 0],
        deviation,
        level,
        multipliers.get(df) ?? NaN,
      );
    }
    return { time, fit: centre, lower, upper, ...(keys && { series: keys }) };
  }

  /**
   * The standard errors of the cycles and predictors. An error that they share with the trend or the
   * intercept cancels in a forecast, so they count for no more than the whole fit's.
   */
  #doubts(table: Table): Float64Array | undefined {
    const { fit, state } = this;
    const others = fit.terms.map(({ name }) => name).filter((name) => !state.trends.includes(name));
    if (others.length === 0) return undefined;
    const whole = fit.interval(table, { scale: 'link' }).se;
    return fit.interval(table, { terms: others }).se.map((se, i) => Math.min(se, whole[i]));
  }

  #band(
    [eta, lift]: readonly number[],
    deviation: number,
    level: number,
    multiplier: number,
  ): number[] {
    const state = stateOf(this.fit);
    const rules = rulesOf(state);
    const { link, distribution, predictionBand, domain } = rules;
    const mean = link.meanAt(eta + lift);
    const hasZeros = link.name === 'log' && domain?.holds(0) === true;
    if (hasZeros && distribution && typeof predictionBand !== 'string') {
      const own = Math.sqrt(state.dispersion * distribution.variance(mean, state));
      const row = { mean, deviation: Math.max(own, deviation * slopeAt(rules, eta)), weight: 1 };
      return [mean, ...predictionBand(state, { level, multiplier })(row)];
    }
    const [lower, upper] = [-1, 1].map((side) => link.meanAt(eta + side * multiplier * deviation));
    const values = [mean, Math.min(lower, mean), Math.max(upper, mean)];
    return this.state.isNeverNegative ? values.map((value) => Math.max(value, 0)) : values;
  }
}

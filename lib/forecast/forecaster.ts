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

export function* seriesEnds(
  fit: GamFit,
  table: Table,
  y: Float64Array,
  lines: readonly Timeline[],
  { trends, step, clock = UTC }: Pick<ForecastState, 'trends' | 'step' | 'clock'>,
): Procedure<SeriesEnd[]> {
  const values = linkResiduals(rulesOf(stateOf(fit)), y, fit.predict(table, { scale: 'link' }));
  fit.predict(table, { terms: trends }).forEach((trend, i) => (values[i] += trend));
  const ends: SeriesEnd[] = [];
  for (const line of lines) {
    yield;
    const times = line.times.subarray(-MOST_FOLLOWED);
    let place = 0;
    const places = times.map((time, i) => {
      const gap = i > 0 ? stepsBetween(times[i - 1], time, step, clock) : 0;
      // Months differ in length, and still count as one step each.
      return (place += Math.abs(gap - 1) < 0.1 ? 1 : gap);
    });
    const carry = carryOf(places, pooled(line, values).subarray(-MOST_FOLLOWED));
    ends.push({
      ...carry,
      key: line.key,
      last: times[times.length - 1],
      scatter: scatterWithin(line, values),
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
      const rule = words`a table of the rows to forecast, since the fit also reads ${this.predictors.map(show).join(', ')}${{ inCode: '. Or fit with fields: []' }}`;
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
  at(table: Table, level: number, isLenient = false): Forecast {
    const { fit, state } = this;
    const read = fieldsOf(table);
    const time = readAll(numbersOf(read(state.time, 'time'), state.time)).slice();
    const column = state.series === undefined ? undefined : read(state.series, 'series');
    const keys = column && Array.from(time, (_, i) => toLabel(column.at(i)) as Label);
    const others = fit.terms.map(({ name }) => name).filter((name) => !state.trends.includes(name));
    const [whole, trend] = [{ scale: 'link' } as const, { terms: state.trends }].map((view) =>
      fit.predict(table, view),
    );
    const doubts = others.length > 0 ? fit.interval(table, { terms: others }).se : undefined;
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
        eta,
        deviation,
        level,
        multipliers.get(df) ?? NaN,
      );
    }
    return { time, fit: centre, lower, upper, ...(keys && { series: keys }) };
  }

  #band(eta: number, deviation: number, level: number, multiplier: number): number[] {
    const state = stateOf(this.fit);
    const rules = rulesOf(state);
    const { link, distribution, predictionBand, domain } = rules;
    const mean = link.meanAt(eta);
    const hasZeros = link.name === 'log' && domain?.holds(0) === true;
    if (hasZeros && distribution && typeof predictionBand !== 'string') {
      const own = Math.sqrt(state.dispersion * distribution.variance(mean, state));
      const row = { mean, deviation: Math.max(own, deviation * slopeAt(rules, eta)), weight: 1 };
      return [mean, ...predictionBand(state, { level, multiplier })(row)];
    }
    const values = [0, -1, 1].map((side) => link.meanAt(eta + side * multiplier * deviation));
    return this.state.isNeverNegative ? values.map((value) => Math.max(value, 0)) : values;
  }
}

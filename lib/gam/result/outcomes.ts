// Sets an additive fit's predictions and bands beside the y of a table's rows, to be scored.
import type { Interval } from '../../fits/types.js';
import { subsetOf } from '../../input/subset.js';
import type { Table } from '../../input/types.js';
import { requireLength } from '../../input/values.js';
import type { Judge, Outcomes } from '../../scoring/score.js';
import { rulesOf } from '../families/index.js';
import { withSingleValuesSpread } from './new-rows.js';
import { type Accessors, judgeOf, observedIn, rowDeviance } from './scoring.js';
import type { GamState } from './state.js';
import type { ViewOptions } from './view.js';

/** A band for counts takes a search for each row. So many, evenly spread, give a coverage to 0.1%. */
const MOST_BANDS_CHECKED = 50_000;

interface Predictor {
  predict(table: Table, options?: ViewOptions): Float64Array;
  interval(
    table: Table,
    options: ViewOptions & { kind: 'prediction'; weights?: Float64Array },
  ): Interval;
}

export function outcomesIn(
  fit: Predictor,
  state: GamState,
  given: Table,
  options?: ViewOptions,
  accessors?: Accessors,
): [Outcomes, Judge] {
  const table = withSingleValuesSpread(given) as Table;
  const observed = observedIn(state, table, accessors);
  const { y, weights } = observed;
  const predictions = new Float64Array(y.length);
  const fitted: unknown = fit.predict(table, options);
  if (typeof fitted === 'number') predictions.fill(fitted);
  else {
    const values = fitted as Float64Array;
    requireLength(
      state.columns[state.y].field,
      y.length,
      "the table's other fields",
      values.length,
    );
    predictions.set(values);
  }
  const devianceOf = rowDeviance(state);
  const deviances = y.map((value, i) => devianceOf(value, predictions[i], weights?.[i] ?? 1));
  const covered = y.map((value, i) =>
    state.quantile === undefined ? NaN : Number(value <= predictions[i]),
  );
  if (typeof rulesOf(state).predictionBand !== 'string' && y.length > 0) {
    const step = Math.ceil(y.length / MOST_BANDS_CHECKED);
    const rows = new Int32Array(Math.ceil(y.length / step)).map((_, k) => k * step);
    const { lower, upper } = fit.interval(subsetOf(table, rows), {
      ...options,
      kind: 'prediction',
      weights: weights && Float64Array.from(rows, (i) => (weights[i] > 0 ? weights[i] : 1)),
    });
    rows.forEach((i, k) => (covered[i] = Number(lower[k] <= y[i] && y[i] <= upper[k])));
  }
  return [{ y, weights, predictions, deviances, covered }, judgeOf(state, observed)];
}

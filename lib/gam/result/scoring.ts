// What a family has to say of how well rows are predicted.
import { refusal } from '../../errors.js';
import { readAll } from '../../input/numbers.js';
import { accessTo, fieldsOf, requireLength } from '../../input/values.js';
import { numbersOrFlags } from '../request/columns.js';
import { converterOfY } from '../request/outcome.js';
import type { Judge } from '../../scoring/score.js';
import { rulesOf } from '../families/index.js';
import type { GamState } from './state.js';

export interface Observed {
  readonly y: Float64Array;
  readonly weights: Float64Array | undefined;
  readonly offsets: Float64Array | undefined;
}

function requireScorable(state: GamState, { y, weights }: Observed): void {
  const { domain } = rulesOf(state);
  const refuse = (column: number, i: number, rule: string, value: number): Error =>
    refusal('ERR_SPLINE_RANGE', `${state.columns[column].field}[${i}]`, rule, value);
  y.forEach((value, i) => {
    const weight = weights?.[i] ?? 1;
    if (weight < 0 || weight === Infinity)
      throw refuse(state.weights ?? state.y, i, 'finite and at least 0', weight);
    if (Number.isNaN(value)) return;
    if (!Number.isFinite(value)) throw refuse(state.y, i, 'finite', value);
    if (domain && !domain.holds(value))
      throw refuse(state.y, i, `${domain.text} for family '${state.family}'`, value);
  });
}

const FAR_ETA = 3;

export interface Accessors {
  readonly y?: unknown;
  readonly weights?: unknown;
}

/** Whether the first row has every field that the accessor reads. */
function suits(table: unknown, accessor: unknown): boolean {
  let lacksField = false;
  const get = (row: object, field: string | symbol): unknown => {
    lacksField ||= !(field in row);
    return lacksField ? undefined : Reflect.get(row, field);
  };
  const probe = (row: object): unknown =>
    (accessor as (row: object) => unknown)(new Proxy(row, { get }));
  try {
    fieldsOf(table)(probe, 'y').at(0);
  } catch {
    // Any other fault comes up again when the rows are read.
  }
  return !lacksField;
}

/** An accessor's values come first, since a field called `y` may be what it made y from. */
export function observedIn(state: GamState, table: unknown, accessors: Accessors = {}): Observed {
  const read = (column: number, option: string, convert = numbersOrFlags): Float64Array => {
    const { field } = state.columns[column];
    return readAll(convert(fieldsOf(table)(field, option), field));
  };
  const computed = (name: keyof Accessors, convert = numbersOrFlags): Float64Array | undefined => {
    const isNamed = accessTo(table).named(name, name) !== undefined;
    const values =
      accessors[name] && (!isNamed || suits(table, accessors[name]))
        ? readAll(convert(fieldsOf(table)(accessors[name], name), name))
        : undefined;
    return values?.some((value) => !Number.isNaN(value)) ? values : undefined;
  };
  const { y, weights, offset } = state;
  const convertY = state.levels && converterOfY(state);
  const hasWeights =
    weights !== undefined && accessTo(table).named(state.columns[weights].field, 'weights');
  const observed = {
    y: computed('y', convertY) ?? read(y, 'the y that was fitted', convertY),
    weights: computed('weights') ?? (hasWeights ? read(weights, 'weights') : undefined),
    offsets: offset === undefined ? undefined : read(offset, 'the offset'),
  };
  requireLength('weights', (observed.weights ?? observed.y).length, 'y', observed.y.length);
  requireScorable(state, observed);
  return observed;
}

/** A quantile's is twice the pinball loss. */
export function rowDeviance(state: GamState): (y: number, fit: number, weight: number) => number {
  const { distribution } = rulesOf(state);
  const tau = state.quantile ?? 0.5;
  return distribution
    ? (y, mean, weight) => distribution.deviance(y, mean, weight, state)
    : (y, fit, weight) => 2 * weight * Math.max(tau * (y - fit), (tau - 1) * (y - fit));
}

/** Golden-section search, of a function that falls and then rises. */
function leastOf(valueAt: (at: number) => number, low: number, high: number): number {
  const share = (3 - Math.sqrt(5)) / 2;
  let best = low + share * (high - low);
  let least = valueAt(best);
  for (let step = 0; step < 45; step++) {
    const trial = best + share * (high - best > best - low ? high - best : low - best);
    const value = valueAt(trial);
    const [kept, dropped] = value < least ? [trial, best] : [best, trial];
    if (dropped < kept) low = dropped;
    else high = dropped;
    [best, least] = [kept, Math.min(value, least)];
  }
  return least;
}

export function judgeOf(state: GamState, { y, weights, offsets }: Observed): Judge {
  const { link, takesFlags, fitsMean } = rulesOf(state);
  const devianceOf = rowDeviance(state);
  const nullDeviance = (rows: Int32Array): number => {
    const sum = (valueAt: (i: number, weight: number) => number): number =>
      rows.reduce((total, i) => total + valueAt(i, weights?.[i] ?? 1), 0);
    if (state.ordered && !offsets) {
      // A model with no terms has its own cuts, and gives each level its share.
      const total = sum((_, weight) => weight);
      const shares = state.ordered.values.map(
        (level) => sum((i, weight) => (y[i] === level ? weight : 0)) / total,
      );
      return (
        -2 *
        total *
        shares.reduce((entropy, share) => entropy + (share > 0 ? share * Math.log(share) : 0), 0)
      );
    }
    const mean = sum((i, weight) => weight * y[i]) / sum((_, weight) => weight);
    if (fitsMean && !offsets) return sum((i, weight) => devianceOf(y[i], mean, weight));
    // The best constant lies among those that would fit some row, or the mean, exactly.
    let [low, high] = [Infinity, -Infinity];
    for (const i of rows) {
      const eta = (link.name === 'identity' ? y[i] : link.etaOf(mean)) - (offsets?.[i] ?? 0);
      [low, high] = [Math.min(low, eta), Math.max(high, eta)];
    }
    // The likeliest mean of shares is only near their mean.
    if (!fitsMean && link.name !== 'identity') [low, high] = [low - FAR_ETA, high + FAR_ETA];
    if (!Number.isFinite(high - low)) return 0;
    const at = (eta: number): number =>
      sum((i, weight) => devianceOf(y[i], link.meanAt(eta + (offsets?.[i] ?? 0)), weight));
    return leastOf(at, low, high);
  };
  return { isChance: takesFlags, nullDeviance };
}

// Checks the part of a loaded fit that its forecasts need.
import { refusal } from '../errors.js';
import { isLabel } from '../gam/request/labels.js';
import type { GamState } from '../gam/result/state.js';
import {
  FINITE,
  integerFrom,
  NOT_NEGATIVE,
  optionsIn,
  POSITIVE,
  readBoolean,
  readNumber,
  requireChoice,
  requireNumber,
  type Rule,
} from '../options/check.js';
import { requireSavedArray } from '../saved/envelope.js';
import type { ForecastState } from './forecaster.js';
import { DAMPINGS, DECAYS } from './smoothers.js';
import { MOST_SLOTS, WEEK } from './steps.js';

function requireItems(name: string, list: unknown, length?: number): unknown[] {
  if (Array.isArray(list) && list.length === (length ?? Math.max(list.length, 1))) return list;
  throw refusal('ERR_SPLINE_FORMAT', name, `a list of ${length ?? 'some'} items`, list);
}

const requireNumbers = (name: string, list: unknown, rule: Rule, length?: number): number[] =>
  requireItems(name, list, length).map((item) => requireNumber(name, item, rule));

export function checkForecastState(state: ForecastState, { columns, mean }: GamState): void {
  const { time, series, step, clock, trends, ends, isNeverNegative } = optionsIn(state, 'forecast');
  requireChoice(
    'time',
    time,
    columns.map(({ field }) => field),
  );
  if (series !== undefined && typeof series !== 'string')
    throw refusal('ERR_SPLINE_FORMAT', 'series', 'a field', series);
  for (const name of requireItems('trends', trends))
    requireChoice(
      'each trend',
      name,
      mean.statistics.map((term) => term.name),
    );
  readBoolean('isNeverNegative', isNeverNegative);
  const { length, months, day, slots, followsClock } = optionsIn(step ?? null, 'step');
  const perWeek = WEEK / requireNumber('step', length, POSITIVE);
  readNumber('months', months, integerFrom(1));
  readNumber('day', day, integerFrom(1, 31));
  readBoolean('followsClock', followsClock);
  if (slots !== undefined) {
    requireNumber('the steps in a week', perWeek, integerFrom(1, MOST_SLOTS));
    requireNumbers('slots', slots, integerFrom(0, perWeek - 1));
  }
  if (clock !== undefined) {
    const { clockChanges, clockOffsets } = optionsIn(clock, 'clock');
    requireSavedArray(
      'clockOffsets',
      clockOffsets,
      requireSavedArray('clockChanges', clockChanges).length + 1,
    );
  }
  for (const item of requireItems('ends', ends)) {
    const end = optionsIn(item ?? null, 'each end');
    if (series !== undefined && !isLabel(end.key))
      throw refusal('ERR_SPLINE_FORMAT', 'a series', 'a label', end.key);
    for (const name of ['level', 'last', 'scatter']) requireNumber(name, end[name], FINITE);
    readNumber('lift', end.lift, FINITE);
    requireNumbers('slopes', end.slopes, FINITE, DAMPINGS.length);
    requireNumbers('passing', end.passing, FINITE, DECAYS.length);
    requireNumbers(
      'counts',
      end.counts,
      POSITIVE,
      requireNumbers('errors', end.errors, NOT_NEGATIVE).length,
    );
  }
}

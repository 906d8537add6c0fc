// The terms that a series may have: a trend, its cycles, and how they drift.
import { DAY, type Step, WEEK, YEAR } from '../forecast/steps.js';
import type { PlannedCycle, PlannedSmooth, PlannedTerm } from './plan.js';

export const PERIODS = { day: DAY, week: WEEK, year: YEAR } as const;

/** A cycle that has not come round this often cannot be told from a trend. */
export const LEAST_TURNS = 1.5;

export const lengthOf = ({ period }: PlannedCycle): number =>
  typeof period === 'number' ? period : PERIODS[period];

/** The calendar's cycles in which rows that are `step` apart fall at several places. */
export function calendarCycles(
  field: string,
  step: number,
  timeZone: string | undefined,
): PlannedCycle[] {
  return (['day', 'week', 'year'] as const)
    .filter((period) => 1.9 * step < PERIODS[period])
    .map((period) => ({ cycle: field, period, ...(timeZone !== undefined && { timeZone }) }));
}

/**
 * The period of a series that has no calendar: the lag at which its changes are most alike,
 * if that stands out. A multiple of a period does nearly as well, so the first good peak is taken.
 */
export function periodIn(
  times: Float64Array,
  values: Float64Array,
  step: number,
): number | undefined {
  const end = times[times.length - 1];
  const count = Math.min(Math.round((end - times[0]) / step) + 1, 4000);
  let row = 0;
  // At each step, the latest value so far.
  const recent = new Float64Array(count).map((_, k) => {
    while (times[row + 1] < end - (count - 1.5 - k) * step) row++;
    return values[row];
  });
  const { length } = recent;
  let [meanValue, slope] = [0, 0];
  recent.forEach((value, i) => {
    meanValue += value / length;
    slope += (12 * value * (i - (length - 1) / 2)) / (length * (length * length - 1));
  });
  const rest = recent.map((value, i) => value - meanValue - slope * (i - (length - 1) / 2));
  // Half the mean square of the change over a lag. A cycle brings it back down at its period.
  const changes = Array.from({ length: Math.min(Math.floor(length / 3), 400) + 2 }, (_, lag) => {
    let sum = 0;
    for (let i = lag; i < length; i++) sum += (rest[i] - rest[i - lag]) ** 2;
    return sum / (length - lag);
  });
  let highest = 0;
  const dips = changes.map((change, lag) => {
    highest = Math.max(highest, change);
    return lag > 1 && change <= changes[lag - 1] && change < changes[lag + 1]
      ? 1 - change / highest
      : 0;
  });
  const deepest = Math.max(0, ...dips);
  if (deepest < Math.max(0.15, 4 / Math.sqrt(length))) return undefined;
  // Its multiples pin the period down more finely than its own dip does.
  const first = dips.findIndex((dip) => dip > 0.7 * deepest);
  const misfit = (period: number): number => {
    const turns = Math.max(1, Math.floor((changes.length - 1) / (1.15 * first + 1)));
    let sum = 0;
    for (let k = 1; k <= turns; k++)
      sum += changes[Math.min(Math.round(k * period), changes.length - 1)];
    return sum;
  };
  const reach = Math.floor(0.15 * first);
  const near = Array.from({ length: 2 * reach + 1 }, (_, k) => first - reach + k);
  return (
    step * near.reduce((best, period) => (misfit(period) < misfit(best) ? period : best), first)
  );
}

const MOST_CYCLE_KNOTS = { day: 24, week: 14, year: 36 };

/** With a knot at each place where rows fall, up to a limit. */
export function withKnotsFor(
  cycle: PlannedCycle,
  step: number,
  most = typeof cycle.period === 'number' ? 36 : MOST_CYCLE_KNOTS[cycle.period],
): PlannedCycle & { knots: number } {
  return {
    ...cycle,
    knots: Math.max(3, Math.min(Math.round(lengthOf(cycle) / step), most) + 1),
  };
}

export interface SeriesShape {
  readonly time: string;
  readonly series: string | undefined;
  readonly count: number;
  readonly step: Step;
  readonly span: number;
  readonly cycles: readonly PlannedCycle[];
}

export function trendTerms({
  time,
  series,
  count,
  span,
  step,
  cycles,
}: SeriesShape): PlannedTerm[] {
  // With a knot for every third turn of the longest cycle, the trend cannot take that cycle's place.
  const longest = Math.max(2 * step.length, ...cycles.map(lengthOf));
  const knots = Math.min(2 + Math.floor(span / longest / 3), 20);
  const trend: PlannedSmooth = { smooth: time, beyond: 'level', knots };
  if (series === undefined || count < 2) return [trend];
  return [trend, { random: series, ...trend, knots: Math.min(knots, 5) }];
}

/** The coefficients that the series' own cycles may have in all. */
const MOST_OWN = 30_000;

/** A series' height belongs to its trend, so its own cycle gets none. */
const NO_HEIGHT = [null, 1e12];

/** The refinements let a cycle drift, depend on another, or differ between series. */
export function cycleTerms({
  time,
  series,
  count,
  step,
  span,
  cycles,
}: SeriesShape): Record<'cycles' | 'refinements', PlannedTerm[]> {
  const drifts = cycles.flatMap((cycle): PlannedTerm[] => {
    const turns = span / lengthOf(cycle);
    const knots = Math.min(2 + Math.floor(turns / 10), 6);
    return turns < 6
      ? []
      : [
          {
            interaction: [
              { smooth: time, beyond: 'level', knots },
              withKnotsFor(cycle, step.length, cycle.period === 'week' ? 7 : 12),
            ],
          },
        ];
  });
  // A day's shape may depend on the weekday, and either on the season.
  const pairs = cycles.flatMap((slow, j) =>
    cycles.slice(0, j).map((quick) => ({
      interaction: [
        withKnotsFor(quick, step.length, quick.period === 'week' ? 7 : 12),
        withKnotsFor(slow, step.length, slow.period === 'week' ? 7 : 4),
      ],
    })),
  );
  const own = cycles.map((cycle) =>
    withKnotsFor(cycle, step.length, cycle.period === 'week' ? 7 : 12),
  );
  const hasOwn = series !== undefined && count > 1 && 13 * count * cycles.length <= MOST_OWN;
  return {
    cycles: cycles.map((cycle) => withKnotsFor(cycle, step.length)),
    refinements: [
      ...drifts,
      ...pairs,
      ...(hasOwn ? own.map((cycle) => ({ random: series, ...cycle, lambda: NO_HEIGHT })) : []),
    ],
  };
}

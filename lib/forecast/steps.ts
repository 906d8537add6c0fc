// The step of a series, and the times that continue it.
import { type Clock, offsetAt } from '../gam/request/time-zones.js';

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;
export const YEAR = 365.2425 * DAY;

export const MOST_SLOTS = 7 * 24 * 60;

export interface Step {
  /** The usual gap between rows, in the time's own units. */
  readonly length: number;
  /** If the rows are whole calendar months apart: how many, and on which day. A short month takes its last. */
  readonly months?: number;
  readonly day?: number;
  /** Whether the rows keep their time of day when the clock changes. */
  readonly followsClock?: boolean;
  /** The places in the week that ever have a row, in steps from its start, if some never do. */
  readonly slots?: readonly number[];
}

const localOf = (clock: Clock, time: number): number => time + offsetAt(clock, time);
const timeOf = (clock: Clock, local: number): number =>
  local - offsetAt(clock, local - offsetAt(clock, local));
const modulo = (value: number, period: number): number =>
  value - period * Math.floor(value / period);

function medianOf(values: Float64Array): number {
  return values.toSorted()[(values.length - 1) >> 1];
}

const gapsIn = (times: Float64Array): Float64Array =>
  times.subarray(1).map((time, i) => time - times[i]);

const monthOf = (date: Date): number => 12 * date.getUTCFullYear() + date.getUTCMonth();

function onDayOf(month: number, day: number, like: number): number {
  const date = new Date(like);
  date.setUTCFullYear(0, month + 1, 0);
  date.setUTCDate(Math.min(day, date.getUTCDate()));
  return date.getTime();
}

function monthlyStep(locals: Float64Array): Step | undefined {
  const dates = Array.from(locals, (local) => new Date(local));
  const day = dates.reduce((most, date) => Math.max(most, date.getUTCDate()), 1);
  // The last of June, September and so on never shows the 31st.
  const fits = (on: number): boolean =>
    dates.every(
      (date) => date.getUTCDate() === new Date(onDayOf(monthOf(date), on, 0)).getUTCDate(),
    );
  const months = medianOf(gapsIn(Float64Array.from(dates, monthOf)));
  const on = [31, day].find(fits);
  return on && months > 0 ? { length: (months * YEAR) / 12, months, day: on } : undefined;
}

const slotOf = (local: number, length: number): number => Math.floor(modulo(local, WEEK) / length);

/** `times` are distinct and ascending, and at least two. `clock` is undefined unless they are dates. */
export function stepOf(times: Float64Array, clock: Clock | undefined): Step {
  const length = medianOf(gapsIn(times));
  if (!clock) return { length };
  const locals = times.map((time) => localOf(clock, time));
  const monthly = length > 27 * DAY ? monthlyStep(locals) : undefined;
  if (monthly) return monthly;
  const local = medianOf(gapsIn(locals));
  const countIn = (all: Float64Array): number => gapsIn(all).filter((gap) => gap === local).length;
  // An hourly step would repeat or skip an hour.
  const isShift = local > HOUR && DAY % local === 0 && countIn(locals) >= countIn(times);
  const followsClock = isShift || (local >= DAY && local % DAY === 0);
  const step = followsClock ? { length: local, followsClock } : { length };
  // Only over several weeks is an empty place in the week a habit, and not a gap.
  const weeks = (times[times.length - 1] - times[0]) / WEEK;
  const count = WEEK / step.length;
  if (weeks < 2 || !Number.isInteger(count) || count > MOST_SLOTS) return step;
  const slots = [...new Set(locals.map((each) => slotOf(each, step.length)))].sort((a, b) => a - b);
  const isHabit = slots.length < count && times.length >= 0.7 * weeks * slots.length;
  return isHabit ? { ...step, slots } : step;
}

export function timesAfter(last: number, count: number, step: Step, clock: Clock): Float64Array {
  const { length, months, day = 1, followsClock } = step;
  const local = localOf(clock, last);
  const timeAt = (k: number): number => {
    if (months) return timeOf(clock, onDayOf(monthOf(new Date(local)) + k * months, day, local));
    return followsClock ? timeOf(clock, local + k * length) : last + k * length;
  };
  const slots = step.slots && new Set(step.slots);
  const times = new Float64Array(count);
  for (let k = 1, filled = 0; filled < count; k++) {
    const time = timeAt(k);
    if (!slots || !Number.isFinite(time) || slots.has(slotOf(localOf(clock, time), length)))
      times[filled++] = time;
  }
  return times;
}

/** The steps in which a row is due, from one time to another. Over a weekend, that is one business day. */
export function stepsBetween(from: number, to: number, step: Step, clock: Clock): number {
  const { length, slots } = step;
  if (!slots) return (to - from) / length;
  const countAt = (time: number): number => {
    const local = localOf(clock, time);
    const place = modulo(local, WEEK) / length;
    let [low, high] = [0, slots.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (slots[middle] <= place) low = middle + 1;
      else high = middle;
    }
    return Math.floor(local / WEEK) * slots.length + low;
  };
  return Math.max(countAt(to) - countAt(from), Math.min(1, (to - from) / length));
}

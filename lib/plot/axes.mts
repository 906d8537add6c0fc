// Chooses the ticks of an axis of numbers, dates or levels.
import { range as sequence, ticks, tickStep } from 'd3-array';
import { scaleUtc } from 'd3-scale';
import { refusal } from '../errors.js';
import type { PlainLevel } from '../input/levels.js';
import type { Range } from './extent.mjs';
import { dateText, dateTickTexts, LAST_DATE, magnitude, numberText, tickTexts } from './format.mjs';
import { shorten, widest } from './markup.mjs';

export interface Tick {
  readonly at: number;
  readonly label: string;
  /** A second line, such as the year. */
  readonly context?: string;
}

export interface Ticks {
  readonly ticks: readonly Tick[];
  /** What the reader needs to know of the labels. It follows the axis's name. */
  readonly remark?: string;
  readonly slanted?: boolean;
}

export interface Axis {
  readonly range: Range;
  /** Ticks whose labels fit side by side in this many pixels. */
  across(pixels: number): Ticks;
}

const LABEL_GAP = 12;

/** Zero, unless labels would be long and alike; then a round number to count from. */
export function originOf([min, max]: Range): number {
  if (Math.max(Math.abs(min), Math.abs(max)) < 1e6 * (max - min)) return 0;
  const exponent = magnitude(max - min) + 1;
  return Number(`${Math.round(min / 10 ** exponent)}e${exponent}`);
}

export function labelled(offsets: readonly number[], origin: number): Ticks {
  const labels = tickTexts(offsets);
  return {
    ticks: offsets.map((offset, i) => ({ at: origin + offset, label: labels[i] })),
    remark: origin === 0 ? undefined : `offset from ${numberText(origin)}`,
  };
}

/** About `count` round numbers. */
export function numberTicks(range: Range, count: number): Ticks {
  const origin = originOf(range);
  return labelled(ticks(range[0] - origin, range[1] - origin, count), origin);
}

function dateTicks(range: Range, count: number): Ticks {
  const dates = scaleUtc().domain(range).ticks(count);
  const texts = dateTickTexts(dates);
  return {
    ticks: texts.map(([label, context], i) => ({
      at: dates[i].getTime(),
      label,
      context: context === texts[i - 1]?.[1] ? undefined : context,
    })),
    remark: texts.some(([label]) => label.includes(':')) ? 'UTC' : undefined,
  };
}

export function continuousAxis(range: Range, dates = false): Axis {
  if (dates && Math.max(-range[0], range[1]) > LAST_DATE) {
    const rule = `within ${LAST_DATE.toExponential()} milliseconds of 1970 for xType 'date'`;
    throw refusal('ERR_SPLINE_RANGE', 'x', rule, range);
  }
  // A Date has no part smaller than a millisecond.
  const choose = dates && range[1] - range[0] >= 2 ? dateTicks : numberTicks;
  return {
    range,
    across(pixels) {
      const perUnit = pixels / (range[1] - range[0]);
      const chosen = choose(range, Math.max(3, Math.min(20, Math.round(pixels / 80))));
      const room = widest(chosen.ticks.map(({ label }) => label)) + LABEL_GAP;
      // Where labels would touch, such as the 31st and the 1st, the later tick goes.
      let [last, context] = [-Infinity, undefined as string | undefined];
      const kept = chosen.ticks.flatMap((tick) => {
        context = tick.context ?? context;
        if ((tick.at - last) * perUnit < room) return [];
        const shown = { ...tick, context };
        [last, context] = [tick.at, undefined];
        return [shown];
      });
      return { ...chosen, ticks: kept };
    },
  };
}

/** Levels lie at their ranks, from 1. */
export function levelAxis(levels: ArrayLike<PlainLevel>, dates: boolean): Axis {
  const labelOf = (level: PlainLevel): string => {
    if (typeof level === 'string') return level;
    if (dates) return dateText(level);
    return numberText(Math.abs(level) < 1 ? Number(level.toPrecision(12)) : level);
  };
  const every = (stride: number, room?: number): Tick[] =>
    sequence(0, levels.length, stride).map((i) => ({
      at: i + 1,
      label: shorten(labelOf(levels[i]), room),
    }));
  const strideFor = (most: number): number =>
    levels.length <= most ? 1 : Math.ceil(tickStep(0, levels.length, most / 1.5));
  return {
    range: [0.5, levels.length + 0.5],
    across(pixels) {
      const dense = strideFor(Math.min(60, pixels / 20));
      const room = widest(every(dense).map(({ label }) => label)) + LABEL_GAP;
      if (room <= (dense * pixels) / levels.length) return { ticks: every(dense) };
      // A reader can fill in the numbers between two ticks, but not the names.
      if (typeof levels[0] === 'string') return { ticks: every(dense, 110), slanted: true };
      return { ticks: every(strideFor(Math.max(1, pixels / room))) };
    },
  };
}

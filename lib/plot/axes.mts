// Chooses the ticks of an axis of numbers, dates, times of day or levels.
import { min, pairs, range as sequence, ticks, tickStep } from 'd3-array';
import { scaleUtc } from 'd3-scale';
import { refusal } from '../errors.js';
import type { PlainLevel } from '../input/levels.js';
import { HOUR } from '../input/units.js';
import { cycleTicks, type Period } from './cycles.mjs';
import type { Range } from './extent.mjs';
import {
  abridged,
  clockText,
  dateText,
  dateTickTexts,
  LAST_DATE,
  magnitude,
  numberText,
  tickTexts,
  unevenTexts,
} from './format.mjs';
import { shorten, widest, widthOf } from './markup.mjs';
import { type Scale, SCALES } from './scales.mjs';
import type { XType } from './types.js';

export interface AxisKind {
  readonly type: XType;
  readonly scale: Scale;
  /** If the axis runs through a cycle. */
  readonly period?: Period;
}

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

export interface HorizontalAxis {
  /** Of places on its scale. */
  readonly range: Range;
  /** Ticks whose labels fit side by side in this many pixels. */
  across(pixels: number): Ticks;
}

export interface Axis extends HorizontalAxis {
  /** The same, one above the other. */
  up(pixels: number): Ticks;
}

const LABEL_GAP = 12;

/** Zero, unless labels would be long and alike; then a round number to count from. */
export function originOf([low, high]: Range): number {
  if (Math.max(-low, high) < 1e6 * (high - low)) return 0;
  const exponent = magnitude(high - low) + 1;
  return Number(`${Math.round(low / 10 ** exponent)}e${exponent}`);
}

export function labelled(offsets: readonly number[], origin: number): Ticks {
  const labels = tickTexts(offsets);
  return {
    ticks: offsets.map((offset, i) => ({ at: origin + offset, label: labels[i] })),
    remark: origin === 0 ? undefined : `offset from ${numberText(origin)}`,
  };
}

/** About `count` round numbers. */
function numberTicks(range: Range, count: number): Ticks {
  const origin = originOf(range);
  // Far from zero, doubles may be too sparse to put a tick where its label says.
  const exact = (offset: number): boolean =>
    Math.abs(origin + offset - origin - offset) <= (range[1] - range[0]) / 1000;
  const offsets = (about: number): number[] =>
    ticks(range[0] - origin, range[1] - origin, about).filter(exact);
  // One tick alone gives no scale.
  return labelled(offsets(offsets(count).length < 2 ? 2 * count : count), origin);
}

/** Powers of ten, with 2 and 5 or 3 between them where they are few. */
function logTicks([low, high]: Range, count: number): Ticks {
  const remark = 'log scale';
  const decades = high - low;
  if (decades < 1) {
    const even = numberTicks([10 ** low, 10 ** high], count);
    return {
      ticks: even.ticks.map((tick) => ({ ...tick, at: Math.log10(tick.at) })),
      remark: even.remark ? `${remark}, ${even.remark}` : remark,
    };
  }
  const digits = 3 * decades <= 1.3 * count ? [1, 2, 5] : 2 * decades <= 1.3 * count ? [1, 3] : [1];
  const stride = Math.max(1, Math.round(decades / count));
  const values = sequence(stride * Math.floor(low / stride), high + 1, stride)
    .flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`)))
    .filter((value) => Math.log10(value) >= low && Math.log10(value) <= high);
  const labels = unevenTexts(values);
  return { ticks: values.map((value, i) => ({ at: Math.log10(value), label: labels[i] })), remark };
}

function dateTicks(range: Range, count: number): Ticks {
  const dates = scaleUtc().domain(range).ticks(count);
  // d3 finds none near the ends of what a Date can hold.
  if (dates.length === 0) return numberTicks(range, count);
  const texts = dateTickTexts(dates);
  return {
    ticks: texts.map(([label, context], i) => ({
      at: dates[i].getTime(),
      label,
      context,
    })),
    remark: texts.some(([label]) => label.includes(':')) ? 'UTC' : undefined,
  };
}

function clockTicks(range: Range, count: number): Ticks {
  const [from, to] = range.map((hours) => hours * HOUR);
  // Over weeks, d3 would follow the calendar.
  if (!(to - from >= 2 && Math.max(-from, to) <= 100 * HOUR)) return numberTicks(range, count);
  const hours = scaleUtc()
    .domain([from, to])
    .ticks(count)
    .map((date) => date.getTime() / HOUR);
  const length = Math.max(...hours.map((at) => clockText(Math.abs(at) % 24).length));
  return { ticks: hours.map((at) => ({ at, label: clockText(at, length) })) };
}

/** Drops ticks whose labels would touch, such as the 31st and the 1st, and contexts that repeat. */
function spaced(all: readonly Tick[], pixelsPerUnit: number): Tick[] {
  const apart = (a: Tick, b: Tick, room: number): boolean =>
    (b.at - a.at) * pixelsPerUnit >= room + LABEL_GAP;
  const room = widest(all.map(({ label }) => label));
  const kept: Tick[] = [];
  for (const tick of all)
    if (kept.length === 0 || apart(kept[kept.length - 1], tick, room)) kept.push(tick);
  const changes = kept.filter((tick, i) => tick.context && tick.context !== kept[i - 1]?.context);
  const shown = changes.filter(
    (tick, i) =>
      i === changes.length - 1 || apart(tick, changes[i + 1], widthOf(tick.context ?? '')),
  );
  return kept.map((tick) => (shown.includes(tick) ? tick : { ...tick, context: undefined }));
}

const PLAIN: AxisKind = { type: 'number', scale: SCALES.linear };

export function continuousAxis(range: Range, { type, scale, period }: AxisKind = PLAIN): Axis {
  const dates = type === 'date';
  if (dates && Math.max(-range[0], range[1]) > LAST_DATE) {
    const rule = `within ${LAST_DATE.toExponential()} milliseconds of 1970 for xType 'date'`;
    throw refusal('ERR_SPLINE_RANGE', 'x', rule, range);
  }
  // A Date has no part smaller than a millisecond.
  const choose: typeof numberTicks =
    period && period !== 'number'
      ? (_, count) => ({
          ticks: cycleTicks(period, count).filter(({ at }) => at >= range[0] && at <= range[1]),
        })
      : scale.isLog
        ? logTicks
        : type === 'time'
          ? clockTicks
          : dates && range[1] - range[0] >= 2
            ? dateTicks
            : numberTicks;
  return {
    range,
    across(pixels) {
      const count = Math.max(3, Math.min(20, Math.round(pixels / 80)));
      const chosen = choose(range, count);
      return { ...chosen, ticks: spaced(chosen.ticks, pixels / (range[1] - range[0])) };
    },
    up(pixels) {
      const chosen = choose(range, Math.max(3, Math.min(15, pixels / 45)));
      const inOneLine = ({ at, label, context }: Tick): Tick => ({
        at,
        label: context ? `${label} ${context}` : label,
      });
      return { ...chosen, ticks: chosen.ticks.map(inOneLine) };
    },
  };
}

/** Levels lie at their ranks, from 1. */
export function levelAxis(levels: ArrayLike<PlainLevel>, type: XType): HorizontalAxis {
  const labelOf = (level: PlainLevel, stride: number, i: number): string | number => {
    if (typeof level === 'string') return level;
    if (type !== 'number') return type === 'date' ? dateText(level) : clockText(level);
    const gaps = [levels[i - stride], levels[i + stride]].map((other) =>
      Math.abs(Number(other) - level),
    );
    return Number.isInteger(level)
      ? level
      : abridged(level, Math.min(min(gaps) ?? 0, Math.abs(level)) / 1000);
  };
  const every = (stride: number, room?: number): Tick[] => {
    const shown = sequence(0, levels.length, stride).map((i) => labelOf(levels[i], stride, i));
    const numbers = unevenTexts(shown.map((label) => (typeof label === 'number' ? label : 0)));
    return shown.map((label, k) => ({
      at: k * stride + 1,
      label: shorten(typeof label === 'number' ? numbers[k] : label, room),
    }));
  };
  const strideFor = (most: number): number =>
    levels.length <= most ? 1 : Math.ceil(tickStep(0, levels.length, most / 1.5));
  return {
    range: [0.5, levels.length + 0.5],
    across(pixels) {
      const dense = strideFor(Math.min(60, pixels / 20));
      const widths = every(dense).map(({ label }) => widthOf(label));
      const room = Math.max(0, ...pairs(widths, (a, b) => (a + b) / 2)) + LABEL_GAP;
      const step = (dense * pixels) / levels.length;
      if (room <= step && Math.max(...widths) <= 1.2 * step) return { ticks: every(dense) };
      // A reader can fill in the numbers between two ticks, but not the names.
      if (typeof levels[0] === 'string') return { ticks: every(dense, 110), slanted: true };
      return { ticks: every(strideFor(Math.max(1, pixels / room))) };
    },
  };
}

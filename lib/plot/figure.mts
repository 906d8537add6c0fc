// Lays out the heading, the axes and the legend around a plot's marks.
// The result has no ids, so any number of plots can share a page.
import { scaleLinear } from 'd3-scale';
import { type Axis, numberTicks, type Ticks } from './axes.mjs';
import type { Range } from './extent.mjs';
import {
  BOLD,
  element,
  escape,
  FONT_SIZE,
  part,
  rounded,
  shorten,
  text,
  widest,
  widthOf,
} from './markup.mjs';
import type { Settings } from './options.mjs';
import { GREY } from './theme.mjs';

/** The rectangle inside the axes, and the maps from data to pixels. */
export interface Frame {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
  readonly xRange: Range;
  readonly yRange: Range;
  readonly x: (value: number) => number;
  readonly y: (value: number) => number;
}

export interface Legend {
  readonly width: number;
  draw(frame: Frame): string;
}

export interface Figure {
  /** Names the image for a screen reader, if there is no title. */
  readonly description: string;
  /** What is drawn and what is left out, shown under the title. */
  readonly notes: readonly string[];
  readonly xAxis: Axis;
  readonly yRange: Range;
  readonly xLabel?: string;
  readonly yLabel?: string;
  readonly zeroLine?: boolean;
  readonly legend?: Legend;
  marks(frame: Frame): string;
}

const MARGIN = 12;
const LINE = 16;
const TITLE_SIZE = 15;
const NOTE_SIZE = 11;
const SLANT_DEGREES = 40;
const SLANT = (SLANT_DEGREES * Math.PI) / 180;
// Matches only where the image is a document of its own, and so has no page to take its colour from.
const STANDALONE_STYLE = `<style>svg.smoothsplines:root{color:${GREY}}</style>`;

/** A name cut to fit, with its remark kept whole. */
export function caption(
  name: string | undefined,
  remark: string | undefined,
  room: number,
): string {
  if (!name || !remark) return shorten(remark ?? name ?? '', room);
  const spare = room - widthOf(` (${remark})`);
  return spare < 2 * FONT_SIZE ? shorten(remark, room) : `${shorten(name, spare)} (${remark})`;
}

function noteLines(notes: readonly string[], room: number): string[] {
  const lines: string[] = [];
  for (const note of notes) {
    const joined = `${lines.at(-1) ?? ''} · ${note}`;
    if (lines.length > 0 && widthOf(joined, NOTE_SIZE) <= room) lines[lines.length - 1] = joined;
    else lines.push(shorten(note, room, NOTE_SIZE));
  }
  return lines;
}

function heading({ title, width }: Settings, notes: readonly string[]): [string, number] {
  const room = width - 2 * MARGIN;
  const lines: string[] = [];
  let y = MARGIN - 4;
  if (title) {
    y += TITLE_SIZE + 2;
    const attributes = { x: MARGIN, y, 'font-size': TITLE_SIZE, 'font-weight': 'bold' };
    lines.push(text(shorten(title, room, BOLD * TITLE_SIZE), attributes));
  }
  for (const line of noteLines(notes, room))
    lines.push(text(line, { x: MARGIN, y: (y += LINE), 'font-size': NOTE_SIZE }));
  return [part('heading', {}, lines), y + 14];
}

const labelsOf = ({ ticks }: Ticks): string[] => ticks.map(({ label }) => label);

function depthOf(ticks: Ticks, height: number): number {
  if (ticks.slanted) return Math.min(height / 4, LINE + widest(labelsOf(ticks)) * Math.sin(SLANT));
  return ticks.ticks.some(({ context }) => context) ? 2 * LINE + 2 : LINE + 4;
}

function horizontalLabels(ticks: Ticks, frame: Frame, { width, height }: Settings): string {
  const y = frame.bottom + LINE + 2;
  const labels = ticks.ticks.map(({ at, label, context = '' }) => {
    const x = frame.x(at);
    if (ticks.slanted) {
      const room = Math.min((depthOf(ticks, height) - 12) / Math.sin(SLANT), x / Math.cos(SLANT));
      const transform = `translate(${rounded(x + 3)} ${y - 3})rotate(-${SLANT_DEGREES})`;
      return text(shorten(label, room), { transform });
    }
    const centred = (line: string, lineY: number): string => {
      const half = widthOf(line) / 2;
      return text(line, { x: Math.max(half, Math.min(width - half, x)), y: lineY });
    };
    return centred(label, y) + centred(context, y + LINE - 2);
  });
  return part('x-axis', { 'text-anchor': ticks.slanted ? 'end' : 'middle' }, labels);
}

function rules(xTicks: Ticks, yTicks: Ticks, frame: Frame, zeroLine = false): string {
  const { left, right, bottom, yRange } = frame;
  const across = (at: number): string => `M${left} ${rounded(frame.y(at))}H${right}`;
  const path = (pieces: string[], opacity: string): string =>
    pieces.length > 0 ? element('path', { d: pieces.join(''), 'stroke-opacity': opacity }) : '';
  const grid = yTicks.ticks.map(({ at }) => across(at));
  const marks = xTicks.ticks.map(({ at }) => `M${rounded(frame.x(at))} ${bottom}v5`);
  return part('grid', { fill: 'none', stroke: 'currentColor', 'shape-rendering': 'crispEdges' }, [
    path(grid, '0.14'),
    path([`M${left} ${bottom}H${right}`, ...marks], '0.6'),
    path(zeroLine && yRange[0] < 0 && yRange[1] > 0 ? [across(0)] : [], '0.6'),
  ]);
}

function body(figure: Figure, settings: Settings, top: number): string[] {
  const { width, height, xLabel = figure.xLabel, yLabel = figure.yLabel } = settings;
  const { xAxis, yRange, legend } = figure;
  const yTicks = numberTicks(yRange, Math.max(3, Math.min(15, (height - top - 50) / 45)));
  const yNamed = Boolean(yLabel) || Boolean(yTicks.remark);
  const left = Math.round(MARGIN + (yNamed ? LINE + 4 : 0) + widest(labelsOf(yTicks)) + 8);
  const right = Math.max(left + 20, Math.round(width - MARGIN - (legend?.width ?? 6)));
  const xTicks = xAxis.across(right - left);
  const xName = caption(xLabel, xTicks.remark, width - left - MARGIN);
  const below = depthOf(xTicks, height) + (xName ? LINE + 4 : 0) + MARGIN - 4;
  const bottom = Math.max(top + 10, Math.round(height - below));
  const x = scaleLinear(xAxis.range, [left, right]);
  const y = scaleLinear(yRange, [bottom, top]);
  const frame: Frame = { left, right, top, bottom, xRange: xAxis.range, yRange, x, y };
  const yName = caption(yLabel, yTicks.remark, height - top - MARGIN);
  const yMiddle = Math.max((top + bottom) / 2, top + widthOf(yName) / 2);
  return [
    rules(xTicks, yTicks, frame, figure.zeroLine),
    figure.marks(frame),
    horizontalLabels(xTicks, frame, settings),
    part(
      'y-axis',
      { 'text-anchor': 'end' },
      yTicks.ticks.map(({ at, label }) => text(label, { x: left - 8, y: y(at) + 4 })),
    ),
    part('labels', { 'text-anchor': 'middle' }, [
      text(xName, {
        x: Math.max((left + right) / 2, left + widthOf(xName) / 2),
        y: height - MARGIN,
      }),
      text(yName, {
        transform: `translate(${MARGIN + 10} ${rounded(yMiddle)})rotate(-90)`,
      }),
    ]),
    legend?.draw(frame) ?? '',
  ];
}

export function render(figure: Figure, settings: Settings): string {
  const { width, height, theme, title = '' } = settings;
  const [head, top] = heading(settings, figure.notes);
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    class: 'smoothsplines',
    role: 'img',
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    'font-family': 'Helvetica, Arial, sans-serif',
    'font-size': FONT_SIZE,
    color: theme.ink,
    fill: 'currentColor',
  };
  const svg = element(
    'svg',
    attributes,
    `\n${element('title', {}, escape(shorten(title || figure.description)))}\n`,
    theme.paper ? element('rect', { width, height, fill: theme.paper }) : STANDALONE_STYLE,
    `\n${head}`,
    ...body(figure, settings, top),
  );
  return `${svg}\n`;
}

// Lays out the axes and the legend around one figure's marks.
import { scaleLinear } from 'd3-scale';
import type { Axis, HorizontalAxis, Ticks } from './axes.mjs';
import type { Range } from './extent.mjs';
import { element, FONT_SIZE, part, rounded, shorten, text, widest, widthOf } from './markup.mjs';

/** The room that a figure has. It starts `top` pixels down. */
export interface Box {
  readonly width: number;
  readonly height: number;
  readonly top: number;
  /** Of the bytes that the marks of a whole image may take. */
  readonly share: number;
}

/** The rectangle inside the axes, and the maps from data to pixels. */
export interface Frame {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
  readonly share: number;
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
  readonly xAxis: HorizontalAxis;
  readonly yAxis: Axis;
  readonly xLabel?: string;
  readonly yLabel?: string;
  /** Where a rule marks no effect: a height, or with `xBaseline` a place across. */
  readonly baseline?: number;
  readonly xBaseline?: number;
  readonly legend?: Legend;
  marks(frame: Frame): string;
}

export const MARGIN = 12;
export const LINE = 16;
const SLANT_DEGREES = 40;
const SLANT = (SLANT_DEGREES * Math.PI) / 180;
/** Of a figure's width, the most that the labels down its side may take. */
export const LABELS_SHARE = 0.55;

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

const labelsOf = ({ ticks }: Ticks): string[] => ticks.map(({ label }) => label);

function depthOf(ticks: Ticks, height: number): number {
  if (ticks.slanted) return Math.min(height / 4, LINE + widest(labelsOf(ticks)) * Math.sin(SLANT));
  return ticks.ticks.some(({ context }) => context) ? 2 * LINE + 2 : LINE + 4;
}

function horizontalLabels(ticks: Ticks, frame: Frame, { width, height }: Box): string {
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

function rules(xTicks: Ticks, yTicks: Ticks, frame: Frame, figure: Figure): string {
  const { left, right, top, bottom, xRange, yRange } = frame;
  const inside = (at: number | undefined, [min, max]: Range): number[] =>
    at !== undefined && at > min && at < max ? [at] : [];
  const across = (at: number): string => `M${left} ${rounded(frame.y(at))}H${right}`;
  const path = (pieces: string[], opacity: string): string =>
    pieces.length > 0 ? element('path', { d: pieces.join(''), 'stroke-opacity': opacity }) : '';
  const grid = yTicks.ticks.map(({ at }) => across(at));
  const marks = xTicks.ticks.map(({ at }) => `M${rounded(frame.x(at))} ${bottom}v5`);
  return part('grid', { fill: 'none', stroke: 'currentColor', 'shape-rendering': 'crispEdges' }, [
    path(grid, '0.14'),
    path([`M${left} ${bottom}H${right}`, ...marks], '0.6'),
    path(
      [
        ...inside(figure.baseline, yRange).map(across),
        ...inside(figure.xBaseline, xRange).map(
          (at) => `M${rounded(frame.x(at))} ${top}V${bottom}`,
        ),
      ],
      '0.6',
    ),
  ]);
}

export function drawFigure(figure: Figure, box: Box): string[] {
  const { width, height, top, share } = box;
  const { xAxis, yAxis, xLabel, yLabel, legend } = figure;
  const yRange = yAxis.range;
  const wanted = yAxis.up(height - top - 50);
  const yTicks = {
    ...wanted,
    ticks: wanted.ticks.map((tick) => ({
      ...tick,
      label: shorten(tick.label, LABELS_SHARE * width),
    })),
  };
  const yNamed = Boolean(yLabel) || Boolean(yTicks.remark);
  const left = Math.round(MARGIN + (yNamed ? LINE + 4 : 0) + widest(labelsOf(yTicks)) + 8);
  const right = Math.max(left + 20, Math.round(width - MARGIN - (legend?.width ?? 6)));
  const xTicks = xAxis.across(right - left);
  const xName = caption(xLabel, xTicks.remark, width - left - MARGIN);
  const below = depthOf(xTicks, height) + (xName ? LINE + 4 : 0) + MARGIN - 4;
  const bottom = Math.max(top + 10, Math.round(height - below));
  const x = scaleLinear(xAxis.range, [left, right]);
  const y = scaleLinear(yRange, [bottom, top]);
  const frame: Frame = { left, right, top, bottom, share, xRange: xAxis.range, yRange, x, y };
  const yName = caption(yLabel, yTicks.remark, height - top - MARGIN);
  const yMiddle = Math.max((top + bottom) / 2, top + widthOf(yName) / 2);
  return [
    rules(xTicks, yTicks, frame, figure),
    figure.marks(frame),
    horizontalLabels(xTicks, frame, box),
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

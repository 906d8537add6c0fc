// Filled contours of a surface, or of a slice through three dimensions.
import { nice, sum, ticks } from 'd3-array';
import { contours } from 'd3-contour';
import { interpolateViridis } from 'd3-scale-chromatic';
import { line } from 'd3-shape';
import { refusal } from '../errors.js';
import type { FitDrawnAs } from '../models/traits.js';
import { continuousAxis, labelled, originOf, type Ticks } from './axes.mjs';
import { viewNotes } from './curves.mjs';
import { evenly, extentOf, padded, type Range, scatter } from './extent.mjs';
import type { Figure, Frame } from './figure.mjs';
import { abridged, counted, numberText } from './format.mjs';
import { colourLegend } from './legends.mjs';
import { element, part, rounded } from './markup.mjs';
import type { Settings } from './options.mjs';
import { type Sample, sampleOf } from './samples.mjs';
import { evaluable } from './subject.mjs';

const CONTOUR_BYTES = 200_000;
const MOST_SITES = 2000;
const LEVELS = 12;
/** Grid points along each side, unless the contours would then be too long. */
const FINEST = 120;

/** Values on a square grid whose outer points lie on the frame, row by row from the top left. */
type Heights = (side: number) => Float64Array;

function levelsOf(values: Float64Array): Ticks {
  const range = padded(extentOf([values]), 0);
  const origin = originOf(range);
  const [low, high] = nice(range[0] - origin, range[1] - origin, LEVELS);
  return labelled(ticks(low, high, LEVELS), origin);
}

/** Each region holds all that lies above its level, and is painted over the one before. */
function regions(values: Float64Array, levels: readonly number[], frame: Frame): string[] {
  const side = Math.sqrt(values.length);
  // d3 puts value i at i + 1/2, and closes its rings half a step outside the grid.
  const share = (at: number): number => Math.max(0, Math.min(1, (at - 0.5) / (side - 1)));
  const outline = line<number[]>()
    .x(([at]) => frame.left + share(at) * (frame.right - frame.left))
    .y(([, at]) => frame.top + share(at) * (frame.bottom - frame.top))
    .digits(1);
  // Along the frame, only the ends of a run are needed.
  const needed = (point: number[], i: number, ring: number[][]): boolean =>
    !point.some((at, k) => at % side === 0 && ring[i - 1]?.[k] === at && ring[i + 1]?.[k] === at);
  const generator = contours().size([side, side]);
  const grid = Array.from(values);
  return levels.map((level) =>
    generator
      .contour(grid, level)
      .coordinates.flat()
      .map((ring) => `${outline(ring.filter(needed)) ?? ''}Z`)
      .join(''),
  );
}

function drawContours(
  heights: Heights,
  finest: Float64Array,
  levels: readonly number[],
  colours: readonly string[],
  frame: Frame,
): string {
  const { left, right, top, bottom } = frame;
  let paths = regions(finest, levels, frame);
  for (let side = FINEST; sum(paths, (d) => d.length) > CONTOUR_BYTES;) {
    side = Math.floor(side * 0.8);
    paths = regions(heights(side), levels, frame);
  }
  const whole = `M${left},${top}H${right}V${bottom}H${left}Z`;
  return part(
    'contours',
    { 'fill-rule': 'evenodd', stroke: '#000', 'stroke-opacity': '0.25', 'stroke-width': 0.5 },
    [whole, ...paths].map((d, i) => d && element('path', { d, fill: colours[i] })),
  );
}

/** White dots with dark rims, which show on every colour. */
function drawSites({ x: [across, up] }: Sample, frame: Frame): string {
  const count = Math.min(across.length, MOST_SITES);
  let d = '';
  for (let k = 0; k < count; k++) {
    const i = count < across.length ? Math.floor(scatter(k) * across.length) : k;
    const [x, y] = [rounded(frame.x(across[i])), rounded(frame.y(up[i]))];
    if (x >= frame.left && x <= frame.right && y >= frame.top && y <= frame.bottom)
      d += `M${x},${y}h0`;
  }
  const dot = (stroke: string, width: number, opacity: string): string =>
    d && element('path', { d, stroke, 'stroke-width': width, 'stroke-opacity': opacity });
  return part('sites', { 'stroke-linecap': 'round' }, [
    dot('#000', 3, '0.35'),
    dot('#fff', 1.6, '0.8'),
  ]);
}

function sitesOf(fit: FitDrawnAs<'surface'>, { data }: Settings): Sample | undefined {
  // Many sites would hide the surface, so they are drawn only on request.
  if (fit.dimensions === 3 || (data === undefined && fit.n > MOST_SITES)) return undefined;
  return sampleOf({ key: undefined, fit }, data);
}

function siteNotes(sites: Sample | undefined): string[] {
  if (!sites) return [];
  const all = counted(sites.y.length, 'site');
  return [sites.y.length > MOST_SITES ? `dots mark a sample of ${all}` : `dots mark ${all}`];
}

const middleOf = ([min, max]: Range): number => abridged(min / 2 + max / 2, (max - min) / 200);

export function surfaceFigure(fit: FitDrawnAs<'surface'>, settings: Settings): Figure {
  const sliced = fit.dimensions === 3;
  const { column, at = sliced ? middleOf(fit.range[column]) : 0 } = settings.slice;
  const [across, up] = [0, 1, 2].filter((axis) => axis !== column);
  const xRange = settings.xRange ?? padded(fit.range[across], 0);
  const yRange = settings.yRange ?? padded(fit.range[up], 0);
  const heights: Heights = (side) => {
    const [xs, ys] = [evenly(xRange, side), evenly(yRange, side).reverse()];
    const grid = new Float64Array(side * side);
    const columns = [
      grid.map((_, i) => xs[i % side]),
      grid.map((_, i) => ys[Math.floor(i / side)]),
    ];
    if (sliced) columns.splice(column, 0, grid.fill(at));
    return evaluable(fit).predict(columns, settings.view);
  };
  const finest = heights(FINEST);
  if (!finest.every(Number.isFinite)) {
    const rule = 'near enough to the data for the surface to be finite';
    throw refusal('ERR_SPLINE_RANGE', 'xRange, yRange and slice', rule, [xRange, yRange, at]);
  }
  const levels = levelsOf(finest);
  const inner = levels.ticks.slice(1, -1).map((tick) => tick.at);
  const colours = [0, ...inner].map((_, i) => interpolateViridis((i + 0.5) / (inner.length + 1)));
  const sites = sitesOf(fit, settings);
  const along = [settings.view.derivative].flat().indexOf(1);
  return {
    description: 'Contours of a thin-plate spline',
    notes: [
      ...viewNotes(settings).map((note, i) =>
        i === 0 && along >= 0 ? `slope along x[${along}]` : note,
      ),
      ...(sliced ? [`slice at x[${column}] = ${numberText(at)}`] : []),
      ...siteNotes(sites),
    ],
    xAxis: continuousAxis(xRange, settings.xType),
    yRange,
    xLabel: sliced ? `x[${across}]` : undefined,
    yLabel: sliced ? `x[${up}]` : undefined,
    legend: colourLegend(colours, levels, settings),
    marks: (frame) =>
      drawContours(heights, finest, inner, colours, frame) + (sites ? drawSites(sites, frame) : ''),
  };
}

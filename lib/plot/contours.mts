// Fills the contours of a grid of heights, where it is near the data.
import { sum } from 'd3-array';
import { contours } from 'd3-contour';
import { line } from 'd3-shape';
import type { Frame } from './figure.mjs';
import { element, part } from './markup.mjs';

const CONTOUR_BYTES = 200_000;
const COARSEST = 4;

/** Values on a square grid whose outer points lie on the frame, row by row from the top left. */
export interface Relief {
  readonly heights: Float64Array;
  /** Below 0 where the surface is left blank. Undefined if it is nowhere. */
  readonly nearness?: Float64Array;
}

/**
 * Positive where the surface is both above the level and near the data. A clipping path would need
 * an id. At the rim only nearness counts, so that every region ends on the same line.
 */
function above({ heights, nearness }: Relief, level: number, step: number): number[] {
  const side = Math.sqrt(heights.length);
  return Array.from(heights, (height, i) => {
    const rise = (height - level) / step;
    if (!nearness) return rise;
    const column = i % side;
    const around = [i - side, i + side, column > 0 ? i - 1 : i, column < side - 1 ? i + 1 : i];
    const atRim = around.some((other) => nearness[other] < 0);
    return nearness[i] < 0 || (atRim && rise >= 0) ? nearness[i] : Math.min(rise, 1e6);
  });
}

/** Each region holds all that lies above its level, and is painted over the one before. */
function regions(relief: Relief, edges: readonly number[], frame: Frame): string[] {
  const side = Math.sqrt(relief.heights.length);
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
  const step = edges[1] - edges[0];
  const lowest = relief.heights.reduce(
    (least, height, i) => ((relief.nearness?.[i] ?? 0) < 0 ? least : Math.min(least, height)),
    Infinity,
  );
  return edges.slice(0, -1).map((level, k) => {
    // The next region would hide all of this one.
    if (edges[k + 1] <= lowest && k + 2 < edges.length) return '';
    return generator
      .contour(above(relief, k === 0 ? Math.min(level, lowest) - step : level, step), 0)
      .coordinates.flat()
      .map((ring) => `${outline(ring.filter(needed)) ?? ''}Z`)
      .join('');
  });
}

/** There is one colour between each edge and the next. The grid is coarsened until the paths are short enough. */
export function drawContours(
  reliefOf: (side: number) => Relief,
  finest: Relief,
  { edges, colours }: { edges: readonly number[]; colours: readonly string[] },
  frame: Frame,
): string {
  let paths = regions(finest, edges, frame);
  let side = Math.sqrt(finest.heights.length);
  while (side > COARSEST && sum(paths, (d) => d.length) > CONTOUR_BYTES * frame.share) {
    side = Math.floor(side * 0.8);
    paths = regions(reliefOf(side), edges, frame);
  }
  return part(
    'contours',
    { 'fill-rule': 'evenodd', stroke: '#000', 'stroke-opacity': '0.25', 'stroke-width': 0.5 },
    paths.map((d, i) => d && element('path', { d, fill: colours[i] })),
  );
}

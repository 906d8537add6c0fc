// Draws data: as dots while they are few, and as a density once they are many.
import { quantileSorted, sum } from 'd3-array';
import { extentOf, type Range } from './extent.mjs';
import type { Frame } from './figure.mjs';
import { counted } from './format.mjs';
import { element, part, rounded } from './markup.mjs';
import { DATA_COLOUR, GREY } from './theme.mjs';

export interface Cloud {
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** How many rows each point stands for, if the points are cells. */
  readonly count?: Float64Array;
  /** That of its group. */
  readonly colour?: string;
}

// Either form takes at most 130 kB, which leaves the rest of the 300 to the curves and the text.
const MOST_DOTS = 3000;
const DENSITY_BYTES = 130_000;
const MOST_BINS = 40_000;
const SHADES = 10;

const sizeOf = (clouds: readonly Cloud[]): number => sum(clouds, ({ y }) => y.length);

/** The range of y. Of many points it leaves out far stragglers, which would flatten the rest. */
export function bulkOf(clouds: readonly Cloud[]): Range {
  const [min, max] = extentOf(clouds.map(({ y }) => y));
  const size = sizeOf(clouds);
  if (size <= MOST_DOTS) return [min, max];
  const stride = Math.ceil(size / 50_000);
  const picked: number[] = [];
  for (const { y } of clouds) for (let i = 0; i < y.length; i += stride) picked.push(y[i]);
  picked.sort((a, b) => a - b);
  const [low, high] = [0.01, 0.99].map((share) => quantileSorted(picked, share) ?? NaN);
  const reach = high - low;
  if (reach === 0) return [min, max];
  // An end is cut only where that gains much.
  return [min < low - reach ? low - reach / 4 : min, max > high + reach ? high + reach / 4 : max];
}

const within = (value: number, range: Range): boolean => value >= range[0] && value <= range[1];

export function cloudNotes(clouds: readonly Cloud[], xRange: Range, yRange: Range): string[] {
  const size = sizeOf(clouds);
  if (size === 0) return [];
  let outside = 0;
  for (const { x, y } of clouds) {
    for (let i = 0; i < y.length; i++)
      if (!within(x[i], xRange) || !within(y[i], yRange)) outside++;
  }
  const pooled = clouds.some(({ count }) => count);
  const rows = counted(
    sum(clouds, ({ y, count }) => (count ? sum(count) : y.length)),
    'row',
  );
  const drawn = pooled ? `${counted(size, 'cell mean')} of ${rows}` : rows;
  return [
    size > MOST_DOTS ? `density of ${drawn}` : drawn,
    ...(outside > 0 ? [`${counted(outside, pooled ? 'cell' : 'row')} beyond the axes`] : []),
  ];
}

/** A cell's area grows with its count. */
function dots(clouds: readonly Cloud[], frame: Frame): string[] {
  const size = sizeOf(clouds);
  const radius = size > 1000 ? 1.7 : size > 200 ? 2.2 : 2.8;
  const [least, most] = extentOf(clouds.map(({ count }) => count ?? []));
  return clouds.map(({ x, y, count, colour = DATA_COLOUR }) => {
    const circles: string[] = [];
    for (let i = 0; i < y.length; i++) {
      if (!within(x[i], frame.xRange) || !within(y[i], frame.yRange)) continue;
      const r = count && most > least ? radius * (0.5 + Math.sqrt(count[i] / most)) : radius;
      circles.push(element('circle', { cx: frame.x(x[i]), cy: frame.y(y[i]), r }));
    }
    return part('dots', { fill: colour, 'fill-opacity': size > 1000 ? '0.4' : '0.55' }, circles);
  });
}

/** Rows in each bin, from the top left. */
function binned(
  clouds: readonly Cloud[],
  frame: Frame,
  columns: number,
  rows: number,
): Float64Array {
  const bins = new Float64Array(columns * rows);
  const [[x0, x1], [y0, y1]] = [frame.xRange, frame.yRange];
  for (const { x, y, count } of clouds) {
    for (let i = 0; i < y.length; i++) {
      const across = (x[i] - x0) / (x1 - x0);
      const down = (y1 - y[i]) / (y1 - y0);
      if (!(across >= 0 && across <= 1 && down >= 0 && down <= 1)) continue;
      const column = Math.min(columns - 1, Math.floor(across * columns));
      bins[Math.min(rows - 1, Math.floor(down * rows)) * columns + column] += count ? count[i] : 1;
    }
  }
  return bins;
}

/** One path for each shade, in which a run of bins is a stroke one bin thick. */
function shadedRuns(bins: Float64Array, columns: number): string[] {
  const most = Math.max(4, extentOf([bins])[1]);
  // The square root keeps the thin parts visible beside the thick.
  const shades = bins.map((count) => Math.ceil(SHADES * Math.sqrt(count / most)));
  const pens = Array.from({ length: SHADES }, () => ({ d: '', column: 0, row: 0 }));
  for (let start = 0, end = 1; start < shades.length; start = end++) {
    while (end % columns !== 0 && shades[end] === shades[start]) end++;
    if (shades[start] === 0) continue;
    const pen = pens[shades[start] - 1];
    const [column, row] = [start % columns, Math.floor(start / columns)];
    pen.d += `m${column - pen.column} ${row - pen.row}h${end - start}`;
    [pen.column, pen.row] = [column + end - start, row];
  }
  return pens.map(({ d }, shade) => {
    const opacity = (0.05 + (0.75 * (shade + 1)) / SHADES).toFixed(2);
    return d && element('path', { d, 'stroke-opacity': opacity });
  });
}

function density(clouds: readonly Cloud[], frame: Frame): string {
  const [width, height] = [frame.right - frame.left, frame.bottom - frame.top];
  for (let side = Math.max(3, Math.sqrt((width * height) / MOST_BINS)); ; side *= 1.25) {
    const [columns, rows] = [Math.ceil(width / side), Math.ceil(height / side)];
    const paths = shadedRuns(binned(clouds, frame, columns, rows), columns);
    if (sum(paths, (path) => path.length) > DENSITY_BYTES) continue;
    const scale = [width / columns, height / rows].map((pixels) => pixels.toFixed(4)).join(' ');
    const attributes = {
      transform: `translate(${frame.left} ${rounded(frame.top + height / rows / 2)})scale(${scale})`,
      fill: 'none',
      stroke: clouds[0].colour ? GREY : DATA_COLOUR,
      'shape-rendering': 'crispEdges',
    };
    return part('density', attributes, paths);
  }
}

export function drawClouds(clouds: readonly Cloud[], frame: Frame): string {
  return sizeOf(clouds) > MOST_DOTS ? density(clouds, frame) : dots(clouds, frame).join('');
}

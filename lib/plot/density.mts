// Draws many points as a grid of bins, shaded by the number of rows in each.
import { quantile, range as sequence, sum } from 'd3-array';
import type { Cloud } from './clouds.mjs';
import { type Range, scatter } from './extent.mjs';
import type { Frame } from './figure.mjs';
import { element, part, rounded } from './markup.mjs';
import { DATA_COLOUR, GREY } from './theme.mjs';

const DENSITY_BYTES = 130_000;
const MOST_BINS = 40_000;
const SHADES = 10;

/**
 * The step to which the values were recorded, as a share of the range, if it is near a bin's size.
 * Bins would then hold one or two such values by turns, and show stripes. Otherwise 0.
 */
function grainOf(values: Float64Array, [min, max]: Range, bins: number): number {
  const picked = sequence(100).map((k) => values[Math.floor(scatter(k) * values.length)]);
  const step = [1, 0.1, 0.01].find((unit) =>
    picked.every((value) => Math.abs(value / unit - Math.round(value / unit)) < 1e-6),
  );
  const grain = (step ?? 0) / (max - min);
  return grain * bins <= 2 ? grain : 0;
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
  const binOf = (share: number, size: number): number =>
    Math.max(0, Math.min(size - 1, Math.floor(share * size)));
  for (const { x, y, count } of clouds) {
    const [xGrain, yGrain] = [grainOf(x, frame.xRange, columns), grainOf(y, frame.yRange, rows)];
    for (let i = 0; i < y.length; i++) {
      const across = (x[i] - x0) / (x1 - x0);
      const down = (y1 - y[i]) / (y1 - y0);
      if (!(across >= 0 && across <= 1 && down >= 0 && down <= 1)) continue;
      const shift = scatter(i) - 0.5;
      const column = binOf(across + xGrain * shift, columns);
      bins[binOf(down + yGrain * shift, rows) * columns + column] += count ? count[i] : 1;
    }
  }
  return bins;
}

/** One path for each shade, in which a run of bins is a stroke one bin thick. */
function shadedRuns(bins: Float64Array, columns: number): string[] {
  // A few crowded bins must not make all the others pale.
  const occupied = bins.filter((count) => count > 0);
  const most = Math.max(4, quantile(occupied, 0.99) ?? 0);
  // The square root keeps the thin parts visible beside the thick.
  const shades = bins.map((count) => Math.ceil(SHADES * Math.sqrt(Math.min(1, count / most))));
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

export function density(clouds: readonly Cloud[], frame: Frame): string {
  const [width, height] = [frame.right - frame.left, frame.bottom - frame.top];
  for (let side = Math.max(3, Math.sqrt((width * height) / MOST_BINS)); ; side *= 1.25) {
    const [columns, rows] = [Math.ceil(width / side), Math.ceil(height / side)];
    const paths = shadedRuns(binned(clouds, frame, columns, rows), columns);
    if (sum(paths, (path) => path.length) > DENSITY_BYTES * frame.share && columns > 4) continue;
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

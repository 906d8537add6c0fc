// Draws data: as dots while they are few, and as a density once they are many.
import { quantile, sum } from 'd3-array';
import type { Points } from './bins.mjs';
import { density } from './density.mjs';
import { extentOf, type Range, scatter } from './extent.mjs';
import type { Frame } from './figure.mjs';
import { counted } from './format.mjs';
import { element, part } from './markup.mjs';
import { DATA_COLOUR } from './theme.mjs';

export interface Cloud extends Points {
  /** That of its group. */
  readonly colour?: string;
}

/** These take 130 kB at most, as a density does. The rest of the 300 is for curves and text. */
const MOST_DOTS = 3000;

const sizeOf = (clouds: readonly Cloud[]): number => sum(clouds, ({ y }) => y.length);

/** The range of y. Of many points it leaves out far stragglers, which would flatten the rest. */
export function bulkOf(clouds: readonly Cloud[]): Range {
  const [min, max] = extentOf(clouds.map(({ y }) => y));
  const size = sizeOf(clouds);
  if (size <= MOST_DOTS) return [min, max];
  const stride = Math.ceil(size / 50_000);
  const picked: number[] = [];
  for (const { y } of clouds) {
    for (let k = 0; k < y.length / stride; k++) picked.push(y[Math.floor(scatter(k) * y.length)]);
  }
  const [low, high] = [0.01, 0.99].map((share) => quantile(picked, share) ?? NaN);
  const reach = high - low;
  if (reach === 0) return [min, max];
  // An end is cut only where that gains much.
  return [min < low - reach ? low - reach / 4 : min, max > high + reach ? high + reach / 4 : max];
}

const within = (value: number, range: Range): boolean => value >= range[0] && value <= range[1];

/** Each cloud has its own `yRanges`. */
export function cloudNotes(
  clouds: readonly Cloud[],
  xRange: Range,
  yRanges: readonly Range[],
): string[] {
  const size = sizeOf(clouds);
  if (size === 0) return [];
  let outside = 0;
  for (const [k, { x, y }] of clouds.entries()) {
    for (let i = 0; i < y.length; i++)
      if (!within(x[i], xRange) || !within(y[i], yRanges[k])) outside++;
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
function dots(clouds: readonly Cloud[], frame: Frame, size: number): string[] {
  const radius = size > 1000 ? 1.7 : size > 200 ? 2.2 : 2.8;
  const [least, most] = extentOf(clouds.map(({ count }) => count ?? []));
  return clouds.map(({ x, y, count, colour = DATA_COLOUR }) => {
    const circles: string[] = [];
    for (let i = 0; i < y.length; i++) {
      if (!within(x[i], frame.xRange) || !within(y[i], frame.yRange)) continue;
      const r = count && most > least ? radius * (0.7 + 0.7 * Math.sqrt(count[i] / most)) : radius;
      circles.push(element('circle', { cx: frame.x(x[i]), cy: frame.y(y[i]), r }));
    }
    return part('dots', { fill: colour, 'fill-opacity': size > 1000 ? '0.5' : '0.65' }, circles);
  });
}

/** Panels draw their data alike, so `all` decides between dots and a density. `room` is a share of the dots. */
export function drawClouds(clouds: readonly Cloud[], frame: Frame, all = clouds, room = 1): string {
  const size = sizeOf(all);
  if (size > MOST_DOTS * room) return density(clouds, frame);
  return dots(clouds, frame, size).join('');
}

// Many levels, listed down the side from the highest effect to the lowest.
import { range as sequence } from 'd3-array';
import { continuousAxis } from './axes.mjs';
import type { Points } from './bins.mjs';
import { type Range, scatter } from './extent.mjs';
import type { Figure } from './figure.mjs';
import { counted } from './format.mjs';
import type { Trace } from './traces.mjs';
import { drawWhiskers } from './whiskers.mjs';

const ROW = 14;
/** What the title and the horizontal axis take of the height. */
const AROUND = { alone: 110, inPanel: 60 };
/** Of a list that is too long for its room, both ends say as much as a longer piece would. */
const MOST_OF_A_LONG_LIST = 41;

export interface LevelList {
  /** In pixels. */
  readonly height: number;
  readonly labels: readonly string[];
  readonly notes: readonly string[];
  /** Rows as effect and height, from their level and their effect. */
  placed(rows: Points): Points;
  figure(range: Range): Figure;
}

/** `names` and `values` are in any one order. `tallest` is the most pixels that the figure may take. */
export function levelList(
  names: readonly string[],
  values: Omit<Trace, 'x'>,
  tallest: number,
  inPanel: boolean,
): LevelList {
  const around = AROUND[inPanel ? 'inPanel' : 'alone'];
  const room = Math.max(3, Math.floor((tallest - around) / ROW));
  const order = sequence(names.length).sort((a, b) => values.fit[a] - values.fit[b]);
  const atEachEnd = Math.floor((Math.min(room, MOST_OF_A_LONG_LIST) - 1) / 2);
  const isWhole = names.length <= room;
  // From the bottom up. The gap between the ends is a row with no level.
  const rows = isWhole ? order : [...order.slice(0, atEachEnd), -1, ...order.slice(-atEachEnd)];
  const labels = rows.map((i) => names[i] ?? counted(names.length - 2 * atEachEnd, 'other'));
  const listed = (column?: Float64Array): Float64Array | undefined =>
    column && Float64Array.from(rows, (i) => column[i] ?? NaN);
  const trace: Trace = {
    x: Float64Array.from(rows, (_, k) => k + 1),
    fit: listed(values.fit) as Float64Array,
    lower: listed(values.lower),
    upper: listed(values.upper),
  };
  const heights = new Map(rows.map((i, k) => [i, k + 1]));
  const yRange: Range = [0.5, rows.length + 0.5];
  const ticks = { ticks: labels.map((label, k) => ({ at: k + 1, label })) };
  return {
    height: around + ROW * rows.length,
    labels,
    notes: isWhole ? [] : ['long lists show their highest and lowest levels'],
    placed: ({ x, y, count }) => ({
      x: y,
      y: x.map(
        (level, i) =>
          (heights.get(level) ?? atEachEnd + 1) + (count ? 0 : 0.6 * (scatter(i) - 0.5)),
      ),
      count,
    }),
    figure: (range) => ({
      xAxis: continuousAxis(range),
      yAxis: { range: yRange, across: () => ticks, up: () => ticks },
      marks: (frame) => drawWhiskers(trace, frame, 'sideways'),
    }),
  };
}

// The effects of combinations of two fields' levels, as a table of coloured tiles.
import { bisect } from 'd3-array';
import type { Label } from '../gam/request/labels.js';
import { type Axis, levelAxis } from './axes.mjs';
import type { Figure } from './figure.mjs';
import { colourLegend, compareKeys } from './legends.mjs';
import { element, part, rounded, shorten } from './markup.mjs';
import { type Heights, paletteOf } from './surface.mjs';
import type { XType } from './types.js';

export interface TileAxis {
  readonly name: string;
  readonly type: XType;
  /** For each tile. */
  readonly levels: readonly Label[];
}

function ranked({ levels, type }: TileAxis): { axis: Axis; ranks: number[] } {
  const distinct = [...new Set(levels)].sort(compareKeys);
  const isNumeric = distinct.every((level) => typeof level === 'number');
  const across = levelAxis(isNumeric ? distinct : distinct.map(String), type);
  const rankOf = new Map(distinct.map((level, k) => [level, k + 1]));
  const up: Axis['up'] = (pixels) => {
    const { ticks } = across.across(1e4);
    const stride = Math.ceil((14 * ticks.length) / pixels);
    const shown = ticks.filter((_, k) => k % stride === 0);
    return { ticks: shown.map(({ at, label }) => ({ at, label: shorten(label, 80) })) };
  };
  return { axis: { ...across, up }, ranks: levels.map((level) => rankOf.get(level) ?? NaN) };
}

export function tileFigure(
  sides: readonly [TileAxis, TileAxis],
  effects: Float64Array,
  heights: Heights,
  legend: { name?: string; height: number },
): Figure {
  const [across, up] = sides.map(ranked);
  const { levels, edges, colours } = paletteOf(heights.range, heights);
  return {
    xAxis: across.axis,
    yAxis: up.axis,
    xLabel: sides[0].name,
    yLabel: sides[1].name,
    legend: colourLegend(colours, levels, legend.name, legend.height),
    marks({ x, y }) {
      const [width, height] = [x(1) - x(0), y(0) - y(1)];
      const paths = colours.map(() => '');
      effects.forEach((effect, i) => {
        const shade = Math.min(Math.max(bisect(edges, effect) - 1, 0), colours.length - 1);
        paths[shade] +=
          `M${rounded(x(across.ranks[i] - 0.5))},${rounded(y(up.ranks[i]))}h${rounded(width)}`;
      });
      const tiles = paths.map((d, shade) => d && element('path', { d, stroke: colours[shade] }));
      return part('tiles', { 'stroke-width': height }, tiles);
    },
  };
}

// A function of two or three fields as filled contours, with its sites. Of three, one is held.
import { nice, ticks } from 'd3-array';
import { interpolateRdBu, interpolateViridis } from 'd3-scale-chromatic';
import { refusal } from '../errors.js';
import type { FitDrawnAs } from '../models/traits.js';
import { type AxisKind, continuousAxis, labelled, originOf, type Ticks } from './axes.mjs';
import { drawContours, type Relief } from './contours.mjs';
import { type Coverage, coverageOf } from './coverage.mjs';
import type { Period } from './cycles.mjs';
import { evenly, extentOf, padded, type Range, sampleFrom } from './extent.mjs';
import type { Figure, Frame } from './figure.mjs';
import { abridged, counted, dateText, numberText } from './format.mjs';
import { colourLegend } from './legends.mjs';
import { element, part, rounded } from './markup.mjs';
import { viewNotes } from './notes.mjs';
import type { Settings } from './options.mjs';
import { sampleOf } from './samples.mjs';
import { placedEnds, requirePlaced } from './scales.mjs';
import type { Single } from './sheet.mjs';
import { evaluable } from './subject.mjs';

const MOST_SITES = 2000;
const LEVELS = 12;
/** Grid points along each side, unless the contours would then be too long. */
const FINEST = 120;
/** Sites count as in a slice within this share of the held field's range, if that finds enough. */
const SLAB = 1 / 6;
const ENOUGH_IN_SLAB = 30;

export interface SurfaceField {
  readonly name: string;
  readonly range: Range;
  readonly holdsDates: boolean;
  readonly period?: Period;
}

export interface Surface {
  readonly fields: readonly SurfaceField[];
  /** Where the data lie, as a column for each field. */
  readonly sites: readonly Float64Array[] | undefined;
  /** Whether the sites get dots. */
  readonly marked: boolean;
  /** A panel has room for fewer dots. */
  readonly inPanel?: boolean;
  heightsAt(columns: Float64Array[]): Float64Array;
}

/** A range that several figures share. It is blue below the baseline, and red above. */
export interface Heights {
  readonly range: Range;
  readonly baseline: number;
}

export interface SurfaceView {
  readonly notes: readonly string[];
  /** The names of the fields that run across and up. */
  readonly names: readonly string[];
  /** Of the heights that are drawn. */
  readonly extent: Range;
  figure(legend: { name?: string; height: number }, effects?: Heights): Figure;
}

/** White dots with dark rims, which show on every colour. Many are smaller, to let the surface through. */
function drawSites([across, up]: readonly Float64Array[], frame: Frame): string {
  const most = Math.floor(MOST_SITES * frame.share);
  const [xs, ys] = [sampleFrom(across, most), sampleFrom(up, most)];
  let d = '';
  xs.forEach((place, i) => {
    const [x, y] = [rounded(frame.x(place)), rounded(frame.y(ys[i]))];
    if (x >= frame.left && x <= frame.right && y >= frame.top && y <= frame.bottom)
      d += `M${x},${y}h0`;
  });
  const size = across.length > most ? 0.8 : 1;
  const dot = (stroke: string, width: number, opacity: string): string =>
    d && element('path', { d, stroke, 'stroke-width': size * width, 'stroke-opacity': opacity });
  return part('sites', { 'stroke-linecap': 'round' }, [
    dot('#000', 3, '0.35'),
    dot('#fff', 1.6, '0.8'),
  ]);
}

const middleOf = ([min, max]: Range): number => abridged(min / 2 + max / 2, (max - min) / 200);

function inSlab(
  sites: readonly Float64Array[],
  held: number,
  at: number,
  [min, max]: Range,
): readonly Float64Array[] {
  const isNear = (_: number, i: number): boolean =>
    Math.abs(sites[held][i] - at) <= SLAB * (max - min);
  const near = sites.map((column) => column.filter(isNear));
  return near[0].length >= ENOUGH_IN_SLAB ? near : sites;
}

export function paletteOf(
  extent: Range,
  effects: Heights | undefined,
): { levels: Ticks; edges: number[]; colours: string[] } {
  const range = padded(effects?.range ?? extent, 0);
  const origin = originOf(range);
  const [low, high] = nice(range[0] - origin, range[1] - origin, LEVELS);
  const levels = labelled(ticks(low, high, LEVELS), origin);
  const edges = levels.ticks.map(({ at }) => at);
  const { baseline = 0 } = effects ?? {};
  const reach = Math.max(baseline - edges[0], edges[edges.length - 1] - baseline);
  const colours = edges
    .slice(1)
    .map((edge, i) =>
      effects
        ? interpolateRdBu(0.5 - (0.45 * ((edge + edges[i]) / 2 - baseline)) / reach)
        : interpolateViridis((i + 0.5) / (edges.length - 1)),
    );
  return { levels, edges, colours };
}

export function surfaceView(surface: Surface, settings: Settings): SurfaceView {
  const { fields } = surface;
  const sliced = fields.length === 3;
  // The slice may be meant for another term of the fit.
  const held = sliced ? settings.slice.column : 2;
  const at = sliced ? (settings.slice.at ?? middleOf(fields[held].range)) : 0;
  const free = [0, 1, 2].filter((axis) => axis !== held);
  const kinds: AxisKind[] = free.map((axis, k) =>
    settings.kindOf(fields[axis], k === 0 ? 'x' : 'y'),
  );
  const all =
    surface.sites && sliced ? inSlab(surface.sites, held, at, fields[held].range) : surface.sites;
  const sites = all && free.map((axis, k) => kinds[k].scale.place(all[axis]));
  const [xRange, yRange] = (['x', 'y'] as const).map((way, k) => {
    const { scale } = kinds[k];
    const ends = scale.place(Float64Array.from(fields[free[k]].range));
    // Where a range starts at 0, a log axis starts at the first site.
    const extent = extentOf(Number.isNaN(ends[0]) ? [ends, sites?.[k] ?? []] : [ends]);
    return (
      placedEnds(`${way}Range`, settings[`${way}Range`], scale) ??
      padded(requirePlaced(`${way}Scale`, extent, scale), 0)
    );
  });
  const coverage: Coverage | undefined =
    settings.blank && sites?.[0].length
      ? coverageOf([sites[0], sites[1]], [xRange, yRange])
      : undefined;
  const reliefOf = (side: number): Relief => {
    const xs = kinds[0].scale.valuesAt(evenly(xRange, side));
    const ys = kinds[1].scale.valuesAt(evenly(yRange, side).reverse());
    const grid = new Float64Array(side * side);
    const columns = [
      grid.map((_, i) => xs[i % side]),
      grid.map((_, i) => ys[Math.floor(i / side)]),
    ];
    if (sliced) columns.splice(held, 0, grid.fill(at));
    const nearness = coverage?.nearness(side);
    return {
      heights: surface.heightsAt(columns),
      nearness: nearness?.some((value) => value < 0) ? nearness : undefined,
    };
  };
  const finest = reliefOf(FINEST);
  if (!finest.heights.every(Number.isFinite)) {
    const rule = 'near enough to the data for the surface to be finite';
    throw refusal('ERR_SPLINE_RANGE', 'xRange, yRange and slice', rule, [xRange, yRange, at]);
  }
  const extent = extentOf([finest.heights.filter((_, i) => (finest.nearness?.[i] ?? 0) >= 0)]);
  const dots = surface.marked && !sliced ? sites : undefined;
  const count = dots?.[0].length ?? 0;
  return {
    names: free.map((axis) => fields[axis].name),
    extent,
    notes: [
      sliced &&
        `slice at ${fields[held].name} = ${(fields[held].holdsDates ? dateText : numberText)(at)}`,
      dots &&
        (surface.inPanel
          ? 'dots mark some sites'
          : `dots mark ${count > MOST_SITES ? 'a sample of ' : ''}${counted(count, 'site')}`),
      finest.nearness && 'blank far from the data',
    ].filter((note) => typeof note === 'string'),
    figure({ name, height }, effects) {
      const palette = paletteOf(extent, effects);
      return {
        xAxis: continuousAxis(xRange, kinds[0]),
        yAxis: continuousAxis(yRange, kinds[1]),
        legend: colourLegend(palette.colours, palette.levels, name, height),
        marks: (frame) =>
          drawContours(reliefOf, finest, palette, frame) + (dots ? drawSites(dots, frame) : ''),
      };
    },
  };
}

export function surfaceSheet(fit: FitDrawnAs<'surface'>, settings: Settings): Single {
  const { data, view } = settings;
  const rows = sampleOf({ key: undefined, fit }, data === false ? undefined : data);
  const surface = surfaceView(
    {
      fields: fit.range.map((range, axis) => ({
        name: `x[${axis}]`,
        range,
        holdsDates: fit.dateColumns.includes(axis),
      })),
      // Knots are drawn from the sites, so they show roughly where those were.
      sites: rows?.x ?? fit.knots,
      marked: rows !== undefined && data !== false,
      heightsAt: (columns) => evaluable(fit).predict(columns, view),
    },
    settings,
  );
  const along = [view.derivative].flat().indexOf(1);
  const [xLabel, yLabel] = fit.dimensions === 3 ? surface.names : [];
  return {
    ...surface.figure({ name: settings.legendLabel, height: settings.height }),
    description: 'Contours of a thin-plate spline',
    notes: [
      ...viewNotes(settings).map((note, i) =>
        i === 0 && along >= 0 ? `slope along x[${along}]` : note,
      ),
      ...surface.notes,
    ],
    xLabel,
    yLabel,
  };
}

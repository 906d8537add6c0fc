// One term of an additive fit: a curve with a rug, contours, or its levels.
import type { Label } from '../gam/request/labels.js';
import { labelsOf } from './additive-rows.mjs';
import { continuousAxis } from './axes.mjs';
import { type Cloud, drawClouds } from './clouds.mjs';
import { MOST_OVERLAID } from './curves.mjs';
import { extentOf, padded, type Range, union } from './extent.mjs';
import { cutNotes } from './format.mjs';
import { gridOf, placedRange } from './layouts.mjs';
import { groupKey } from './legends.mjs';
import { levelEffect } from './level-effects.mjs';
import { drawTraces, verticalRange } from './lines.mjs';
import type { Settings } from './options.mjs';
import { partialResiduals, residualNotes } from './partial-residuals.mjs';
import { drawRug } from './rug.mjs';
import { placedEnds } from './scales.mjs';
import { surfaceView } from './surface.mjs';
import {
  asInput,
  type Effect,
  fieldOf,
  multiplierOf,
  stateOfTerm,
  type TermOf,
} from './term-of.mjs';
import { heightsOn } from './term-scale.mjs';
import type { Trace } from './traces.mjs';

const [MOST_CURVES, MOST_IN_A_PANEL] = [40, 20];

const evenPick = <Item,>(items: readonly Item[], most: number): Item[] =>
  Array.from(
    { length: Math.min(most, items.length) },
    (_, k) => items[Math.floor(k * Math.max(1, items.length / most))],
  );

/** The range of x among the rows of each level, since a level's curve is invented beyond it. */
function rangesByLevel(
  levels: readonly (Label | null)[],
  places: Float64Array,
): Map<unknown, Range> {
  const ranges = new Map<unknown, [number, number]>();
  places.forEach((place, row) => {
    if (Number.isNaN(place)) return;
    const ends = ranges.get(levels[row]);
    if (!ends) ranges.set(levels[row], [place, place]);
    else if (place < ends[0]) ends[0] = place;
    else if (place > ends[1]) ends[1] = place;
  });
  return ranges;
}

/** Undefined unless a number multiplies the smooth. In y's units, that is held at its mean. */
const multiplierIn = (
  source: TermOf,
  by: string | undefined,
): ReturnType<typeof multiplierOf> | undefined =>
  by === undefined || source.term.levels
    ? undefined
    : multiplierOf(source, by, 1, stateOfTerm(source).centre ?? 0);

function curveEffect(source: TermOf, settings: Settings): Effect {
  const { fit, term, rows, scale, working } = source;
  const [field, by] = [fieldOf(source, term.fields[0]), term.fields.at(1)];
  const kind = settings.kindOf(field, 'x');
  const values = field.values();
  const places = values && kind.scale.place(values);
  const knots = term.knots instanceof Float64Array ? term.knots : undefined;
  const own = knots ? extentOf([knots]) : values ? extentOf([values]) : field.range;
  const given = placedEnds('xRange', settings.xRange, kind.scale);
  const range = given ?? placedRange(own, kind.scale, places);
  const levels =
    term.levels && evenPick(term.levels, source.inPanel ? MOST_IN_A_PANEL : MOST_CURVES);
  const rowLevels =
    levels && rows && by !== undefined ? labelsOf({ data: source.data }, rows, by) : undefined;
  const ranges = rowLevels && places && !given ? rangesByLevel(rowLevels, places) : undefined;
  const multiplier = multiplierIn(source, by);
  const inputOf = asInput(source, by ?? '');
  const crowded = (levels?.length ?? 1) > MOST_OVERLAID && !settings.bandAsked;
  const derivative = settings.order > 0 ? { [field.name]: settings.order } : undefined;
  const traces = (levels ?? [multiplier?.value ?? 1]).map((level): Trace => {
    const x = gridOf(
      kind.scale.place(knots ?? new Float64Array(0)),
      ranges?.get(inputOf(level)) ?? range,
      settings.width,
    );
    const table = {
      [field.name]: kind.scale.valuesAt(x),
      ...(by !== undefined && { [by]: inputOf(level) }),
    };
    return { x, ...scale.valuesAt(table, crowded ? undefined : settings.band, derivative) };
  });
  const isDate = by !== undefined && fieldOf(source, by).holdsDates;
  const series = (levels ?? [0]).map((level) => ({
    key: isDate ? new Date(level as number) : level,
    fit,
  }));
  const { strokes, legend } = groupKey(
    { series, groups: levels?.length },
    { ...settings, legendLabel: settings.legendLabel ?? by },
  );
  const effects = working?.effectsOf(scale.terms);
  const clouds =
    working && effects && places
      ? (levels ?? [0]).map((level, k): Cloud => {
          const own = places.map((place, i) =>
            !rowLevels || rowLevels[i] === inputOf(level) ? place : NaN,
          );
          return {
            ...partialResiduals(working, effects, own, scale),
            colour: legend && strokes[k].colour,
          };
        })
      : [];
  return {
    ...multiplier,
    extent: verticalRange(traces, clouds),
    traces: crowded ? [] : traces,
    notes: [
      ...(crowded && settings.band
        ? [`no bands where over ${MOST_OVERLAID} curves share a frame`]
        : []),
      ...cutNotes(series.length, term.levels?.length ?? 1, 'curve'),
      ...residualNotes(clouds),
    ],
    figure: (yRange) => ({
      xAxis: continuousAxis(given ?? padded(range, 0.01), kind),
      yAxis: continuousAxis(yRange),
      xLabel: field.name,
      baseline: scale.baseline,
      legend,
      marks: (frame) =>
        (clouds.length > 0
          ? drawClouds(clouds, frame, clouds, frame.share)
          : places && settings.data !== false
            ? drawRug(places, frame)
            : '') + drawTraces(traces, strokes, frame),
    }),
  };
}

function surfaceEffect(source: TermOf, knots: readonly Float64Array[], settings: Settings): Effect {
  const { term, scale } = source;
  const by = term.fields.at(knots.length);
  const multiplier = multiplierIn(source, by);
  const held =
    by === undefined ? {} : { [by]: asInput(source, by)(source.level ?? multiplier?.value ?? 1) };
  const fields = term.fields.slice(0, knots.length).map((name, k) => ({
    ...fieldOf(source, name),
    range: extentOf([knots[k]]),
  }));
  const sites = fields.flatMap((field) => field.values() ?? []);
  const view = surfaceView(
    {
      fields,
      sites: sites.length === fields.length ? sites : undefined,
      marked: settings.data !== false,
      inPanel: source.inPanel,
      heightsAt: (columns) =>
        scale.valuesAt(
          { ...held, ...Object.fromEntries(fields.map(({ name }, k) => [name, columns[k]])) },
          undefined,
        ).fit,
    },
    settings,
  );
  const [xLabel, yLabel] = view.names;
  return {
    ...multiplier,
    extent: union(view.extent, [scale.baseline, scale.baseline]),
    traces: [],
    notes: view.notes,
    isSurface: true,
    figure: (range) => ({
      ...view.figure(
        { name: settings.legendLabel, height: settings.height },
        heightsOn(scale, range),
      ),
      xLabel,
      yLabel,
    }),
  };
}

/** `settings` have the size of the term's own panel. */
export function effectOf(source: TermOf, settings: Settings): Effect {
  const { knots, kind } = source.term;
  if (knots && !(knots instanceof Float64Array)) return surfaceEffect(source, knots, settings);
  return !knots && kind !== 'linear'
    ? levelEffect(source, settings)
    : curveEffect(source, settings);
}

// A term in levels: dots with whiskers, or for the combinations of two fields, tiles.
import type { Label } from '../gam/request/labels.js';
import { codesOfLevels, labelOf } from '../gam/result/levels.js';
import { labelsOf } from './additive-rows.mjs';
import type { Points } from './bins.mjs';
import { drawClouds } from './clouds.mjs';
import { continuousAxis, levelAxis } from './axes.mjs';
import { extentOf, scatter, union } from './extent.mjs';
import { type Frame, LABELS_SHARE } from './figure.mjs';
import { dateText } from './format.mjs';
import { levelList } from './level-list.mjs';
import { verticalRange } from './lines.mjs';
import { widest } from './markup.mjs';
import type { Settings } from './options.mjs';
import { partialResiduals, residualNotes } from './partial-residuals.mjs';
import {
  asInput,
  type Effect,
  fieldOf,
  multiplierOf,
  stateOfTerm,
  type TermOf,
} from './term-of.mjs';
import { heightsOn } from './term-scale.mjs';
import { tileFigure } from './tiles.mjs';
import type { Trace } from './traces.mjs';
import { drawWhiskers } from './whiskers.mjs';
import { stateOf } from './state-of.mjs';

/** Random levels that are numbers are ids, and beyond this many their order says nothing. */
const MOST_IN_OWN_ORDER = 24;
/** The most that a vertical axis of numbers takes of a figure's width. */
const BESIDE_THE_FRAME = 125;
/** More would be specks, and would take too many bytes. */
const MOST_TILES = { alone: 5000, inPanel: 400 };

/** Each grouping field's level, for each of the term's levels. */
function levelsIn(source: TermOf): Label[][] {
  const { columns } = stateOf(source.fit);
  const own = stateOfTerm(source);
  const codes = codesOfLevels(own);
  return [own.levelColumn, own.crossedColumn]
    .filter((column) => column !== undefined)
    .map((column, k) => codes.map((each) => labelOf(columns[column], each[k])));
}

/** A random slope is drawn for one unit of its field, or in y's units at the field's highest value. */
function slopeIn(
  source: TermOf,
): (ReturnType<typeof multiplierOf> & { field: string }) | undefined {
  const { numberColumn, centre = 0 } = stateOfTerm(source);
  if (numberColumn === undefined) return undefined;
  const field = source.term.fields[source.term.fields.length - 1];
  const highest = stateOf(source.fit).ranges?.[2 * numberColumn + 1];
  return { field, ...multiplierOf(source, field, centre + 1, highest ?? centre + 1) };
}

/** With the index of each row's level as its x. */
function residualsIn(source: TermOf, levels: readonly Label[]): Points[] {
  const { term, rows, data, working, scale } = source;
  if (!working || !rows) return [];
  const inputOf = asInput(source, term.fields[0]);
  const index = new Map(levels.map((level, k) => [inputOf(level), k]));
  const places = Float64Array.from(
    labelsOf({ data }, rows, term.fields[0]),
    (level) => index.get(level) ?? NaN,
  );
  const cuts = Float64Array.from(levels, (_, k) => k + 0.5);
  const points = partialResiduals(working, working.effectsOf(scale.terms), places, scale, cuts);
  return [{ ...points, x: points.x.map(Math.round) }];
}

export function levelEffect(source: TermOf, settings: Settings): Effect {
  const { term, scale, inPanel } = source;
  const { baseline } = scale;
  const columns = levelsIn(source);
  const slope = slopeIn(source);
  const fields = columns.map((_, k) => fieldOf(source, term.fields[k]));
  const table = Object.fromEntries<unknown>([
    ...fields.map(({ name }, k) => [name, columns[k].map(asInput(source, name))] as const),
    ...(slope ? [[slope.field, slope.value] as const] : []),
  ]);
  const values = scale.valuesAt(table, settings.band);
  const [first, second] = fields.map((field, k) => ({
    name: field.name,
    type: settings.kindOf(field, 'x').type,
    levels: columns[k],
  }));
  if (fields.length > 1 && values.fit.length <= MOST_TILES[inPanel ? 'inPanel' : 'alone']) {
    const legend = { name: settings.legendLabel, height: settings.height };
    return {
      ...slope,
      extent: union(extentOf([values.fit]), [baseline, baseline]),
      traces: [],
      notes: [],
      isSurface: true,
      figure: (range) => tileFigure([first, second], values.fit, heightsOn(scale, range), legend),
    };
  }
  const own = term.levels ?? [];
  const isNamed = own.some((level) => typeof level !== 'number');
  const trace: Trace = { x: Float64Array.from(own, (_, k) => k + 1), ...values };
  const residuals = residualsIn(source, columns[0]);
  const common = { ...slope, extent: verticalRange([trace], residuals), traces: [trace] };
  const drawRows = (clouds: Points[], frame: Frame): string =>
    drawClouds(clouds, frame, clouds, frame.share);

  const xAxis = levelAxis(isNamed ? own.map(String) : (own as number[]), first.type);
  const { ticks, slanted } = xAxis.across(settings.width - BESIDE_THE_FRAME);
  const isListed = isNamed
    ? slanted === true || ticks.length < own.length
    : term.kind === 'random' && own.length > MOST_IN_OWN_ORDER;
  if (isListed) {
    const names = own.map((level) =>
      !isNamed && first.type === 'date' ? dateText(level as number) : String(level),
    );
    const list = levelList(names, values, source.tallest, inPanel);
    const clouds = residuals.map((rows) => list.placed(rows));
    return {
      ...common,
      notes: [...list.notes, ...residualNotes(residuals)],
      isSideways: true,
      wants: { width: widest(list.labels) / LABELS_SHARE + 1, height: list.height },
      figure(range) {
        const figure = list.figure(range);
        return {
          ...figure,
          xBaseline: baseline,
          marks: (frame) => drawRows(clouds, frame) + figure.marks(frame),
        };
      },
    };
  }
  const clouds = residuals.map((rows) => ({
    ...rows,
    x: rows.x.map((level, i) => level + 1 + (rows.count ? 0 : 0.6 * (scatter(i) - 0.5))),
  }));
  return {
    ...common,
    notes: residualNotes(residuals),
    figure: (yRange) => ({
      xAxis,
      yAxis: continuousAxis(yRange),
      xLabel: fields.map((field) => field.name).join(':'),
      baseline,
      marks: (frame) => drawRows(clouds, frame) + drawWhiskers(trace, frame),
    }),
  };
}

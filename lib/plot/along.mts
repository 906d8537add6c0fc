// A fit of several terms over its rows, along one field.
//
// If the other fields are a few levels, each combination has its own curve. Otherwise there is no one
// curve, and the line is the mean fitted value of the rows in each cell, which a right model puts amid them.
import { range as sequence } from 'd3-array';
import { splineError } from '../errors.js';
import type { Label } from '../gam/request/labels.js';
import type { FittedField } from '../gam/result/fields.js';
import type { GamFit } from '../gam/result/fit.js';
import { option, words } from '../words.js';
import { isYesOrNo, labelsOf, type UsedRows, usedRows } from './additive-rows.mjs';
import { continuousAxis } from './axes.mjs';
import { binMeans, evenCuts, type Points, quantileCuts } from './bins.mjs';
import { cloudNotes, drawClouds } from './clouds.mjs';
import { MOST_OVERLAID, quantileNotes } from './curves.mjs';
import { evenly, extentOf, padded } from './extent.mjs';
import { evaluate } from './layouts.mjs';
import { compareKeys, groupKey, keyText } from './legends.mjs';
import { drawTraces, placedTrace, verticalRange } from './lines.mjs';
import { bandNotes } from './notes.mjs';
import type { Settings } from './options.mjs';
import { cellCountFor } from './samples.mjs';
import { placedEnds, requirePlaced } from './scales.mjs';
import type { Single } from './sheet.mjs';
import { outcomeLabel } from './term-scale.mjs';
import type { Trace } from './traces.mjs';

interface Combination {
  readonly key: string;
  readonly levels: Readonly<Record<string, Label | null>>;
  /** Among the used rows. */
  readonly rows: number[];
}

/** Undefined if the fields are not all levels, or have too many combinations. */
function combinationsOf(
  fit: GamFit,
  fields: readonly FittedField[],
  rows: UsedRows,
): Combination[] | undefined {
  if (!fields.every(({ hasLevels }) => hasLevels)) return undefined;
  const columns = fields.map(({ name }) => labelsOf(fit, rows, name));
  const found: Combination[] = [];
  const isOf = ({ rows: [first] }: Combination, row: number): boolean =>
    columns.every((column) => column[first] === column[row]);
  for (let row = 0; row < rows.y.length; row++) {
    const own = found.find((combination) => isOf(combination, row));
    if (own) own.rows.push(row);
    else if (found.length === MOST_OVERLAID) return undefined;
    else {
      const labels = columns.map((column) => column[row]);
      const shown = labels.map((label, k) =>
        keyText(fields[k].type === 'date' && label !== null ? new Date(label as number) : label),
      );
      const levels = Object.fromEntries(fields.map(({ name }, k) => [name, labels[k]]));
      found.push({ key: shown.join(', '), levels, rows: [row] });
    }
  }
  return found.sort((a, b) => compareKeys(a.key, b.key));
}

export function alongSheet(fit: GamFit, along: string, settings: Settings): Single {
  const rows = usedRows(fit);
  const values = rows?.column(along);
  if (!rows || !values)
    throw splineError(
      'ERR_SPLINE_UNAVAILABLE',
      words`${option('along')} needs the fit's rows, and it has none: it was loaded, made from sums, or made with keepData: false`,
    );
  const field = fit.fields.find(({ name }) => name === along) as FittedField;
  const isDate = field.type === 'date';
  const kind = settings.kindOf({ name: along, holdsDates: isDate }, 'x');
  const { yScale } = settings;
  const places = kind.scale.place(values);
  const given = placedEnds('xRange', settings.xRange, kind.scale);
  const xRange = given ?? padded(requirePlaced('xScale', extentOf([places]), kind.scale), 0.01);
  const terms =
    settings.band?.kind === 'prediction' ? [...fit.terms, ...fit.varianceTerms] : fit.terms;
  const read = new Set([...terms.flatMap(({ fields }) => fields), fit.offset]);
  const others = fit.fields.filter(({ name }) => name !== along && read.has(name));
  const combinations = combinationsOf(fit, others, rows);
  // A field that also serves as levels has no values between them.
  const hasCurves = combinations !== undefined && !field.hasLevels;
  if (!hasCurves && settings.bandAsked && settings.band)
    throw splineError(
      'ERR_SPLINE_OPTION',
      `band and its options must be left out where the line is a mean over other fields, as along ${keyText(along)}`,
    );

  if (settings.colors.size > 0 && (!combinations || others.length === 0))
    throw splineError(
      'ERR_SPLINE_OPTION',
      'colors must be left out where the fit is drawn as one line',
    );

  const parts = (combinations?.map((own) => own.rows) ?? [sequence(places.length)]).map((own) => {
    const placed = own.filter((row) => !Number.isNaN(places[row]));
    const of = (column: Float64Array): Float64Array =>
      new Float64Array(placed.length).map((_, k) => column[placed[k]]);
    return {
      x: of(places),
      y: of(rows.y),
      fitted: of(rows.fitted),
      weights: rows.weights && of(rows.weights),
    };
  });
  const cellsOf = (x: Float64Array): Float64Array =>
    quantileCuts(x, Math.ceil(cellCountFor(x.length) / 2));
  const traces = parts.map(({ x, fitted, weights }, k): Trace => {
    if (!hasCurves) {
      // The cycles of a series need a cell for each pixel.
      const cuts = isDate ? evenCuts(x, 2 * settings.width) : cellsOf(x);
      const means = binMeans({ x, y: fitted }, cuts, weights);
      return placedTrace({ x: means.x, fit: means.y }, yScale);
    }
    const grid = evenly(given ?? (x.length > 0 ? extentOf([x]) : xRange), 8 * settings.width);
    const table = { ...combinations[k].levels, [along]: kind.scale.valuesAt(grid) };
    return placedTrace({ x: grid, ...evaluate(fit, table, settings) }, yScale);
  });
  const series = (combinations ?? [{ key: '' }]).map(({ key }) => ({ key, fit }));
  const { strokes, legend } = groupKey(
    { series, groups: combinations && others.length > 0 ? series.length : undefined },
    { ...settings, legendLabel: settings.legendLabel ?? others.map(({ name }) => name).join(', ') },
  );
  const isPooled = settings.data ? settings.data === 'cells' : isYesOrNo(fit, rows);
  const clouds = (settings.data === false ? [] : parts).map(({ x, y, weights }, k) => {
    const points: Points = isPooled ? binMeans({ x, y }, cellsOf(x), weights) : { x, y };
    return { ...points, y: yScale.place(points.y), colour: legend && strokes[k].colour };
  });
  const yRange =
    placedEnds('yRange', settings.yRange, yScale) ?? verticalRange(traces, clouds, yScale);
  return {
    description: `A fit over its rows, along ${along}`,
    notes: [
      ...quantileNotes(series),
      ...(hasCurves ? bandNotes(settings, traces) : ["lines join the rows' mean fitted values"]),
      ...cloudNotes(
        clouds,
        xRange,
        clouds.map(() => yRange),
      ),
    ],
    xAxis: continuousAxis(xRange, kind),
    yAxis: continuousAxis(yRange, { type: 'number', scale: yScale }),
    xLabel: along,
    yLabel: outcomeLabel(fit),
    legend,
    marks: (frame) => drawClouds(clouds, frame) + drawTraces(traces, strokes, frame),
  };
}

// A series with its forecast and band; and on request, its trend and each cycle.
import { forecasterOf } from '../auto/fit.js';
import { refusal } from '../errors.js';
import { readBand } from '../fits/band-options.js';
import type { Forecast } from '../forecast/forecaster.js';
import type { GamFit } from '../gam/result/fit.js';
import { isObject } from '../input/values.js';
import { integerFrom, requireNumber } from '../options/check.js';
import { usedRows } from './additive-rows.mjs';
import { continuousAxis } from './axes.mjs';
import { unrolled } from './cycles.mjs';
import { effectOf } from './effects.mjs';
import { extentOf, padded, union } from './extent.mjs';
import type { Figure } from './figure.mjs';
import { cutNotes, percent } from './format.mjs';
import { gridFor } from './grid.mjs';
import { keyText } from './legends.mjs';
import { drawTraces } from './lines.mjs';
import type { Settings } from './options.mjs';
import { placedEnds } from './scales.mjs';
import type { Panel, Sheet } from './sheet.mjs';
import { centredScale } from './term-scale.mjs';
import { CURVE_COLOUR, DATA_COLOUR } from './theme.mjs';
import type { Trace } from './traces.mjs';

/** A longer history, beside its forecast, would squeeze that to a sliver. */
const MOST_HISTORY = 6;
const MOST_SERIES = 24;
const STROKES = [{ colour: CURVE_COLOUR }, { colour: DATA_COLOUR, width: 1 }];

function traceOf(rows: readonly number[], x: Float64Array, values: Omit<Trace, 'x'>): Trace {
  const order = rows.filter((i) => !Number.isNaN(x[i])).sort((a, b) => x[a] - x[b]);
  const pick = (column?: Float64Array): Float64Array | undefined =>
    column && Float64Array.from(order, (i) => column[i]);
  return {
    x: pick(x) as Float64Array,
    fit: pick(values.fit) as Float64Array,
    lower: pick(values.lower),
    upper: pick(values.upper),
  };
}

function seriesFigure(
  fit: GamFit,
  ahead: Forecast,
  key: unknown,
  settings: Settings,
): Figure & { isCut: boolean } {
  const { time, series, clock, ends } = forecasterOf(fit).state;
  const kind = settings.kindOf({ name: time, holdsDates: clock !== undefined }, 'x');
  const given = placedEnds('xRange', settings.xRange, kind.scale);
  const isShown = (at: number): boolean => !given || (at >= given[0] && at <= given[1]);
  const future = traceOf(
    [...ahead.time.keys()].filter((i) => ahead.series?.[i] === key && isShown(ahead.time[i])),
    ahead.time,
    ahead,
  );
  const last = ends.find((end) => end.key === key)?.last ?? NaN;
  const from = given?.[0] ?? last - MOST_HISTORY * (future.x[future.x.length - 1] - last);
  const data = settings.data === false ? undefined : fit.data;
  const times = (data?.table[time] ?? new Float64Array(0)) as Float64Array;
  const keys = series === undefined ? undefined : data?.table[series];
  const own = [...times.keys()].filter(
    (i) => (!keys || keys[i] === key) && !Number.isNaN(data?.y[i]) && (data?.weights?.[i] ?? 1) > 0,
  );
  const past = traceOf(
    own.filter((i) => times[i] >= from && isShown(times[i])),
    times,
    { fit: data?.y ?? times },
  );
  // One point would draw nothing.
  const joined = future.x.length !== 1 ? future : traceOf([0, 0], future.x, future);
  if (joined !== future) joined.x[0] = Math.max((last + joined.x[1]) / 2, from);
  const traces = [settings.band ? joined : { x: joined.x, fit: joined.fit }, past].filter(
    ({ x }) => x.length > 0,
  );
  const heights = traces.flatMap(({ fit: values, lower, upper }) => [
    values,
    lower ?? [],
    upper ?? [],
  ]);
  return {
    isCut: own.some((i) => times[i] < from),
    xAxis: continuousAxis(
      given ?? padded(union(extentOf(traces.map(({ x }) => x)), [last, last]), 0.01),
      kind,
    ),
    yAxis: continuousAxis(settings.yRange ?? padded(extentOf(heights), 0.04)),
    marks: (frame) => drawTraces(traces, STROKES, frame),
  };
}

function partPanels(fit: GamFit, settings: Settings): Panel[] {
  const source = {
    ...unrolled(fit),
    data: fit.data,
    rows: usedRows(fit),
    inPanel: true,
    tallest: 0,
  };
  const { time } = forecasterOf(fit).state;
  const scale = fit.link === 'identity' ? '' : `, on the ${fit.link} scale`;
  return source.fit.terms
    .filter(
      ({ fields, knots }) =>
        knots instanceof Float64Array && (fields[0] === time || source.periods.has(fields[0])),
    )
    .map((term) => {
      const effect = effectOf(
        { ...source, term, scale: centredScale(source.fit, term.name) },
        { ...settings, data: false, xRange: undefined },
      );
      const title = `${term.name === time ? 'Trend' : `${term.fields[0] === time ? 'Trend' : 'Cycle'}: ${term.name}`}${scale}`;
      return { ...effect.figure(effect.extent), xLabel: undefined, title };
    });
}

export function forecastSheet(fit: GamFit, settings: Settings): Sheet {
  const forecaster = forecasterOf(fit);
  const { forecast: rows, width } = settings;
  if (typeof rows !== 'number' && !isObject(rows))
    throw refusal('ERR_SPLINE_TYPE', 'forecast', 'a count of steps, or a table of rows', rows);
  const table =
    typeof rows === 'number'
      ? forecaster.rowsAfter(requireNumber('forecast', rows, integerFrom(1)))
      : rows;
  const { level } = readBand(settings.band ?? {});
  const ahead = forecaster.at(table, level);
  if (ahead.time.every(Number.isNaN))
    throw refusal('ERR_SPLINE_NO_DATA', 'forecast', 'a table with at least one time', rows);
  const keys = [...new Set<unknown>(ahead.series ?? [undefined])];
  const figures = keys.slice(0, MOST_SERIES).map((key) => seriesFigure(fit, ahead, key, settings));
  const notes = [
    settings.band ? `forecast, with its ${percent(level)} band` : 'forecast',
    ...(figures.some(({ isCut }) => isCut) ? ['earlier history is not shown'] : []),
  ];
  const heading = { description: `Forecast of ${fit.response}`, notes };
  if (keys.length === 1 && !settings.components)
    return { ...heading, ...figures[0], xLabel: forecaster.state.time, yLabel: fit.response };
  const titled = figures.map((figure, k) => ({
    ...figure,
    title: keys[k] === undefined ? fit.response : keyText(keys[k]),
  }));
  const panels = [...titled, ...(settings.components ? partPanels(fit, settings) : [])];
  const grid = gridFor(
    panels.length,
    { width: panels.length > 5 ? 340 : width, height: 200 },
    settings,
  );
  const shown = panels.slice(0, grid.count);
  const wanted = panels.length + keys.length - figures.length;
  return {
    ...heading,
    notes: [...notes, ...cutNotes(shown.length, wanted, 'panel')],
    grid,
    panels: shown,
  };
}

// Curves or steps, with their bands, over the data: in one frame, or in a panel for each group.
import { isAdditive } from '../models/traits.js';
import { type Axis, continuousAxis, type HorizontalAxis } from './axes.mjs';
import { type Cloud, cloudNotes, drawClouds } from './clouds.mjs';
import { cutNotes, percent } from './format.mjs';
import { gridFor, type Size } from './grid.mjs';
import { layoutOf } from './layouts.mjs';
import { groupKey, keyText } from './legends.mjs';
import { drawTraces, placedTrace, verticalRange } from './lines.mjs';
import { bandNotes, viewNotes } from './notes.mjs';
import type { Settings } from './options.mjs';
import { sampleOf } from './samples.mjs';
import { placedEnds, type Scale } from './scales.mjs';
import { apartNotes, sharedRanges } from './shared-range.mjs';
import type { Sheet, Single } from './sheet.mjs';
import { heldOffset, quantileOf, type Series, type Subject } from './subject.mjs';
import { CURVE_COLOUR } from './theme.mjs';
import type { Trace } from './traces.mjs';

/** There are this many colours. */
export const MOST_OVERLAID = 10;
const GROUP_PANEL: Size = { width: 170, height: 140 };

/** Curves and their data, placed on the axes that they share. */
export interface Scene {
  readonly xAxis: HorizontalAxis;
  readonly yAxis: Axis;
  readonly traces: readonly Trace[];
  /** One for each curve, with nothing in it if the curve has no data. */
  readonly clouds: readonly Cloud[];
  readonly xLabel: string | undefined;
  readonly yLabel: string | undefined;
  readonly xScale: Scale;
  readonly baseline: number | undefined;
  readonly curveNotes: readonly string[];
  readonly dataNotes: readonly string[];
}

const NOTHING = new Float64Array(0);

/** The names of an additive fit's fields, unless it was given bare columns. */
function labelsOf({ fit }: Series): (string | undefined)[] {
  if (!isAdditive(fit)) return [];
  const names = [fit.terms[0].fields[0], fit.response];
  return names.map((name, axis) => (name === 'xy'[axis] ? undefined : name));
}

/** Only the first `withData` of the series are drawn over their data. */
export function sceneOf(series: readonly Series[], settings: Settings, withData = Infinity): Scene {
  const samples = series.map((each, i) =>
    i < withData ? sampleOf(each, settings.data) : undefined,
  );
  const layout = layoutOf(
    series.map(({ fit }) => fit),
    samples,
    settings,
  );
  const { yScale } = settings;
  const traces = series.map((_, i) => placedTrace(layout.traceOf(i), yScale));
  const clouds = samples.map((sample, i) =>
    sample
      ? { x: layout.positionsOf(i, sample), y: yScale.place(sample.y), count: sample.count }
      : { x: NOTHING, y: NOTHING },
  );
  const yRange =
    placedEnds('yRange', settings.yRange, yScale) ?? verticalRange(traces, clouds, yScale);
  const view = viewNotes(settings);
  const offset = heldOffset(series[0].fit);
  const [xLabel, yLabel] = labelsOf(series[0]);
  return {
    xAxis: layout.axis,
    xScale: layout.scale,
    yAxis: continuousAxis(yRange, { type: 'number', scale: yScale }),
    traces,
    clouds,
    xLabel,
    yLabel: view.length > 0 ? undefined : yLabel,
    baseline: view.length > 0 && !yScale.isLog ? 0 : undefined,
    curveNotes: [
      ...(offset === undefined ? [] : [`at ${offset} = 0`]),
      ...bandNotes(settings, traces),
    ],
    dataNotes: cloudNotes(
      clouds,
      layout.axis.range,
      clouds.map(() => yRange),
    ),
  };
}

/** Names the quantile, if every curve is of the same one. */
export function quantileNotes(series: readonly Series[]): string[] {
  const [quantile, ...others] = new Set(series.map(({ fit }) => quantileOf(fit)));
  return quantile === undefined || others.length > 0 ? [] : [`${percent(quantile)} quantile`];
}

function overlay(subject: Subject, settings: Settings): Single {
  const { strokes, legend, notes } = groupKey(subject, settings);
  const scene = sceneOf(subject.series, settings);
  const clouds = scene.clouds.map((cloud, i) => ({
    ...cloud,
    colour: legend && strokes[i].colour,
  }));
  return {
    ...scene,
    description: legend ? 'Smoothing splines by group' : 'Smoothing spline',
    notes: [
      ...quantileNotes(subject.series),
      ...viewNotes(settings),
      ...notes,
      ...scene.curveNotes,
      ...scene.dataNotes,
    ],
    legend,
    marks: (frame) => drawClouds(clouds, frame) + drawTraces(scene.traces, strokes, frame),
  };
}

export function curveSheet(subject: Subject, settings: Settings): Sheet {
  const { groups = 1 } = subject;
  const grid = gridFor(groups, GROUP_PANEL, settings);
  // A size that the caller chose for one frame may have no room for panels.
  const layout =
    settings.layout ??
    (groups > MOST_OVERLAID && grid.count > MOST_OVERLAID && settings.colors.size === 0
      ? 'panels'
      : 'overlay');
  if (layout === 'overlay') {
    const crowded = groups > MOST_OVERLAID && !settings.bandAsked;
    return overlay(subject, crowded ? { ...settings, band: undefined } : settings);
  }
  const series = subject.series.slice(0, grid.count);
  const scene = sceneOf(series, { ...settings, width: Math.ceil(grid.width / grid.columns) });
  const { xAxis, baseline, traces, clouds } = scene;
  const { legendLabel, yScale } = settings;
  // On a log scale, a group may have nothing to draw.
  const extents = traces.map((trace, i) =>
    trace.fit.some(Number.isFinite)
      ? verticalRange([trace], [clouds[i]], yScale)
      : scene.yAxis.range,
  );
  const { ranges, apart } = sharedRanges(
    settings.yRange ? [] : extents.map((extent) => ({ extent })),
  );
  const yAxisOf = (i: number): Axis =>
    apart.length > 0 ? continuousAxis(ranges[i], { type: 'number', scale: yScale }) : scene.yAxis;
  const data = apart.length > 0 ? cloudNotes(clouds, xAxis.range, ranges) : scene.dataNotes;
  return {
    description: 'Smoothing splines by group',
    notes: [
      ...(legendLabel ? [`by ${legendLabel}`] : []),
      ...quantileNotes(series),
      ...viewNotes(settings),
      ...cutNotes(series.length, groups, 'group'),
      ...scene.curveNotes,
      ...data,
      ...apartNotes(apart.map((i) => keyText(series[i].key))),
    ],
    grid,
    xLabel: scene.xLabel,
    yLabel: scene.yLabel,
    panels: series.map(({ key }, i) => ({
      title: keyText(key),
      xAxis,
      yAxis: yAxisOf(i),
      baseline,
      marks: (frame) =>
        drawClouds([clouds[i]], frame, clouds) +
        drawTraces([traces[i]], [{ colour: CURVE_COLOUR }], frame),
    })),
  };
}

// Curves or steps, with their bands, over the data.
import { median, range as sequence } from 'd3-array';
import { drawsAs } from '../models/traits.js';
import { bulkOf, type Cloud, cloudNotes, drawClouds } from './clouds.mjs';
import { extentOf, padded, type Range, union } from './extent.mjs';
import type { Figure, Frame } from './figure.mjs';
import { continuousLayout, stepLayout } from './layouts.mjs';
import { groupKey } from './legends.mjs';
import { element, part } from './markup.mjs';
import type { Settings } from './options.mjs';
import { sampleOf } from './samples.mjs';
import type { Subject } from './subject.mjs';
import { GROUP_STROKES, type Stroke } from './theme.mjs';
import { pathsOf, type Trace } from './traces.mjs';

/** For the path data of all the curves and bands. */
const CURVE_BYTES = 110_000;
const ORDINALS = ['first', 'second', 'third'];

/** Holds the curves and the data, and the bands except where they flare, as in a gap in x. */
function verticalRange(traces: readonly Trace[], clouds: readonly Cloud[]): Range {
  const core = union(extentOf(traces.map(({ fit }) => fit)), bulkOf(clouds));
  const bands = traces.map(({ lower, upper, se }): Range => {
    if (!lower || !upper || !se) return core;
    const picked = sequence(0, se.length, Math.ceil(se.length / 1000));
    // With almost no residual degrees of freedom, a band is astronomically many errors wide.
    const width = median(picked, (i) => Math.min(upper[i] - lower[i], 15 * se[i])) ?? 0;
    const reach = Math.max((core[1] - core[0]) / 3, 2 * width);
    const [min, max] = extentOf([lower, upper]);
    return [Math.max(min, core[0] - reach), Math.min(max, core[1] + reach)];
  });
  return padded(union(core, ...bands), 0.04);
}

/** Says which function of the fit is drawn, unless it is the fit itself. */
export function viewNotes({ order, view }: Settings): string[] {
  const { effect = 'all' } = view as { effect?: string };
  return [
    ...(order > 0 ? [`${ORDINALS[order - 1]} derivative`] : []),
    ...(effect === 'all' ? [] : [`${effect} effect`]),
  ];
}

function bandNotes({ band }: Settings, traces: readonly Trace[]): string[] {
  if (!band) return [];
  const { level = 0.95, kind = 'confidence' } = band as { level?: number; kind?: string };
  const banded = traces.filter(({ lower }) => lower).length;
  const name = `${Number((100 * level).toPrecision(12))}% ${kind} band${banded > 1 ? 's' : ''}`;
  return [
    ...(banded > 0 ? [name] : []),
    ...(banded < traces.length ? ['no band where a fit interpolates'] : []),
  ];
}

function drawTraces(traces: readonly Trace[], strokes: readonly Stroke[], frame: Frame): string {
  const bands: string[] = [];
  const curves: string[] = [];
  // Backwards, so that the groups in the legend lie on top.
  for (let i = traces.length - 1; i >= 0; i--) {
    const { curve, band } = pathsOf(traces[i], frame, CURVE_BYTES / traces.length);
    const { colour, dashes } = strokes[i];
    const unnamed = traces.length > 1 && !GROUP_STROKES.includes(strokes[i]);
    const faint = unnamed ? { 'stroke-width': 1, 'stroke-opacity': '0.5' } : {};
    if (band) bands.push(element('path', { d: band, fill: colour }));
    if (curve)
      curves.push(
        element('path', { d: curve, stroke: colour, 'stroke-dasharray': dashes, ...faint }),
      );
  }
  return (
    part('bands', { 'fill-opacity': traces.length > 1 ? '0.18' : '0.28' }, bands) +
    part('curves', { fill: 'none', 'stroke-width': 2, 'stroke-linejoin': 'round' }, curves)
  );
}

export function curveFigure(subject: Subject, settings: Settings): Figure {
  const fits = subject.series.map(({ fit }) => fit);
  const samples = subject.series.map((series) => sampleOf(series, settings.data));
  const layout = fits.every((fit) => drawsAs(fit, 'steps'))
    ? stepLayout(fits, settings)
    : continuousLayout(
        fits.filter((fit) => !drawsAs(fit, 'steps')),
        samples,
        settings,
      );
  const { strokes, legend, notes } = groupKey(subject, settings);
  const traces = fits.map((_, i) => layout.traceOf(i));
  const clouds = samples.flatMap((sample, i) =>
    sample
      ? [{ ...sample, x: layout.positionsOf(i, sample), colour: legend && strokes[i].colour }]
      : [],
  );
  const yRange = settings.yRange ?? verticalRange(traces, clouds);
  const view = viewNotes(settings);
  return {
    description: legend ? 'Smoothing splines by group' : 'Smoothing spline',
    notes: [
      ...view,
      ...notes,
      ...bandNotes(settings, traces),
      ...cloudNotes(clouds, layout.axis.range, yRange),
    ],
    xAxis: layout.axis,
    yRange,
    zeroLine: view.length > 0,
    legend,
    marks: (frame) => drawClouds(clouds, frame) + drawTraces(traces, strokes, frame),
  };
}

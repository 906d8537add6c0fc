// Several curves with their bands: the height that they need, and their strokes.
import { median, range as sequence } from 'd3-array';
import type { Interval } from '../fits/types.js';
import { bulkOf, type Cloud } from './clouds.mjs';
import { extentOf, padded, type Range, union } from './extent.mjs';
import type { Frame } from './figure.mjs';
import { element, part } from './markup.mjs';
import { requirePlaced, type Scale, SCALES } from './scales.mjs';
import type { Stroke } from './theme.mjs';
import { pathsOf, type Trace } from './traces.mjs';

/** For the path data of all the curves and bands. */
export const CURVE_BYTES = 110_000;
/** Below the logarithm of every double. */
const BOTTOMLESS = -400;

/** Drops a band that is all NaN, as that of a fit with no estimate of its noise is. */
export const withSoundBand = (interval: Interval): Omit<Trace, 'x'> =>
  interval.lower.every(Number.isNaN) ? { fit: interval.fit } : interval;

/** On a log scale, a band that reaches 0 runs off the bottom. */
export function placedTrace(trace: Trace, scale: Scale): Trace {
  if (!scale.isLog) return trace;
  const { x, lower, upper, se } = trace;
  const fit = scale.place(trace.fit);
  if (!lower || !upper || !se) return { x, fit };
  return {
    x,
    fit,
    se: se.map((error, i) => error / Math.abs(trace.fit[i]) / Math.LN10),
    lower: scale.place(lower).map((place, i) => (lower[i] <= 0 ? BOTTOMLESS : place)),
    upper: scale.place(upper),
  };
}

/** Holds the curves and the data, and the bands except where they flare, as in a gap in x. */
export function verticalRange(
  traces: readonly Trace[],
  clouds: readonly Cloud[],
  scale: Scale = SCALES.linear,
): Range {
  const curves = extentOf(traces.map(({ fit }) => fit));
  const data = bulkOf(clouds);
  // On its way to 0, a curve falls without end on a log scale.
  const floor = scale.isLog && data[0] <= data[1] ? Math.min(data[0] - 0.3, curves[1]) : -Infinity;
  const core = requirePlaced('yScale', union([Math.max(curves[0], floor), curves[1]], data), scale);
  const bands = traces.map(({ lower, upper, se }): Range => {
    if (!lower || !upper || !se) return core;
    const picked = sequence(0, se.length, Math.ceil(se.length / 1000));
    // With almost no residual degrees of freedom, a band is astronomically many errors wide.
    const width = median(picked, (i) => Math.min(upper[i] - lower[i], 15 * se[i])) ?? 0;
    const reach = Math.max((core[1] - core[0]) / 3, 2 * width);
    const [min, max] = extentOf([lower.filter((place) => !scale.isLog || place > floor), upper]);
    return [Math.max(min, core[0] - reach), Math.min(max, core[1] + reach)];
  });
  return padded(union(core, ...bands), 0.04);
}

export function drawTraces(
  traces: readonly Trace[],
  strokes: readonly Stroke[],
  frame: Frame,
  bandOpacity = traces.length > 1 ? '0.18' : '0.28',
): string {
  const bands: string[] = [];
  const curves: string[] = [];
  // Backwards, so that the groups in the legend lie on top.
  for (let i = traces.length - 1; i >= 0; i--) {
    const { curve, band } = pathsOf(traces[i], frame, (CURVE_BYTES * frame.share) / traces.length);
    const { colour, dashes, width, opacity } = strokes[i];
    const style = { 'stroke-dasharray': dashes, 'stroke-width': width, 'stroke-opacity': opacity };
    if (band) bands.push(element('path', { d: band, fill: colour }));
    if (curve) curves.push(element('path', { d: curve, stroke: colour, ...style }));
  }
  return (
    part('bands', { 'fill-opacity': bandOpacity }, bands) +
    part('curves', { fill: 'none', 'stroke-width': 2, 'stroke-linejoin': 'round' }, curves)
  );
}

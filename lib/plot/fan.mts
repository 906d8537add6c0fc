// Several quantiles of the same rows: a line for each, and shade between each outer pair.
import { pairs } from 'd3-array';
import type { QuantileFits } from '../gam/result/quantile-fits.js';
import type { Table } from '../input/types.js';
import { drawClouds } from './clouds.mjs';
import { sceneOf } from './curves.mjs';
import type { Frame } from './figure.mjs';
import { percent } from './format.mjs';
import { strokeLegend } from './legends.mjs';
import { CURVE_BYTES, drawTraces, placedTrace, withSoundBand } from './lines.mjs';
import { element, part } from './markup.mjs';
import { viewNotes } from './notes.mjs';
import type { Settings } from './options.mjs';
import type { Single } from './sheet.mjs';
import { evaluable, inputFor, type Subject } from './subject.mjs';
import { CURVE_COLOUR, type Stroke } from './theme.mjs';
import { pathsOf, type Trace } from './traces.mjs';

/** From the middle outwards. */
const DASHES = [undefined, '7 3', '2 3', '9 3 2 3'];

function strokesOf(quantiles: readonly number[]): Stroke[] {
  const depth = (quantile: number): number => Number(Math.abs(quantile - 0.5).toFixed(12));
  const depths = [...new Set(quantiles.map(depth))].sort((a, b) => a - b);
  return quantiles.map((quantile) => ({
    colour: CURVE_COLOUR,
    dashes: DASHES[depths.indexOf(depth(quantile)) % DASHES.length],
    width: quantile === 0.5 ? 2.5 : 1.5,
  }));
}

function drawShades(traces: readonly Trace[], frame: Frame): string {
  const count = Math.floor(traces.length / 2);
  const shades = traces.slice(0, count).map(({ x, fit }, i) => {
    const trace = { x, fit, lower: traces[traces.length - 1 - i].fit, upper: fit };
    const { band } = pathsOf(trace, frame, (CURVE_BYTES * frame.share) / count);
    return band && element('path', { d: band });
  });
  const opacity = Math.min(0.16, 0.45 / count).toFixed(3);
  return part('fan', { fill: CURVE_COLOUR, 'fill-opacity': opacity }, shades);
}

/** From the top down, at the places `x` of these values. */
function orderedTraces(
  fits: QuantileFits,
  x: Float64Array,
  values: Float64Array,
  { view, band, yScale }: Settings,
): Trace[] {
  const input = inputFor(fits.fits[0], values) as Table;
  const curves = band
    ? fits.interval(input, { ...view, ...band }).map(withSoundBand)
    : fits.predict(input, view).map((fit) => ({ fit }));
  return curves.map((curve) => placedTrace({ x, ...curve }, yScale)).reverse();
}

export function fanSheet(subject: Subject, settings: Settings): Single {
  // From the top down, as the legend reads.
  const series = subject.series.toSorted((a, b) => Number(b.key) - Number(a.key));
  const band = settings.bandAsked ? settings.band : undefined;
  const scene = sceneOf(series, { ...settings, band }, 1);
  // The shades need the curves at the same x, and each fit has its own knots.
  const { x } = scene.traces[0];
  const values = scene.xScale.valuesAt(x);
  const ordered =
    subject.ordered && orderedTraces(subject.ordered, x, values, { ...settings, band });
  const aligned =
    ordered ??
    series.map(({ fit }) => ({
      x,
      fit: settings.yScale.place(evaluable(fit).predict(values, settings.view)),
    }));
  const cross =
    settings.order === 0 &&
    pairs(aligned).some(([high, low]) => high.fit.some((y, i) => y < low.fit[i]));
  const quantiles = series.map(({ key }) => Number(key));
  const strokes = strokesOf(quantiles);
  return {
    ...scene,
    description: 'A fan of quantile curves',
    notes: [
      ...viewNotes(settings),
      ...scene.curveNotes,
      ...scene.dataNotes,
      ...(cross ? ['some quantiles cross'] : []),
    ],
    legend: strokeLegend(
      quantiles.map(percent),
      strokes,
      settings.legendLabel ?? 'Quantile',
      settings,
    ),
    marks(whole) {
      const half = { ...whole, share: whole.share / 2 };
      return (
        drawClouds(scene.clouds, whole) +
        drawShades(aligned, half) +
        drawTraces(ordered ?? scene.traces, strokes, half)
      );
    },
  };
}

// Residuals against fitted values.
import { splineError } from '../errors.js';
import type { AnyFit } from '../models/registry.js';
import { drawsAs } from '../models/traits.js';
import { continuousAxis } from './axes.mjs';
import { bulkOf, type Cloud, cloudNotes, drawClouds } from './clouds.mjs';
import { extentOf, padded, union } from './extent.mjs';
import type { Figure } from './figure.mjs';
import { groupKey } from './legends.mjs';
import type { Settings } from './options.mjs';
import { type Sample, sampleOf } from './samples.mjs';
import type { Subject } from './subject.mjs';

function fittedAt(fit: AnyFit, { x }: Sample): Float64Array {
  if (drawsAs(fit, 'surface')) return fit.predict(x);
  if (!drawsAs(fit, 'steps')) return fit.predict(x[0]);
  const atLevels = fit.predict(fit.levels);
  return x[0].map((rank) => atLevels[rank - 1]);
}

export function residualFigure(subject: Subject, settings: Settings): Figure {
  const { strokes, legend, notes } = groupKey(subject, settings);
  const clouds = subject.series.map((series, index): Cloud => {
    const sample = sampleOf(series, settings.data);
    if (!sample) {
      throw splineError(
        'ERR_SPLINE_UNAVAILABLE',
        "show: 'residuals' needs rows or cells, and this fit has neither. Pass data: { x, y }",
      );
    }
    const x = fittedAt(series.fit, sample);
    const y = sample.y.map((value, i) => value - x[i]);
    return { x, y, count: sample.count, colour: legend && strokes[index].colour };
  });
  const xRange = settings.xRange ?? padded(extentOf(clouds.map(({ x }) => x)), 0.02);
  const yRange = settings.yRange ?? padded(union(bulkOf(clouds), [0, 0]), 0.04);
  return {
    description: 'Residuals against fitted values',
    notes: [...notes, ...cloudNotes(clouds, xRange, yRange)],
    xAxis: continuousAxis(xRange),
    yRange,
    xLabel: 'Fitted value',
    yLabel: 'Residual',
    zeroLine: true,
    legend,
    marks: (frame) => drawClouds(clouds, frame),
  };
}

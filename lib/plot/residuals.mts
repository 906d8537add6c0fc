// Residuals against fitted values.
import { show, splineError } from '../errors.js';
import { type DrawnFit, drawsAs, isAdditive } from '../models/traits.js';
import { option, words } from '../words.js';
import { isYesOrNo, usedRows } from './additive-rows.mjs';
import { continuousAxis } from './axes.mjs';
import { binMeans, type Points, quantileCuts } from './bins.mjs';
import { bulkOf, type Cloud, cloudNotes, drawClouds } from './clouds.mjs';
import { extentOf, padded, union } from './extent.mjs';
import { groupKey } from './legends.mjs';
import type { Settings } from './options.mjs';
import { cellCountFor, PASS_DATA, type Sample, sampleOf } from './samples.mjs';
import { placedEnds, requirePlaced } from './scales.mjs';
import type { Single } from './sheet.mjs';
import { evaluable, heldOffset, type Series, type Subject } from './subject.mjs';

export function fittedAt(fit: DrawnFit, { x }: Sample): Float64Array {
  if (drawsAs(fit, 'surface')) return fit.predict(x);
  if (!drawsAs(fit, 'steps')) return evaluable(fit).predict(x[0]);
  const atLevels = fit.predict(fit.levels);
  return x[0].map((rank) => atLevels[rank - 1]);
}

/** y against the fitted values. */
function outcomesOf(series: Series, data: Settings['data']): Points | undefined {
  const { fit } = series;
  if (!isAdditive(fit) || typeof data === 'object') {
    const offset = heldOffset(fit);
    if (offset !== undefined)
      throw splineError(
        'ERR_SPLINE_OPTION',
        `data must be left out for the residuals of a fit with an offset, since it has none; got rows without ${show(offset)}`,
      );
    const sample = sampleOf(series, data);
    return sample && { ...sample, x: fittedAt(fit, sample) };
  }
  const rows = usedRows(fit);
  if (!rows) return undefined;
  const points = { x: rows.fitted, y: rows.y };
  const pooled = data ? data === 'cells' : isYesOrNo(fit, rows);
  return pooled
    ? binMeans(points, quantileCuts(points.x, cellCountFor(fit.n)), rows.weights)
    : points;
}

export function residualSheet(subject: Subject, settings: Settings): Single {
  const { strokes, legend, notes } = groupKey(subject, settings);
  const { scale } = settings.kindOf({ name: '', holdsDates: false }, 'x');
  const clouds = subject.series.map((series, index): Cloud => {
    const points = outcomesOf(series, settings.data);
    if (!points) {
      throw splineError(
        'ERR_SPLINE_UNAVAILABLE',
        words`${option('show', 'residuals')} needs rows or cells, and this fit has neither${PASS_DATA}`,
      );
    }
    const { x, count } = points;
    const y = points.y.map((value, i) => value - x[i]);
    return { x: scale.place(x), y, count, colour: legend && strokes[index].colour };
  });
  const xRange =
    placedEnds('xRange', settings.xRange, scale) ??
    padded(requirePlaced('xScale', extentOf(clouds.map(({ x }) => x)), scale), 0.02);
  const yRange = settings.yRange ?? padded(union(bulkOf(clouds), [0, 0]), 0.04);
  return {
    description: 'Residuals against fitted values',
    notes: [
      ...notes,
      ...cloudNotes(
        clouds,
        xRange,
        clouds.map(() => yRange),
      ),
    ],
    xAxis: continuousAxis(xRange, { type: 'number', scale }),
    yAxis: continuousAxis(yRange),
    xLabel: 'Fitted value',
    yLabel: 'Residual',
    baseline: 0,
    legend,
    marks: (frame) => drawClouds(clouds, frame),
  };
}

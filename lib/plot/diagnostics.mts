// Panels that show whether a fit's assumptions hold: no pattern, the right spread and shape, independence.
import { deviation, mean, range as sequence } from 'd3-array';
import { splineError } from '../errors.js';
import { studentMultiplier } from '../fits/student.js';
import type { GamFit } from '../gam/fit.js';
import { type DrawnFit, isAdditive } from '../models/traits.js';
import { isYesOrNo, usedRows } from './additive-rows.mjs';
import { continuousAxis } from './axes.mjs';
import { binMeans, type Points, quantileCuts } from './bins.mjs';
import { bulkOf, drawClouds } from './clouds.mjs';
import { evenly, extentOf, padded, type Range, sampleFrom, union } from './extent.mjs';
import { counted, percent } from './format.mjs';
import { drawTraces } from './lines.mjs';
import type { Settings } from './options.mjs';
import { fittedAt } from './residuals.mjs';
import { sampleOf } from './samples.mjs';
import { gridFor, type Panel, type Panels, requireRoom } from './sheet.mjs';
import { isCurve } from './subject.mjs';
import { CURVE_COLOUR } from './theme.mjs';

const PANEL = { width: 300, height: 240 };
const MOST_LAGS = 30;
const MOST_QUANTILES = 400;
/** More rows than this add time, and nothing that the eye could see. */
const ENOUGH_ROWS = 200_000;
/** With this many degrees of freedom, t is the normal. */
const NORMAL_DF = 1e12;

interface Residuals {
  readonly fitted: Float64Array;
  readonly y: Float64Array;
  readonly weights?: Float64Array;
  /** With variance 1, if the model is right. For a quantile, 1 below the curve and otherwise 0. */
  readonly standard: Float64Array;
  /** Near normal, if the model is right. Counts and shares have none. */
  readonly normal?: Float64Array;
  /** The x of a curve, which orders its rows. */
  readonly x?: Float64Array;
  readonly pooled?: boolean;
}

function additiveResiduals(fit: GamFit): Residuals | undefined {
  const rows = usedRows(fit);
  if (!rows) return undefined;
  const { y, fitted, weights } = rows;
  const common = {
    y,
    fitted,
    weights,
    x: isCurve(fit) ? rows.column(fit.terms[0].fields[0]) : undefined,
  };
  if (fit.quantile !== undefined)
    return { ...common, standard: y.map((value, i) => Number(value < fitted[i])) };
  const scaled = (kind: 'pearson' | 'deviance'): Float64Array =>
    rows.keep(fit.residuals({ kind })).map((value) => value / Math.sqrt(fit.dispersion));
  const isDiscrete = ['binomial', 'poisson', 'negativeBinomial'].includes(fit.family);
  return {
    ...common,
    standard: scaled('pearson'),
    normal: isDiscrete ? undefined : scaled('deviance'),
    pooled: isYesOrNo(fit, rows),
  };
}

function residualsOf(fit: DrawnFit): Residuals | undefined {
  if (isAdditive(fit)) return additiveResiduals(fit);
  const sample = fit.data && sampleOf({ key: undefined, fit }, 'rows');
  if (!sample) return undefined;
  const { y, weights } = sample;
  const fitted = fittedAt(fit, sample);
  const standard = y.map(
    (value, i) => ((value - fitted[i]) * Math.sqrt(weights?.[i] ?? 1)) / fit.sigma,
  );
  return {
    y,
    fitted,
    weights,
    standard,
    normal: standard,
    x: sample.x.length === 1 ? sample.x[0] : undefined,
  };
}

/** Points, beside the line that they would follow if the model were right. */
function panelOf(
  [title, xLabel, yLabel]: readonly string[],
  points: Points,
  expected: (x: number) => number,
  holding: Range = [Infinity, -Infinity],
): Panel {
  const xRange = padded(extentOf([points.x]), 0.03);
  const x = evenly(padded(extentOf([points.x]), 0), 200);
  const line = { x, fit: x.map(expected) };
  return {
    title,
    xLabel,
    yLabel,
    xAxis: continuousAxis(xRange),
    yAxis: continuousAxis(padded(union(bulkOf([points]), extentOf([line.fit]), holding), 0.06)),
    marks: (frame) =>
      drawClouds([points], frame, [points], 2 * frame.share) +
      drawTraces([line], [{ colour: CURVE_COLOUR, width: 1.5 }], frame),
  };
}

function normalPanel(residuals: Float64Array): Panel {
  const sorted = sampleFrom(residuals, ENOUGH_ROWS).toSorted();
  const { length } = sorted;
  // Ranks that crowd towards both ends, where the tails show.
  const ranks =
    length <= MOST_QUANTILES
      ? sequence(length)
      : [
          ...new Set(
            evenly([-1, 1], MOST_QUANTILES).map((t) =>
              Math.floor(length / (1 + (2 * length) ** -t)),
            ),
          ),
        ];
  const scoreOf = (rank: number): number => {
    const level = (2 * rank + 1) / length - 1;
    return level && Math.sign(level) * studentMultiplier(Math.abs(level), NORMAL_DF);
  };
  const points = {
    x: Float64Array.from(ranks, scoreOf),
    y: Float64Array.from(ranks, (rank) => sorted[rank]),
  };
  const [centre, spread] = [mean(sorted) ?? 0, deviation(sorted) ?? 1];
  return panelOf(
    ['Shape of the noise', 'Normal quantile', 'Residual quantile'],
    points,
    (x) => centre + spread * x,
  );
}

function correlationPanel({ standard, x }: Residuals, correlation: number): Panel {
  const byX =
    x && x.length <= ENOUGH_ROWS ? sequence(x.length).sort((a, b) => x[a] - x[b]) : undefined;
  const series = byX
    ? Float64Array.from(byX, (row) => standard[row])
    : standard.subarray(0, ENOUGH_ROWS);
  const centre = mean(series) ?? 0;
  const product = (lag: number): number => {
    let sum = 0;
    for (let i = lag; i < series.length; i++)
      sum += (series[i] - centre) * (series[i - lag] - centre);
    return sum;
  };
  const lags = Float64Array.from(
    sequence(1, Math.min(MOST_LAGS, Math.ceil(series.length / 4)) + 1),
  );
  const total = product(0);
  return panelOf(
    [
      'Correlation of neighbours',
      byX ? 'Rows apart, along x' : 'Rows apart, as they came',
      'Correlation',
    ],
    { x: lags, y: lags.map((lag) => product(lag) / total) },
    (lag) => Math.abs(correlation) ** lag * (correlation < 0 ? Math.cos(Math.PI * lag) : 1),
    [-0.2, 0.2],
  );
}

export function diagnosticSheet(fit: DrawnFit, settings: Settings): Panels {
  const residuals = residualsOf(fit);
  if (!residuals || residuals.standard.some(Number.isNaN)) {
    const lack = residuals
      ? 'noise, and this fit leaves none'
      : "the fit's rows, and it has none: it was loaded, made from sums, or made with keepData: false";
    throw splineError('ERR_SPLINE_UNAVAILABLE', `show: 'diagnostics' needs ${lack}`);
  }
  const { fitted, y, weights, standard, normal, pooled } = residuals;
  const { quantile, correlation } = isAdditive(fit) ? fit : { quantile: undefined, correlation: 0 };
  const cuts = quantileCuts(fitted, Math.max(2, Math.min(40, Math.floor(Math.sqrt(y.length) / 2))));
  const means = (values: Float64Array, by?: Float64Array): Points =>
    binMeans({ x: fitted, y: values }, cuts, by);
  const across = 'Fitted value';
  const spread = (): Points => {
    const squares = means(standard.map((value) => value ** 2));
    return { ...squares, y: squares.y.map(Math.sqrt) };
  };
  const panels = [
    ...(quantile === undefined
      ? [
          pooled
            ? panelOf(
                ['Residuals, pooled', across, 'Mean standard residual'],
                means(standard),
                () => 0,
              )
            : panelOf(
                ['Residuals', across, 'Standard residual'],
                { x: fitted, y: standard },
                () => 0,
              ),
          normal
            ? normalPanel(normal)
            : panelOf(['Calibration', across, 'Observed mean'], means(y, weights), (x) => x),
          panelOf(
            ['Spread of the noise', across, 'Observed over expected'],
            spread(),
            () => 1,
            [0, 1.5],
          ),
        ]
      : [
          panelOf(
            [`Rows below the ${percent(quantile)} quantile`, across, 'Share'],
            means(standard, weights),
            () => quantile,
          ),
        ]),
    correlationPanel(residuals, correlation),
  ];
  return {
    description: 'Diagnostics of a fit',
    notes: [counted(y.length, 'row'), 'the points follow the lines if the model is right'],
    grid: requireRoom(gridFor(panels.length, PANEL, settings), panels.length),
    panels,
  };
}

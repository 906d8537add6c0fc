// Panels that show whether a fit's assumptions hold: no pattern, the right spread and shape, independence.
import { deviation, mean, median, range as sequence } from 'd3-array';
import { splineError } from '../errors.js';
import { normalQuantile } from '../fits/special.js';
import { rulesOf } from '../gam/families/index.js';
import { type DrawnFit, isAdditive } from '../models/traits.js';
import { option, words } from '../words.js';
import { continuousAxis } from './axes.mjs';
import { binMeans, type Points, quantileCuts } from './bins.mjs';
import { bulkOf, drawClouds } from './clouds.mjs';
import { evenly, extentOf, padded, type Range, sampleFrom, union } from './extent.mjs';
import { counted, percent } from './format.mjs';
import { gridFor, requireRoom } from './grid.mjs';
import { drawTraces } from './lines.mjs';
import type { Settings } from './options.mjs';
import {
  correlationBand,
  normalBand,
  orderBand,
  REFERENCE_LEVEL,
  spreadBand,
} from './reference-bands.mjs';
import { type Scale, SCALES } from './scales.mjs';
import type { Panel, Panels } from './sheet.mjs';
import { type Residuals, residualsOf } from './standard-residuals.mjs';
import { quantileOf } from './subject.mjs';
import { CURVE_COLOUR } from './theme.mjs';

const PANEL = { width: 300, height: 240 };
const BAND_OPACITY = '0.16';
const MOST_LAGS = 30;
const MOST_QUANTILES = 400;
/** More rows than this add time, and nothing that the eye could see. */
const ENOUGH_ROWS = 200_000;

/** If the model is right: the line that points follow, and the band that holds most of them. */
interface Reference {
  readonly x: Float64Array;
  readonly line: (x: number, index: number) => number;
  readonly band: (x: number, index: number) => Range;
}

function panelOf(
  [title, xLabel, yLabel]: readonly string[],
  given: Points,
  reference: Reference,
  {
    holding = [Infinity, -Infinity],
    scale = SCALES.linear,
  }: { holding?: Range; scale?: Scale } = {},
): Panel {
  const points = { ...given, x: scale.place(given.x) };
  const bands = Array.from(reference.x, reference.band);
  const trace = {
    x: scale.place(reference.x),
    fit: reference.x.map(reference.line),
    lower: Float64Array.from(bands, ([low]) => low),
    upper: Float64Array.from(bands, ([, high]) => high),
  };
  // The band may flare where rows are few, so only its usual ends get room.
  const usual = [median(trace.lower) ?? NaN, median(trace.upper) ?? NaN];
  return {
    title,
    xLabel,
    yLabel,
    xAxis: continuousAxis(padded(extentOf([points.x]), 0.03), { type: 'number', scale }),
    yAxis: continuousAxis(
      padded(union(bulkOf([points]), extentOf([trace.fit, usual]), holding), 0.06),
    ),
    marks: (frame) =>
      drawClouds([points], frame, [points], 2 * frame.share) +
      drawTraces([trace], [{ colour: CURVE_COLOUR, width: 1.5 }], frame, BAND_OPACITY),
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
  const points = {
    x: Float64Array.from(ranks, (rank) => normalQuantile((rank + 0.5) / length)),
    y: Float64Array.from(ranks, (rank) => sorted[rank]),
  };
  const [centre, spread] = [mean(sorted) ?? 0, deviation(sorted) ?? 1];
  return panelOf(['Shape of the noise', 'Normal quantile', 'Residual quantile'], points, {
    x: points.x,
    line: (x) => centre + spread * x,
    band(_, k) {
      const [low, high] = orderBand(ranks[k] + 1, length);
      return [centre + spread * low, centre + spread * high];
    },
  });
}

function correlationPanel({ standard, x, series: keys }: Residuals, correlation: number): Panel {
  const byX = x !== undefined && x.length <= ENOUGH_ROWS;
  const order = sequence(Math.min(standard.length, ENOUGH_ROWS)).sort(
    (a, b) => (keys ? keys[a] - keys[b] : 0) || (byX ? x[a] - x[b] : 0),
  );
  const series = Float64Array.from(order, (row) => standard[row]);
  const centre = mean(series) ?? 0;
  /** The mean over the pairs that lie within one series. */
  const product = (lag: number): number => {
    let [sum, pairs] = [0, 0];
    for (let i = lag; i < series.length; i++) {
      if (keys?.[order[i]] !== keys?.[order[i - lag]]) continue;
      sum += (series[i] - centre) * (series[i - lag] - centre);
      pairs++;
    }
    return sum / pairs;
  };
  const lags = Float64Array.from(
    sequence(1, Math.min(MOST_LAGS, Math.ceil(series.length / 4)) + 1),
  );
  const total = product(0);
  return panelOf(
    [
      'Correlation of neighbours',
      byX ? 'Rows apart, in order' : 'Rows apart, as they came',
      'Correlation',
    ],
    { x: lags, y: lags.map((lag) => product(lag) / total) },
    {
      x: lags,
      line: (lag) => correlation ** lag,
      band: (lag) => correlationBand(correlation, lag, series.length),
    },
    { holding: [-0.2, 0.2] },
  );
}

/** How the residuals depend on the fitted value, and their shape. */
function fittedPanels(fit: DrawnFit, residuals: Residuals): Panel[] {
  const { fitted, y, weights, standard, normal, counts, pooled } = residuals;
  // Under a log link, a plain axis would crowd most of the rows at its low end.
  const scale = isAdditive(fit) && rulesOf(fit).link.name === 'log' ? SCALES.log : SCALES.linear;
  const cuts = quantileCuts(fitted, Math.max(2, Math.min(40, Math.floor(Math.sqrt(y.length) / 2))));
  const means = (values: Float64Array, by?: Float64Array): Points =>
    binMeans({ x: fitted, y: values }, cuts, by);
  /** Of each cell's mean, from those of its rows. */
  const meanVariances = (variances: (row: number) => number, by?: Float64Array): Float64Array => {
    const sums = means(
      y.map((_, i) => (by?.[i] ?? 1) * variances(i)),
      by,
    );
    const totals = by && means(by).y;
    return sums.y.map((sum, k) => sum / (totals?.[k] ?? 1) / (sums.count?.[k] ?? 1));
  };
  const level = (
    names: readonly [string, string],
    points: Points,
    at: number,
    band: (cell: number) => Range,
    { x = points.x, holding }: { x?: Float64Array; holding?: Range } = {},
  ): Panel =>
    panelOf(
      [names[0], 'Fitted value', names[1]],
      points,
      { x, line: () => at, band: (_, k) => band(k) },
      { holding, scale },
    );
  const quantile = quantileOf(fit);
  if (quantile !== undefined) {
    const variances = meanVariances(() => quantile * (1 - quantile), weights);
    const title = `Rows below the ${percent(quantile)} quantile`;
    return [
      level([title, 'Share'], means(standard, weights), quantile, (k) =>
        normalBand(quantile, variances[k]),
      ),
    ];
  }
  const calibration = (): Panel => {
    const observed = means(y, weights);
    const { x } = observed;
    const variances = meanVariances((i) => counts?.variances[i] ?? NaN, weights);
    if (!scale.isLog)
      return panelOf(['Calibration', 'Fitted value', 'Observed mean'], observed, {
        x,
        line: (at) => at,
        band: (at, k) => normalBand(at, variances[k]),
      });
    // A ratio, since a mean of 0 has no place on a log axis.
    const ratios = { ...observed, y: observed.y.map((value, k) => value / x[k]) };
    return level(
      ['Calibration', 'Observed over fitted'],
      ratios,
      1,
      (k) => normalBand(1, variances[k] / x[k] ** 2),
      { holding: [0.5, 1.5] },
    );
  };
  const squares = means(standard.map((value) => value ** 2));
  // A measurement's tails are its own, so the scatter of its squares is taken from within the cells.
  const fourths = means(standard.map((value) => value ** 4)).y;
  const scatter = median(fourths, (fourth, k) => fourth / squares.y[k] ** 2 - 1) ?? 2;
  const ofSquares = meanVariances((i) => counts?.variancesOfSquares[i] ?? Math.max(2, scatter));
  const ofMeans = meanVariances(() => 1);
  return [
    pooled
      ? level(['Residuals, pooled', 'Mean standard residual'], means(standard), 0, (k) =>
          normalBand(0, ofMeans[k]),
        )
      : level(
          ['Residuals', 'Standard residual'],
          { x: fitted, y: standard },
          0,
          () => normalBand(0, 1),
          { x: Float64Array.from(extentOf([fitted])) },
        ),
    normal ? normalPanel(normal) : calibration(),
    level(
      ['Spread of the noise', 'Observed over expected'],
      { ...squares, y: squares.y.map(Math.sqrt) },
      1,
      (k) => spreadBand(ofSquares[k]),
      { holding: [0, 1.5] },
    ),
  ];
}

export function diagnosticSheet(fit: DrawnFit, settings: Settings): Panels {
  const residuals = residualsOf(fit);
  if (!residuals || residuals.standard.some(Number.isNaN)) {
    const lack = residuals
      ? 'noise, and this fit leaves none'
      : "the fit's rows, and it has none: it was loaded, made from sums, or made with keepData: false";
    throw splineError(
      'ERR_SPLINE_UNAVAILABLE',
      words`${option('show', 'diagnostics')} needs ${lack}`,
    );
  }
  const panels = [
    ...fittedPanels(fit, residuals),
    correlationPanel(residuals, isAdditive(fit) ? fit.correlation : 0),
  ];
  return {
    description: 'Diagnostics of a fit',
    notes: [
      counted(residuals.y.length, 'row'),
      `if the model is right, about ${percent(REFERENCE_LEVEL)} of the points lie in the bands`,
    ],
    grid: requireRoom(gridFor(panels.length, PANEL, settings), panels.length),
    panels,
  };
}

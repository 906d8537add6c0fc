// Places curves and their data along x: at x itself, or as steps at the ranks of the levels.
import type { PlainLevel } from '../input/levels.js';
import type { AnyFit } from '../models/registry.js';
import { drawsAs, type FitDrawnAs, rangesOf } from '../models/traits.js';
import { type Axis, continuousAxis, levelAxis } from './axes.mjs';
import { evenly, extentOf, padded, type Range, scatter, union } from './extent.mjs';
import type { Settings } from './options.mjs';
import { indexOfLevels, type Sample } from './samples.mjs';
import { evaluable } from './subject.mjs';
import type { Trace } from './traces.mjs';

export interface Layout {
  readonly axis: Axis;
  traceOf(index: number): Trace;
  /** Where the points of a fit's sample go. */
  positionsOf(index: number, sample: Sample): Float64Array;
}

type CurveFit = FitDrawnAs<'curve' | 'surface'>;
type StepFit = FitDrawnAs<'steps'>;

function evaluate(fit: AnyFit, x: unknown, { view, band }: Settings): Omit<Trace, 'x'> {
  if (!band) return { fit: evaluable(fit).predict(x, view) };
  const interval = evaluable(fit).interval(x, { ...view, ...band });
  // A fit that interpolates every row has no estimate of the noise.
  return Number.isNaN(fit.sigma) ? { fit: interval.fit } : interval;
}

const rangeOf = (fit: CurveFit): Range => rangesOf(fit)[0];

/** An even grid, with the knots and the points between them, where detail finer than a pixel lies. */
function gridOf(fit: CurveFit, range: Range, width: number): Float64Array {
  const knots = drawsAs(fit, 'surface') ? fit.knots[0].toSorted() : fit.knots;
  const grid = new Float64Array(2 * width + 2 * knots.length);
  grid.set(evenly(range, 2 * width));
  let length = 2 * width;
  const add = (x: number): void => {
    if (x > range[0] && x < range[1]) grid[length++] = x;
  };
  for (let i = 0; i < knots.length; i++) {
    add(knots[i]);
    if (i > 0) add(knots[i - 1] / 2 + knots[i] / 2);
  }
  return grid.subarray(0, length).sort();
}

export function continuousLayout(
  fits: readonly CurveFit[],
  samples: readonly (Sample | undefined)[],
  settings: Settings,
): Layout {
  const data = extentOf(samples.map((sample) => sample?.x[0] ?? []));
  const range = settings.xRange ?? padded(union(data, ...fits.map(rangeOf)), 0.01);
  return {
    axis: continuousAxis(range, settings.xType),
    traceOf(index) {
      const fit = fits[index];
      const x = gridOf(fit, settings.xRange ?? rangeOf(fit), settings.width);
      return { x, ...evaluate(fit, x, settings) };
    },
    positionsOf: (_, sample) => sample.x[0],
  };
}

/** Groups may each lack some levels. Ascending numbers stay so; others go in order of appearance. */
function allLevels(fits: readonly StepFit[]): readonly PlainLevel[] {
  if (fits.length === 1) return fits[0].levels;
  const levels = [...new Set(fits.flatMap((fit) => fit.levels))];
  const ascending = fits.every((fit) => indexOfLevels(fit.levels).values instanceof Float64Array);
  return ascending ? levels.sort((a, b) => Number(a) - Number(b)) : levels;
}

export function stepLayout(fits: readonly StepFit[], settings: Settings): Layout {
  const levels = allLevels(fits);
  const index = indexOfLevels(levels);
  const ranks = fits.map((fit) => fit.levels.map((level) => index.requireRank(level, 'level')));
  // The step at rank r runs from r - 1/2 to r + 1/2.
  const x = new Float64Array(2 * levels.length).map((_, i) => Math.ceil(i / 2) + 0.5);
  return {
    axis: levelAxis(levels, settings.xType),
    traceOf(which) {
      const steps = (values: Float64Array): Float64Array => {
        const ends = new Float64Array(x.length).fill(NaN);
        ranks[which].forEach((rank, i) => (ends[2 * rank - 2] = ends[2 * rank - 1] = values[i]));
        return ends;
      };
      const { fit, se, lower, upper } = evaluate(fits[which], fits[which].levels, settings);
      return {
        x,
        fit: steps(fit),
        se: se && steps(se),
        lower: lower && steps(lower),
        upper: upper && steps(upper),
      };
    },
    positionsOf(which, { x: [own], count }) {
      // Rows are spread across their step, evenly and repeatably, so that they do not hide each other.
      const spread = count ? 0 : levels.length > 50 ? 1 : 0.7;
      return own.map((rank, i) => ranks[which][rank - 1] + spread * (scatter(i) - 0.5));
    },
  };
}

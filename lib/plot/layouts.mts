// Places curves and their data along x: at x itself, or as steps at the ranks of the levels.
import type { PlainLevel } from '../input/levels.js';
import { type DrawnFit, drawsAs, type FitDrawnAs, isAdditive } from '../models/traits.js';
import { continuousAxis, type HorizontalAxis, levelAxis } from './axes.mjs';
import { evenly, extentOf, padded, type Range, scatter, union } from './extent.mjs';
import { withSoundBand } from './lines.mjs';
import type { Settings } from './options.mjs';
import { indexOfLevels, type Sample } from './samples.mjs';
import { placedEnds, requirePlaced, type Scale, SCALES } from './scales.mjs';
import { evaluable } from './subject.mjs';
import type { Trace } from './traces.mjs';

export interface Layout {
  readonly axis: HorizontalAxis;
  readonly scale: Scale;
  traceOf(index: number): Trace;
  /** Where the points of a fit's sample go. */
  positionsOf(index: number, sample: Sample): Float64Array;
}

type CurveFit = FitDrawnAs<'curve' | 'surface' | 'terms'>;
type StepFit = FitDrawnAs<'steps'>;

export function evaluate(
  fit: DrawnFit,
  x: unknown,
  { view, band }: Pick<Settings, 'view' | 'band'>,
): Omit<Trace, 'x'> {
  if (!band) return { fit: evaluable(fit).predict(x, view) };
  return withSoundBand(evaluable(fit).interval(x, { ...view, ...band }));
}

/** The x of a curve. */
function fieldOf(fit: CurveFit): {
  name: string;
  holdsDates: boolean;
  range: Range;
  knots: Float64Array;
} {
  if (isAdditive(fit)) {
    const [{ name, type }] = fit.fields;
    const knots = fit.terms[0].knots as Float64Array;
    return { name, holdsDates: type === 'date', range: extentOf([knots]), knots };
  }
  const [range, knots] = drawsAs(fit, 'surface')
    ? [fit.range[0], fit.knots[0].toSorted()]
    : [fit.range, fit.knots];
  return { name: 'x', holdsDates: fit.dateColumns.length > 0, range, knots };
}

/** On a log scale, a range that holds 0 starts at the first of the `places`, or else three decades down. */
export function placedRange(range: Range, scale: Scale, places?: Float64Array): Range {
  const ends = scale.place(Float64Array.from(range));
  const [, max] = requirePlaced('xScale', extentOf([ends]), scale);
  const [first] = Number.isNaN(ends[0]) ? extentOf([places ?? []]) : ends;
  return [first <= max ? first : max - 3, max];
}

/** An even grid, with the knots and the points between them, where detail finer than a pixel lies. */
export function gridOf(knots: Float64Array, range: Range, width: number): Float64Array {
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

function continuousLayout(
  fits: readonly CurveFit[],
  samples: readonly (Sample | undefined)[],
  settings: Settings,
): Layout {
  const fields = fits.map(fieldOf);
  const kind = settings.kindOf(fields[0], 'x');
  const { scale } = kind;
  const places = samples.map((sample) => sample && scale.place(sample.x[0]));
  const given = placedEnds('xRange', settings.xRange, scale);
  // The curves of a fan share the data of the first.
  const ranges = fields.map(
    ({ range }, i) => given ?? placedRange(range, scale, places[i] ?? places[0]),
  );
  const data = extentOf(places.map((each) => each ?? []));
  return {
    axis: continuousAxis(given ?? padded(union(data, ...ranges), 0.01), kind),
    scale,
    traceOf(index) {
      const x = gridOf(scale.place(fields[index].knots), ranges[index], settings.width);
      return { x, ...evaluate(fits[index], scale.valuesAt(x), settings) };
    },
    positionsOf: (index, sample) => places[index] ?? sample.x[0],
  };
}

/** Groups may each lack some levels. Ascending numbers stay so; any other follows the level before it in its own fit. */
function allLevels(fits: readonly StepFit[]): readonly PlainLevel[] {
  if (fits.length === 1) return fits[0].levels;
  const levels = [...new Set(fits.flatMap((fit) => fit.levels))];
  const ascending = fits.every((fit) => indexOfLevels(fit.levels).values instanceof Float64Array);
  if (ascending) return levels.sort((a, b) => Number(a) - Number(b));
  const after = new Map<PlainLevel | undefined, PlainLevel | undefined>([[undefined, undefined]]);
  for (const fit of fits) {
    let before: PlainLevel | undefined;
    for (const level of fit.levels) {
      if (!after.has(level)) after.set(level, after.get(before)).set(before, level);
      before = level;
    }
  }
  let next: PlainLevel | undefined;
  return levels.map(() => (next = after.get(next)) as PlainLevel);
}

function stepLayout(fits: readonly StepFit[], settings: Settings): Layout {
  const levels = allLevels(fits);
  const index = indexOfLevels(levels);
  const ranks = fits.map((fit) => fit.levels.map((level) => index.requireRank(level, 'level')));
  // The step at rank r runs from r - 1/2 to r + 1/2.
  const x = new Float64Array(2 * levels.length).map((_, i) => Math.ceil(i / 2) + 0.5);
  return {
    axis: levelAxis(
      levels,
      settings.kindOf({ name: 'x', holdsDates: fits[0].dateColumns.length > 0 }, 'x').type,
    ),
    scale: SCALES.linear,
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

export function layoutOf(
  fits: readonly DrawnFit[],
  samples: readonly (Sample | undefined)[],
  settings: Settings,
): Layout {
  return fits.every((fit) => drawsAs(fit, 'steps'))
    ? stepLayout(fits, settings)
    : continuousLayout(
        fits.filter((fit) => !drawsAs(fit, 'steps')),
        samples,
        settings,
      );
}

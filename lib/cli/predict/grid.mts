// Even points over the range of a fit.
import type { AnyFit } from '../../index.js';
import { drawsAs, rangesOf } from '../../models/traits.js';
import { heldAs, VALUE_TYPES, type XType } from '../cells/value-types.mjs';
import type { Batch } from '../read/batch.mjs';

export const MOST_GRID_POINTS = 100_000_000;
const POINTS_AT_ONCE = 2 ** 14;

interface Axis {
  readonly length: number;
  at(index: number): number;
}

function evenAxis([min, max]: readonly [number, number], length: number): Axis {
  return { length, at: (i) => (i + 1 === length ? max : min + ((max - min) * i) / (length - 1)) };
}

const rounded = (axis: Axis, round: (value: number) => number): Axis => ({
  ...axis,
  at: (i) => round(axis.at(i)),
});

function axesOf(fit: AnyFit, count: number, types: readonly XType[]): Axis[] {
  if (drawsAs(fit, 'steps')) {
    const { levels } = fit;
    const ranks = rounded(
      evenAxis([0, levels.length - 1], Math.min(count, levels.length)),
      Math.round,
    );
    if (levels.some((level) => typeof level === 'string')) return [ranks];
    return [{ ...ranks, at: (i) => Number(levels[ranks.at(i)]) }];
  }
  // The date or time that is shown must be the one that is used.
  return rangesOf(fit).map((range, axis) =>
    rounded(evenAxis(range, count), VALUE_TYPES[heldAs(types[axis])].nearest),
  );
}

/** `count` points along each x, the first varying fastest. Text levels are given by their indices. */
export function* gridOver(
  fit: AnyFit,
  count: number,
  types: readonly XType[],
): Generator<{ x: Batch; share: number }> {
  const axes = axesOf(fit, count, types);
  const total = axes.reduce((product, { length }) => product * length, 1);
  for (let first = 0; first < total; first += POINTS_AT_ONCE) {
    const length = Math.min(POINTS_AT_ONCE, total - first);
    const x = axes.map((axis, k) =>
      Float64Array.from({ length }, (_, i) =>
        axis.at(Math.floor((first + i) / count ** k) % axis.length),
      ),
    );
    yield { x, share: first / total };
  }
}

// Thin-plate coefficients are held for v = (x - centre) / scale, and reported in x's own units.
//
// With p = 4 - dimensions, the kernel of v is that of x over scale^p. In two dimensions it also
// loses r^2 log(scale), and the constraint on the knots makes the sum of those terms a constant.
import { keepEffect } from './dense.js';
import type { Effect } from './evaluator.js';

export interface PlateFrame {
  /** Column by column. */
  readonly knots: Float64Array;
  readonly centre: Float64Array;
  readonly scale: number;
}

/** How much the linear and the kernel part in x's units exceed their counterparts in v. */
function offsets(
  { knots, centre, scale }: PlateFrame,
  column: Float64Array,
): { linear: number; nonlinear: number } {
  const count = knots.length / centre.length;
  let [linear, squares] = [0, 0];
  centre.forEach((middle, axis) => {
    linear += (column[1 + axis] * middle) / scale;
    for (let j = 0; j < count && centre.length === 2; j++) {
      squares += column[3 + j] * ((knots[axis * count + j] - middle) / scale) ** 2;
    }
  });
  return { linear, nonlinear: squares * Math.log(scale) };
}

/** Keeps, in v, the function that is one effect in x's units. */
export function keepPlateEffect(frame: PlateFrame, column: Float64Array, effect: Effect): void {
  if (effect === 'all') return;
  const { linear, nonlinear } = offsets(frame, column);
  keepEffect(column, effect, frame.centre.length + 1);
  column[0] += { constant: -linear - nonlinear, linear, nonlinear }[effect];
}

export function toOwnUnits(frame: PlateFrame, column: Float64Array): void {
  const dimensions = frame.centre.length;
  const { linear, nonlinear } = offsets(frame, column);
  column[0] -= linear + nonlinear;
  for (let i = 1; i < column.length; i++)
    column[i] /= frame.scale ** (i <= dimensions ? 1 : 4 - dimensions);
}

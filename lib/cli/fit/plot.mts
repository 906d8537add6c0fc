// The picture of `fit --plot`. It is loaded only when one is asked for.
import type { AnyFit } from '../../index.js';
import { integerFrom, readNumber } from '../../options/check.js';
import { toSvg } from '../../plot/index.mjs';
import type { Arguments } from '../arguments.mjs';
import { heldAs } from '../cells/value-types.mjs';
import { checkFlags, usageError } from '../failure.mjs';
import type { Columns } from '../saved.mjs';
import type { Job } from './job.mjs';

export type Draw = (fits: AnyFit | Map<string, AnyFit>) => string;

function labelsOf({ x, y, group }: Columns): Record<string, string | undefined> {
  if (x.length === 1) return { xLabel: x[0].name, yLabel: y, legendLabel: group };
  return { xLabel: x[0].name, yLabel: x[1].name, legendLabel: y };
}

/** Checks the plot's flags now, before the file is read. */
export function plotter(flags: Arguments, job: Job): Draw {
  if (job.group && job.columns.x.length > 1)
    throw usageError('--plot draws one surface, so it cannot be used with --group and several --x');
  const size = flags.numericOptions(['width', 'height']);
  const [width, height] = checkFlags(() => [
    readNumber('--width', size.width, integerFrom(240, 4000)),
    readNumber('--height', size.height, integerFrom(160, 4000)),
  ]);
  return (fits) =>
    toSvg(fits, {
      ...labelsOf(job.columns),
      xType: heldAs(job.columns.x[0].type),
      title: flags.text('title'),
      width,
      height,
    });
}

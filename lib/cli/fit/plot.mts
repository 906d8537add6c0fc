// The picture of `fit --plot`. It is loaded only when one is asked for.
import type { QuantileFits } from '../../gam/result/quantile-fits.js';
import { type DrawnFit, isAdditive as hasTerms, isClassic } from '../../models/traits.js';
import { integerFrom, readNumber } from '../../options/check.js';
import { type PlotOptions, toSvg } from '../../plot/index.mjs';
import { MOST_QUANTILES } from '../../plot/subject.mjs';
import type { Arguments } from '../arguments.mjs';
import { heldAs } from '../../files/cells/value-types.mjs';
import { checkFlags, usageError } from '../failure.mjs';
import { type Columns, fitsIn } from '../saved.mjs';
import type { Job } from './job.mjs';

export type Draw = (fits: DrawnFit | QuantileFits | Map<string, DrawnFit>) => string;

/** An additive fit names its own axes, and a view of the residuals has others. */
function axesOf({ x, y, group }: Columns, fit: DrawnFit, showsFit: boolean): PlotOptions {
  if (!showsFit) return { legendLabel: group };
  if (hasTerms(fit)) {
    const used = x.filter(({ field }) => fit.fields.some(({ name }) => name === field));
    const types = used.map(({ name, field = name, type }) => [field, heldAs(type)] as const);
    return { xType: Object.fromEntries(types), legendLabel: group };
  }
  const xType = heldAs(x[0].type);
  if (x.length === 1) return { xType, xLabel: x[0].name, yLabel: y, legendLabel: group };
  return { xType, xLabel: x[0].name, yLabel: x[1].name, legendLabel: y };
}

/** Checks the plot's flags now, before the file is read. */
export function plotter(flags: Arguments, job: Job): Draw {
  const isAdditive = !isClassic(job.model);
  const show = flags.choice('show', ['fit', 'terms', 'residuals', 'diagnostics'] as const);
  const log = flags.choice('log', ['x', 'y', 'xy']) ?? '';
  if (job.group && !isAdditive && job.columns.x.length > 1)
    throw usageError('--plot draws one surface, so it cannot be used with --group and several --x');
  if (job.group && show === 'diagnostics')
    throw usageError('--show diagnostics draws one fit, so it cannot be used with --group');
  const { quantile } = job.options;
  if (Array.isArray(quantile) && (show === 'residuals' || show === 'diagnostics'))
    throw usageError(`--show ${show} draws one fit, so it takes one --quantile`);
  if (Array.isArray(quantile) && quantile.length > MOST_QUANTILES)
    throw usageError(`--plot draws at most ${MOST_QUANTILES} quantiles; got ${quantile.length}`);
  if (!isAdditive && (flags.has('term') || show === 'terms'))
    throw usageError(`${job.model} has no terms for --term or --show terms to draw`);
  const stray = ['scale', 'partial-residuals', 'along'].find((name) => flags.has(name));
  if (!isAdditive && stray) throw usageError(`${job.model} has no terms for --${stray} to draw`);
  const scale = flags.choice('scale', ['response', 'link'] as const);
  const size = flags.numericOptions(['width', 'height']);
  const [width, height] = checkFlags(() => [
    readNumber('--width', size.width, integerFrom(240, 4000)),
    readNumber('--height', size.height, integerFrom(160, 4000)),
  ]);
  return (fits) =>
    toSvg(fits, {
      ...axesOf(job.columns, fitsIn(fits)[0], show !== 'residuals' && show !== 'diagnostics'),
      show,
      term: flags.text('term'),
      scale,
      partialResiduals: flags.has('partial-residuals'),
      along: flags.text('along'),
      xScale: log.includes('x') ? 'log' : undefined,
      yScale: log.includes('y') ? 'log' : undefined,
      title: flags.text('title'),
      width,
      height,
    });
}

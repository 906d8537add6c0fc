// Fits on the calling thread, reading Float64Arrays in place.
import { parseCall, readRows } from '../input/rows.js';
import { type Model, present } from '../models/model.js';
import { native } from '../native.js';
import { prepare } from './prepare.js';

export function fitNow<Fit>(model: Model<Fit>, args: readonly unknown[]): Fit {
  const { plan, rows, settings, attachments } = prepare(model, parseCall(args, model));
  const fit = native[`fit${model.suffix}`];
  const columns = readRows(rows);
  const knotCount = plan.knotCountFor?.(
    present(fit({ ...settings, countOnly: true }, columns).distinct),
  );
  return plan.build(fit(knotCount ? { ...settings, knotCount } : settings, columns), attachments);
}

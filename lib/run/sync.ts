// Fits on the calling thread, reading typed arrays in place.
import { listColumns, parseCall, readColumns } from '../input/rows.js';
import { suitWindows, withWindows } from '../input/windows.js';
import type { Model } from '../models/model.js';
import { callOverRows, native } from '../native.js';
import { prepare } from './prepare.js';

export function fitNow<Fit>(model: Model<Fit>, args: readonly unknown[]): Fit {
  const { plan, rows, settings, attachments } = prepare(model, parseCall(args, model));
  const listed = listColumns(rows);
  if (plan.lightPasses && suitWindows(listed)) {
    const result = withWindows(listed, (read) =>
      callOverRows(`fit${model.suffix}`, settings, read, rows.length, listed.length),
    );
    return plan.build(result, attachments);
  }
  const columns = readColumns(listed);
  const knots = plan.knotCountFor?.(native.countDistinct(settings, columns).count);
  return plan.build(
    callOverRows(`fit${model.suffix}`, knots ? { ...settings, knots } : settings, columns),
    attachments,
  );
}

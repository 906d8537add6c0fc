// Fits in the background, with the result that the calling thread would get.
import { listColumns, parseCall } from '../input/rows.js';
import type { Model } from '../models/model.js';
import {
  ASYNC_OPTIONS,
  progressOver,
  readAsyncOptions,
  runInBackground,
  snapshotIfSmall,
} from './background.js';
import { prepare } from './prepare.js';

export async function fitLater<Fit>(model: Model<Fit>, args: readonly unknown[]): Promise<Fit> {
  const call = parseCall(args, model);
  const { signal, onProgress } = readAsyncOptions(call.options);
  const { plan, rows, settings, attachments } = prepare(model, call, ASYNC_OPTIONS);
  const { knotCountFor } = plan;
  const task = {
    columns: snapshotIfSmall(listColumns(rows)),
    signal,
    onRead: progressOver(rows.length * plan.passes * (knotCountFor ? 2 : 1), onProgress),
  };
  const knots = knotCountFor?.(
    (await runInBackground({ ...task, operation: 'countDistinct', settings })).count,
  );
  const result = await runInBackground({
    ...task,
    operation: `fit${model.suffix}`,
    settings: knots ? { ...settings, knots } : settings,
  });
  const fit = plan.build(result, attachments);
  onProgress?.(1);
  return fit;
}

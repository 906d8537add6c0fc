// Fits in the background, with the result that the calling thread would get.
import type { FitResult, FitSettings } from '../../binding.js';
import { numbersOf, readAll } from '../input/numbers.js';
import { mapColumns, parseCall, type Rows } from '../input/rows.js';
import { valuesOf } from '../input/values.js';
import { type Model, present } from '../models/model.js';
import { ASYNC_OPTIONS, readAsyncOptions, runInBackground } from './background.js';
import { prepare } from './prepare.js';

// The native job reads this many rows at a time, and reads a source of one slice only once.
const SLICE_ROWS = 2 ** 19;
const SNAPSHOT_ROWS = 2 ** 14;

/** Few rows are copied before the call returns, so the caller may reuse their arrays at once. */
export function snapshotIfSmall(rows: Rows): Rows {
  if (rows.length > SNAPSHOT_ROWS) return rows;
  return mapColumns(rows, rows.length, (column) =>
    numbersOf(valuesOf(readAll(column).slice(), 'x'), 'x'),
  );
}

export async function fitLater<Fit>(model: Model<Fit>, args: readonly unknown[]): Promise<Fit> {
  const call = parseCall(args, model);
  const { signal, onProgress } = readAsyncOptions(call.options);
  const { plan, rows: original, settings, attachments } = prepare(model, call, ASYNC_OPTIONS);
  const rows = snapshotIfSmall(original);
  const expected =
    rows.length * (rows.length > SLICE_ROWS ? plan.passes : 2) * (plan.knotCountFor ? 2 : 1);
  let read = 0;
  const onRead = (count: number): void => {
    read += count;
    onProgress?.(Math.min(0.99, read / expected));
  };
  const run = (extra: Partial<FitSettings>): Promise<FitResult> =>
    runInBackground({
      operation: `fit${model.suffix}`,
      settings: { ...settings, ...extra },
      rows,
      signal,
      onRead,
    });
  const knotCount = plan.knotCountFor?.(present((await run({ countOnly: true })).distinct));
  const fit = plan.build(await run(knotCount ? { knotCount } : {}), attachments);
  onProgress?.(1);
  return fit;
}

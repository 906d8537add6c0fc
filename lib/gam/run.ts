// Runs a checked request, on this thread or in the background.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { GamResult } from '../../binding.js';
import { readColumns } from '../input/rows.js';
import { native } from '../native.js';
import {
  abortError,
  progressOver,
  readAsyncOptions,
  runInBackground,
  snapshotIfSmall,
} from '../run/background.js';
import { TURN_MS } from '../run/turns.js';
import { GamFit } from './fit.js';
import type { Request } from './request.js';
import { stateOf } from './state.js';

const ENCODED_AT_ONCE = 2 ** 13;

function build(result: GamResult, request: Request): GamFit {
  const { numbers } = request.columns;
  return new GamFit(stateOf(result, request), {
    columns: request.keepData ? () => numbers : undefined,
    threads: request.settings.threads,
  });
}

export function fitNow(request: Request): GamFit {
  Array.from(request.columns.encode(2 ** 24));
  return build(native.fitGam(request.settings, readColumns(request.columns.numbers)), request);
}

export async function fitLater(request: Request): Promise<GamFit> {
  const { signal, onProgress } = readAsyncOptions(request.options);
  let deadline = performance.now() + TURN_MS;
  for (const steps = request.columns.encode(ENCODED_AT_ONCE); !steps.next().done;) {
    if (performance.now() < deadline) continue;
    await nextTurn();
    if (signal?.aborted) throw abortError(signal);
    deadline = performance.now() + TURN_MS;
  }
  const { settings } = request;
  const columns = snapshotIfSmall(request.columns.numbers);
  const passes = settings.family === 'gaussian' ? 4 : 8;
  const onRead = progressOver(passes * columns[0].length, onProgress);
  const fit = build(
    await runInBackground({ operation: 'fitGam', settings, columns, signal, onRead }),
    request,
  );
  onProgress?.(1);
  return fit;
}

// Runs a request: on this thread, in the background, or over a stream.
import type { GamResult } from '../../binding.js';
import type { Numbers } from '../input/numbers.js';
import { readColumns } from '../input/rows.js';
import { native } from '../native.js';
import { optionsIn } from '../options/check.js';
import {
  ASYNC_OPTIONS,
  progressOver,
  readAsyncOptions,
  runInBackground,
  SNAPSHOT_ROWS,
  snapshotIfSmall,
} from '../run/background.js';
import { Pacer, unlessAborted } from '../run/turns.js';
import type { ColumnState } from './columns.js';
import { GamFit } from './fit.js';
import { withTimeAsDate } from './repeated-time.js';
import type { ReadRequest, Request } from './request.js';
import { stateOf } from './state.js';
import { StreamedRows, type TableSource } from './stream.js';

const ENCODED_AT_ONCE = 2 ** 13;

/** `input` gives the rows, if the fit is to keep them. */
export function buildFit(
  result: GamResult,
  request: Request,
  input?: () => readonly Numbers[],
  states: readonly ColumnState[] = request.columns.states,
): GamFit {
  return new GamFit(stateOf(result, request, states), {
    columns: request.keepData ? input : undefined,
    threads: request.settings.threads,
  });
}

function rethrow(
  error: unknown,
  { settings: { time }, columns }: Request,
  states?: readonly ColumnState[],
): never {
  throw withTimeAsDate(error, time, () => states ?? columns.states);
}

export function fitNow(request: Request): GamFit {
  request.columns.encodeNow();
  const { numbers } = request.columns;
  try {
    return buildFit(native.fitGam(request.settings, readColumns(numbers)), request, () => numbers);
  } catch (error) {
    return rethrow(error, request);
  }
}

/** Roughly, for reporting progress. */
const passesOf = ({ settings }: Request): number => (settings.family === 'gaussian' ? 4 : 8);

async function fitStream(
  read: ReadRequest,
  [source, ...rest]: readonly unknown[],
): Promise<GamFit> {
  const requestOf: ConstructorParameters<typeof StreamedRows>[1] = (table, reading) =>
    read([table, ...rest], ASYNC_OPTIONS, reading);
  // Refuses bad options before any row is read.
  requestOf([], { kinds: new Map() });
  const { signal, onProgress } = readAsyncOptions(optionsIn(rest[0]));
  const rows = new StreamedRows(source as TableSource<unknown>, requestOf, signal);
  try {
    const { request, states } = await unlessAborted(rows.open(), signal);
    const result = await runInBackground({
      operation: 'fitGam',
      settings: request.settings,
      columns: rows.columns,
      signal,
      load: (first) => rows.load(first),
      onRead: progressOver(passesOf(request) * rows.length, onProgress),
    }).catch((error: unknown) => rethrow(error, request, states));
    onProgress?.(1);
    return buildFit(result, request, undefined, states);
  } finally {
    // A source that is stuck must not hold back the rejection.
    rows.close().catch(() => undefined);
  }
}

export async function fitLater(read: ReadRequest, args: readonly unknown[]): Promise<GamFit> {
  if (typeof args[0] === 'function') return fitStream(read, args);
  const request = read(args, ASYNC_OPTIONS);
  const { signal, onProgress } = readAsyncOptions(request.options);
  const { numbers } = request.columns;
  // Few rows are copied before the call returns, so it must not wait for a turn first.
  if (numbers[0].length <= SNAPSHOT_ROWS) request.columns.encodeNow();
  else await new Pacer(signal).run(request.columns.encode(ENCODED_AT_ONCE));
  const columns = snapshotIfSmall(numbers);
  const onRead = progressOver(passesOf(request) * numbers[0].length, onProgress);
  const { settings } = request;
  const result = await runInBackground({
    operation: 'fitGam',
    settings,
    columns,
    signal,
    onRead,
  }).catch((error: unknown) => rethrow(error, request));
  onProgress?.(1);
  return buildFit(result, request, () => numbers);
}

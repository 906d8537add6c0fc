// Runs a native operation on a background thread, and feeds it the rows between turns of the event loop.
import type { Binding, FitResult, FitSettings, GroupBatch, Job, JobEvent } from '../../binding.js';
import { refusal, type SplineError, splineError } from '../errors.js';
import { readRows, type Rows } from '../input/rows.js';
import { isObject } from '../input/values.js';
import { fromNative, native } from '../native.js';
import { type Options, readFunction } from '../options/check.js';

export interface AsyncOptions {
  /** Aborting rejects the promise at once, with an `AbortError` whose `cause` is the signal's reason. */
  readonly signal?: AbortSignal;
  /** Called with the share of the work that is done. It never falls, and ends at 1. */
  readonly onProgress?: (share: number) => void;
}

export const ASYNC_OPTIONS = ['signal', 'onProgress'];

export function readAsyncOptions(options: Options): AsyncOptions {
  const { signal } = options;
  if (
    signal !== undefined &&
    !(isObject(signal) && 'aborted' in signal && typeof signal.addEventListener === 'function')
  ) {
    throw refusal('ERR_SPLINE_TYPE', 'signal', 'an AbortSignal', signal);
  }
  return {
    signal: signal as AbortSignal | undefined,
    onProgress: readFunction('onProgress', options.onProgress),
  };
}

export function abortError(signal: AbortSignal): SplineError {
  return splineError('ERR_SPLINE_ABORTED', 'the fit was aborted', signal.reason);
}

/** The longest that one turn of the event loop spends on our work, in milliseconds. */
export const TURN_MS = 3;
// The clock is read after this many rows. Even a plain copy is slow where pages must be mapped in.
const [COPIED_AT_ONCE, CONVERTED_AT_ONCE] = [2 ** 15, 2 ** 12];

// One job for each CPU runs at a time. The rest wait here, holding no thread and no copy of their rows.
const waiting = new Set<() => void>();
let running = 0;

function startWaiting(): void {
  for (const start of waiting) {
    if (running >= Math.max(2, native.configure({}).threads)) return;
    waiting.delete(start);
    running++;
    start();
  }
}

export interface Task {
  readonly operation: Parameters<Binding['start']>[0];
  readonly settings: FitSettings;
  readonly rows: Rows;
  readonly signal: AbortSignal | undefined;
  onRead?(count: number): void;
  onPart?(batch: GroupBatch): void;
}

export function runInBackground(task: Task): Promise<FitResult> {
  const { rows, signal } = task;
  const inPlace = [...rows.x, rows.y, rows.weights, rows.groups].every(
    (column) => !column || column.view,
  );
  return new Promise((resolve, reject) => {
    let job: Job | undefined;
    let failed = false;

    const fail = (error: unknown): void => {
      failed = true;
      signal?.removeEventListener('abort', abort);
      waiting.delete(start);
      job?.cancel();
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- a caller's accessor may throw anything
      reject(error);
    };
    const abort = (): void => {
      if (signal) fail(abortError(signal));
    };
    // Answering in a later turn keeps the job from holding the event loop with request after request.
    const soon = (step: () => void): void => {
      setImmediate(() => {
        try {
          if (!failed) step();
        } catch (error) {
          fail(error);
        }
      });
    };
    const supply = (first: number, end: number): void => {
      const deadline = performance.now() + TURN_MS;
      const start = first;
      do {
        const count = Math.min(end - first, inPlace ? COPIED_AT_ONCE : CONVERTED_AT_ONCE);
        const columns = readRows(rows, first, count);
        job?.supply(columns);
        first += count;
      } while (first < end && performance.now() < deadline);
      task.onRead?.(first - start);
      if (first < end)
        soon(() => {
          supply(first, end);
        });
    };
    const finish = (): void => {
      signal?.removeEventListener('abort', abort);
      running--;
      startWaiting();
    };
    const listen = (...[event, detail]: JobEvent): void => {
      if (event === 'read') {
        soon(() => {
          supply(detail.first, detail.first + detail.count);
        });
      } else if (event === 'part') {
        soon(() => {
          // 'done' can only come in a later turn, so the job may work on while this is unpacked.
          job?.resume();
          task.onPart?.(detail);
        });
      } else {
        if (event === 'done') resolve(detail);
        else fail(fromNative(detail));
        finish();
      }
    };
    const start = (): void => {
      const shape = {
        count: rows.length,
        dimensions: rows.x.length,
        weighted: !!rows.weights,
        grouped: !!rows.groups,
      };
      try {
        job = native.start(task.operation, task.settings, shape, listen);
      } catch (error) {
        fail(error);
        finish();
      }
    };

    if (signal?.aborted) {
      abort();
      return;
    }
    signal?.addEventListener('abort', abort);
    waiting.add(start);
    startWaiting();
  });
}

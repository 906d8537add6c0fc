// Plain arrays, converted a window at a time while native code reads them.
import type { ReadWindow } from '../../binding.js';
import type { Numbers } from './numbers.js';

/** Below this, whole columns stay in the cache anyway. */
const FEWEST_ROWS = 2 ** 19;

/** Whether converting the columns again on each of two passes beats converting them once. */
export function suitWindows(columns: readonly Numbers[]): boolean {
  const converted = columns.filter(({ view }) => !view);
  return (
    converted.length > 0 &&
    converted.every((column) => column.length >= FEWEST_ROWS && column.isPlain?.())
  );
}

// The first touch of fresh buffers can take a fifth of a fit, so those of the last one are used again.
let spare: WeakRef<Float64Array[]> | undefined;

/** Calls `use` with a reader whose every window replaces the one before, in the same memory. */
export function withWindows<Result>(
  columns: readonly Numbers[],
  use: (read: ReadWindow) => Result,
): Result {
  const buffers = spare?.deref() ?? [];
  // A value's getter may start another fit, which must not share them.
  spare = undefined;
  const result = use((first, count, wanted) =>
    wanted.map((index, k) => {
      const column = columns[index];
      if (!column.readInto || column.view)
        return column.view?.(first, count) ?? column.read(first, count);
      if ((buffers.at(k)?.length ?? 0) < count) buffers[k] = new Float64Array(count);
      const window = buffers[k].subarray(0, count);
      column.readInto(first, window);
      return window;
    }),
  );
  spare = new WeakRef(buffers);
  return result;
}

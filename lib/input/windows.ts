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

/** Each window replaces the one before, in the same memory. */
export function windowsOf(columns: readonly Numbers[]): ReadWindow {
  const buffers = columns.map(() => new Float64Array());
  return (first, count) =>
    columns.map((column, k) => {
      if (!column.readInto || column.view)
        return column.view?.(first, count) ?? column.read(first, count);
      if (buffers[k].length < count) buffers[k] = new Float64Array(count);
      const window = buffers[k].subarray(0, count);
      column.readInto(first, window);
      return window;
    });
}

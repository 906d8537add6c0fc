// Plain arrays, converted a window at a time while native code reads them.
import type { ReadWindow } from '../../binding.js';
import type { Numbers } from './numbers.js';
import { arenaPart } from './plain-arrays.js';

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

// A value's getter may start another fit, which must not share the arena.
let arenaIsTaken = false;

/** Calls `use` with a reader whose every window replaces the one before, in the same memory. */
export function withWindows<Result>(
  columns: readonly Numbers[],
  use: (read: ReadWindow) => Result,
): Result {
  const ownsArena = !arenaIsTaken;
  const buffers: Float64Array[] = [];
  const windowAt = (k: number, count: number): Float64Array => {
    const part = arenaPart(k * count, count);
    if (ownsArena && part.length === count) return part;
    if ((buffers.at(k)?.length ?? 0) < count) buffers[k] = new Float64Array(count);
    return buffers[k].subarray(0, count);
  };
  arenaIsTaken = true;
  try {
    return use((first, count, wanted) =>
      wanted.map((index, k) => {
        const column = columns[index];
        if (!column.readInto || column.view)
          return column.view?.(first, count) ?? column.read(first, count);
        const window = windowAt(k, count);
        column.readInto(first, window);
        return window;
      }),
    );
  } finally {
    arenaIsTaken = !ownsArena;
  }
}

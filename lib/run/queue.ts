// One job for each CPU runs at a time. The rest wait here, holding no thread and no copy of their rows.
import { native } from '../native.js';

const waiting = new Set<() => void>();
const running = new Set<() => void>();
/** Jobs that were cancelled, and whose threads are on their way out. */
const ending = new Set<() => void>();

function startWaiting(): void {
  for (const start of waiting) {
    const most = Math.max(2, native.configure({}).threads);
    if (running.size >= most || running.size + ending.size >= 2 * most) return;
    waiting.delete(start);
    running.add(start);
    start();
  }
}

/** Calls `start` when there is room. `leave` must follow once it has been called. */
export function enqueue(start: () => void): void {
  waiting.add(start);
  startWaiting();
}

/** The job's result is no longer wanted, so another need not wait for it. */
export function giveWay(start: () => void): void {
  waiting.delete(start);
  if (!running.delete(start)) return;
  ending.add(start);
  // Jobs that share a signal are aborted one after another, and none of them should start first.
  queueMicrotask(startWaiting);
}

export function leave(start: () => void): void {
  running.delete(start);
  ending.delete(start);
  startWaiting();
}

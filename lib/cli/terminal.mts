// Standard error: errors, warnings, and a progress bar if it is a terminal.
import type { Notice } from '../files/notice.mjs';

const BAR_WIDTH = 24;
const FIRST_DRAW_MS = 300;
const REDRAW_MS = 100;

let nextDraw = FIRST_DRAW_MS;
let drawn = false;

/** Text from a file must not steer the terminal. Line feeds stay. */
export function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n]/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** `share` is from 0 to 1, or a text such as a row count when the total is unknown. */
export function showProgress(task: string, share: number | string): void {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb' || performance.now() < nextDraw) return;
  nextDraw = performance.now() + REDRAW_MS;
  const bar = (done: number): string =>
    `[${'#'.repeat(Math.round(done * BAR_WIDTH)).padEnd(BAR_WIDTH, '-')}] ${Math.floor(done * 100)}%`;
  const line = `${task} ${typeof share === 'string' ? share : bar(Math.min(1, share))}`;
  process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  drawn = true;
}

export function clearProgress(): void {
  if (drawn) process.stderr.write('\r\x1b[K');
  drawn = false;
}

function say(kind: string, message: string): void {
  clearProgress();
  process.stderr.write(`smoothsplines: ${kind}: ${printable(message)}\n`);
}

export function complain(message: string): void {
  say('error', message);
}

export function warn({ code, message }: Notice): void {
  say(`warning (${code})`, message);
}

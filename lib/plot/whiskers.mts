// Draws the effects of levels as dots, with their intervals as whiskers.
import { evenly } from './extent.mjs';
import type { Frame } from './figure.mjs';
import { element, part, rounded } from './markup.mjs';
import { CURVE_COLOUR } from './theme.mjs';
import type { Trace } from './traces.mjs';

const MOST_WHISKERS = 1000;

export function drawWhiskers({ x, fit, lower, upper }: Trace, frame: Frame): string {
  const y = (value: number): number =>
    rounded(Math.max(frame.top, Math.min(frame.bottom, frame.y(value))));
  // Too many to tell apart are in order of size, so an even pick shows the same shape.
  const count = Math.min(
    x.length,
    Math.max(20, Math.floor(Math.min(MOST_WHISKERS, 4000 * frame.share))),
  );
  const picked = Array.from(evenly([0, x.length - 1], count), Math.round);
  const room = (frame.right - frame.left) / count;
  const at = (i: number): number => rounded(frame.x(x[i]));
  const inside = (i: number): boolean => fit[i] >= frame.yRange[0] && fit[i] <= frame.yRange[1];
  const whiskers =
    lower &&
    upper &&
    picked
      .filter((i) => !Number.isNaN(lower[i] + upper[i]))
      .map((i) => `M${at(i)},${y(lower[i])}V${y(upper[i])}`)
      .join('');
  const dots = picked
    .filter(inside)
    .map((i) => `M${at(i)},${y(fit[i])}h0`)
    .join('');
  const stroke = CURVE_COLOUR;
  return (
    part(
      'whiskers',
      { stroke, 'stroke-width': Math.max(0.5, Math.min(2, room / 2)), 'stroke-opacity': '0.55' },
      [whiskers ? element('path', { d: whiskers }) : ''],
    ) +
    part(
      'levels',
      { stroke, 'stroke-width': Math.max(2.5, Math.min(7, room)), 'stroke-linecap': 'round' },
      [dots && element('path', { d: dots })],
    )
  );
}

// Draws the effects of levels as dots, with their intervals as whiskers.
import { evenly } from './extent.mjs';
import type { Frame } from './figure.mjs';
import { element, part, rounded } from './markup.mjs';
import { CURVE_COLOUR } from './theme.mjs';
import type { Trace } from './traces.mjs';

const MOST_WHISKERS = 1000;

/** The trace's x are the levels' places. Drawn sideways, those run up, and the effects across. */
export function drawWhiskers(
  { x, fit, lower, upper }: Trace,
  frame: Frame,
  way: 'upright' | 'sideways' = 'upright',
): string {
  const isUpright = way === 'upright';
  const [min, max] = isUpright ? frame.yRange : frame.xRange;
  const heightOf = (value: number): number =>
    rounded((isUpright ? frame.y : frame.x)(Math.max(min, Math.min(max, value))));
  const moveTo = (i: number, value: number): string =>
    isUpright
      ? `M${rounded(frame.x(x[i]))},${heightOf(value)}`
      : `M${heightOf(value)},${rounded(frame.y(x[i]))}`;
  // Of too many to tell apart, an even pick shows the same shape.
  const count = Math.min(
    x.length,
    isUpright ? Math.max(20, Math.floor(Math.min(MOST_WHISKERS, 4000 * frame.share))) : Infinity,
  );
  const picked = Array.from(evenly([0, x.length - 1], count), Math.round);
  const room = (isUpright ? frame.right - frame.left : frame.bottom - frame.top) / count;
  const inside = (i: number): boolean => fit[i] >= min && fit[i] <= max;
  const whiskers =
    lower &&
    upper &&
    picked
      .filter((i) => !Number.isNaN(lower[i] + upper[i]))
      .map((i) => `${moveTo(i, lower[i])}${isUpright ? 'V' : 'H'}${heightOf(upper[i])}`)
      .join('');
  const dots = picked
    .filter(inside)
    .map((i) => `${moveTo(i, fit[i])}h0`)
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

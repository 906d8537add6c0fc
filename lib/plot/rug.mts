// Shows along the horizontal axis where the rows lie.
import { range as sequence } from 'd3-array';
import { extentOf } from './extent.mjs';
import type { Frame } from './figure.mjs';
import { element, part } from './markup.mjs';
import { DATA_COLOUR } from './theme.mjs';

const RUG_SHADES = 4;

/** A tick at each pixel that has rows, darker where it has more. */
export function drawRug(places: Float64Array, frame: Frame): string {
  const step = Math.max(1, Math.ceil((frame.right - frame.left) / (6000 * frame.share)));
  const counts = new Float64Array(Math.floor((frame.right - frame.left) / step) + 1);
  const [min, max] = frame.xRange;
  for (let i = 0; i < places.length; i++) {
    const share = (places[i] - min) / (max - min);
    if (share >= 0 && share <= 1) counts[Math.round(share * (counts.length - 1))]++;
  }
  const [, most] = extentOf([counts]);
  const shades = sequence(RUG_SHADES).map(() => '');
  counts.forEach((count, i) => {
    if (count > 0)
      shades[Math.ceil(RUG_SHADES * Math.sqrt(count / most)) - 1] +=
        `M${frame.left + step * i},${frame.bottom}v-7`;
  });
  return part(
    'rug',
    { stroke: DATA_COLOUR, 'stroke-width': step, 'shape-rendering': 'crispEdges' },
    shades.map(
      (d, k) => d && element('path', { d, 'stroke-opacity': ((k + 1) / RUG_SHADES).toFixed(2) }),
    ),
  );
}

// Reads a plot back, as a person would: positions are turned into values by the labels on the axes.
import assert from 'node:assert/strict';

const CHARACTERS = { quot: '"', lt: '<', gt: '>', amp: '&' };

/** The elements of the groups with this `data-part`, as their attributes and their `text`. */
export function partsOf(svg, name) {
  const groups = [...svg.matchAll(new RegExp(`<g data-part="${name}"[^>]*>(.*?)</g>`, 'gs'))];
  return groups.flatMap(([, content]) =>
    [...content.matchAll(/<\w+([^>]*)>([^<]*)/g)].map(([, attributes, text]) => ({
      ...Object.fromEntries([...attributes.matchAll(/([\w-]+)="([^"]*)"/g)].map((m) => m.slice(1))),
      text: text.replace(/&(\w+);/g, (_, entity) => CHARACTERS[entity]),
    })),
  );
}

/** The markup of each panel, which reads as a plot of its own. */
export const panelsOf = (svg) => svg.split('<g data-part="panel" ').slice(1);

export const textsOf = (svg, name) =>
  partsOf(svg, name)
    .map(({ text }) => text)
    .filter(Boolean);

export const headingOf = (svg) => textsOf(svg, 'heading').join(' · ');

const POWERS = { M: 'e6', B: 'e9', T: 'e12' };

export const numberIn = (label) =>
  Number(
    label
      .replaceAll('−', '-')
      .replaceAll(',', '')
      .replace(/[MBT]$/, (unit) => POWERS[unit]),
  );

/** The pixels of a path of absolute moves and lines. */
export const pointsOf = ({ d }) =>
  [...d.matchAll(/([-\d.]+),([-\d.]+)/g)].map(([, x, y]) => [+x, +y]);

/** From a pixel to its value on the axis. */
export function scaleOf(svg, axis) {
  const labels = textsOf(svg, `${axis}-axis`).map(numberIn);
  const [grid, ticks] = partsOf(svg, 'grid');
  const found = axis === 'x' ? ticks.d.matchAll(/M(\S+) [\d.]+v/g) : grid.d.matchAll(/ ([\d.]+)H/g);
  const pixels = [...found].map(([, pixel]) => Number(pixel));
  const slope = (labels.at(-1) - labels[0]) / (pixels.at(-1) - pixels[0]);
  return (pixel) => labels[0] + slope * (pixel - pixels[0]);
}

/** Pixels as [x, y] in the data's units. */
export function valuesOf(svg, points) {
  const [x, y] = [scaleOf(svg, 'x'), scaleOf(svg, 'y')];
  return points.map((point) => [x(point[0]), y(point[1])]);
}

export const dotsOf = (svg) =>
  valuesOf(
    svg,
    partsOf(svg, 'dots').map(({ cx, cy }) => [cx, cy]),
  );

/** What every plot promises: small, well-formed XML with finite coordinates and no ids. */
export function assertSound(svg) {
  assert.ok(Buffer.byteLength(svg) < 300_000, `the plot takes ${Buffer.byteLength(svg)} bytes`);
  assert.doesNotMatch(svg, /[^\n\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u);
  assert.doesNotMatch(svg, /&(?!quot;|lt;|gt;|amp;)/);
  const open = [];
  const tags = /<(\/?)(svg|title|style|rect|g|path|circle|text)((?: [\w-]+="[^"<]*")*)(\/?)>/g;
  const between = svg.replace(tags, (_, closing, name, attributes, empty) => {
    assert.doesNotMatch(attributes, /NaN|Infinity|undefined| id=|url\(/);
    if (closing) assert.equal(open.pop(), name);
    else if (!empty) open.push(name);
    return '';
  });
  assert.deepEqual(open, []);
  assert.doesNotMatch(between, /[<>]/);
}

// A thin-plate surface through the heights of Maunga Whau (Mt Eden), tested on sites it has not seen.
//
//   node examples/volcano.mjs [plot.svg]
//
// Data: digitized from a topographic map by Ross Ihaka, and adapted from R's datasets by the
// vega-datasets package. It should not be regarded as accurate.
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { bigTps } from 'smoothsplines';
import { toSvg } from 'smoothsplines/plot';

const source = new URL('../data/volcano.json', import.meta.resolve('vega-datasets'));
const plotPath = process.argv[2] ?? resolve('volcano.svg');
const METRES_APART = 10;

const { width, values } = JSON.parse(readFileSync(source, 'utf8'));
const sites = values.map((height, i) => {
  const [column, row] = [i % width, Math.floor(i / width)];
  // One site in five is held out, a knight's move from the next.
  const heldOut = (column + 2 * row) % 5 === 0;
  return { x: column * METRES_APART, y: row * METRES_APART, height, heldOut };
});

const seen = sites.filter((site) => !site.heldOut);
const fit = bigTps(seen, { x: ['x', 'y'], y: 'height', knots: 600 });
console.log(`${fit.summary()}\n`);

const errors = sites
  .filter((site) => site.heldOut)
  .map(({ x, y, height }) => Math.abs(height - fit.predict([x, y])));
const rootMeanSquare = Math.hypot(...errors) / Math.sqrt(errors.length);
console.log(
  `Error on ${errors.length} held-out sites: ${rootMeanSquare.toFixed(2)} m root mean square,`,
  `${Math.max(...errors).toFixed(2)} m at worst`,
);

const svg = toSvg(fit, {
  title: 'Maunga Whau (Mt Eden), Auckland',
  xLabel: 'Along the grid (m)',
  yLabel: 'Across the grid (m)',
  legendLabel: 'Elevation (m)',
  // The sites fill the grid, so their dots would only hide the hill.
  data: false,
  height: 490,
});
writeFileSync(plotPath, svg);
console.log(`Wrote ${plotPath}`);

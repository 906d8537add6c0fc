// Arrival delay against time of day, over 3,000,000 flights of January to June 2001.
//
//   node examples/flights.mjs [plot.svg]
//
// Data: U.S. Bureau of Transportation Statistics, collected under 14 CFR Part 234, by way of the
// vega-datasets package.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { asyncBufferFromFile, parquetMetadataAsync, parquetRead } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { bigSpline, runtimeInfo } from 'smoothsplines';
import { toSvg } from 'smoothsplines/plot';

const source = new URL('../data/flights-3m.parquet', import.meta.resolve('vega-datasets'));
const plotPath = process.argv[2] ?? resolve('flights.svg');

async function readFlights() {
  const file = await asyncBufferFromFile(fileURLToPath(source));
  const metadata = await parquetMetadataAsync(file);
  const hour = new Float64Array(Number(metadata.num_rows));
  const delay = new Float64Array(hour.length);
  await parquetRead({
    file,
    metadata,
    compressors,
    columns: ['date', 'delay'],
    // The timestamps are clock times without a zone, so the time of day is a plain remainder.
    parsers: { timestampFromMicroseconds: (micros) => (Number(micros) % 86_400e6) / 3_600e6 },
    onChunk({ columnName, columnData, rowStart }) {
      const column = columnName === 'date' ? hour : delay;
      for (let i = 0; i < columnData.length; i++)
        column[rowStart + i] = Number(columnData[i] ?? NaN);
    },
  });
  return { hour, delay };
}

const { hour, delay } = await readFlights();

const start = performance.now();
const fit = bigSpline(hour, delay, {
  // Midnight joins the end of the day to its start.
  type: 'periodic',
  range: [0, 24],
  // Delay drops steeply before dawn, so the cells are ten minutes wide and the knots twenty apart.
  rounding: 10 / (24 * 60),
  knots: Array.from({ length: 72 }, (_, i) => i / 3),
  // With this many rows, GCV would follow every ripple within the hour, and hide the day's shape.
  df: 48,
});
const milliseconds = performance.now() - start;

console.log(`${fit.summary()}\n`);
console.log('Mean arrival delay in minutes, with its 95% confidence band');
console.log(' hour   delay   lower   upper');
for (let at = 0; at < 24; at++) {
  const band = fit.interval(at);
  const cells = [band.fit, band.lower, band.upper].map((value) => value.toFixed(1).padStart(8));
  console.log(`${String(at).padStart(2, '0')}:00${cells.join('')}`);
}

console.log('The band takes the noise to be the same all day, so it is too narrow at night.');

const { simd, threads } = runtimeInfo();
console.log(
  `\nFitted ${fit.n.toLocaleString('en-US')} flights in ${milliseconds.toFixed(1)} ms`,
  `(instruction set: ${simd}, threads: ${threads})`,
);

const svg = toSvg(fit, {
  title: 'Arrival delay by time of day, U.S. flights, January to June 2001',
  xLabel: 'Time of day (hours)',
  yLabel: 'Arrival delay (minutes)',

  xRange: [0, 24],
});
writeFileSync(plotPath, svg);
console.log(`Wrote ${plotPath}`);

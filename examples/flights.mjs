// Arrival delay over 3,000,000 flights of January to June 2001: what drives it, its median and 90th
// percentile through the day, and the chance of being 15 minutes late.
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
import { autoSpline, gam, runtimeInfo } from 'smoothsplines';
import { toSvg } from 'smoothsplines/plot';

const source = new URL('../data/flights-3m.parquet', import.meta.resolve('vega-datasets'));
const plotPath = process.argv[2] ?? resolve('flights.svg');

async function readFlights() {
  const file = await asyncBufferFromFile(fileURLToPath(source));
  const metadata = await parquetMetadataAsync(file);
  const [date, delay, distance] = [0, 1, 2].map(() => new Float64Array(Number(metadata.num_rows)));
  const columns = { date, delay, distance, origin: new Array(date.length).fill('') };
  await parquetRead({
    file,
    metadata,
    compressors,
    columns: Object.keys(columns),
    // The timestamps are clock times without a zone. Here they become minutes of 2001.
    parsers: {
      timestampFromMicroseconds: (micros) => (Number(micros) / 1e3 - Date.UTC(2001, 0)) / 6e4,
    },
    onChunk({ columnName, columnData, rowStart }) {
      const column = columns[columnName];
      for (let i = 0; i < columnData.length; i++)
        column[rowStart + i] = columnName === 'origin' ? columnData[i] : Number(columnData[i]);
    },
  });
  const day = date.map((minutes) => 1 + Math.floor(minutes / 1440));
  const hour = date.map((minutes) => (minutes % 1440) / 60);
  return { delay, distance, origin: columns.origin, day, hour, weekday: day.map((d) => d % 7) };
}

function timed(what, work) {
  const start = performance.now();
  const result = work();
  console.log(`Fitted ${what} in ${(performance.now() - start).toFixed(0)} ms`);
  return result;
}

const flights = await readFlights();
const { hour, delay, day } = flights;
// Midnight joins the end of the day to its start.
const daily = { type: 'periodic', range: [0, 24] };
const { simd, threads } = runtimeInfo();
console.log(
  `${delay.length.toLocaleString('en-US')} flights (instruction set: ${simd}, threads: ${threads})\n`,
);

const model = timed('the mean delay', () =>
  gam(flights, {
    y: 'delay',
    terms: [
      { smooth: 'hour', ...daily },
      'day',
      { factor: 'weekday' },
      'distance',
      { random: 'origin' },
    ],
  }),
);
console.log(`${model}\n`);

// A weight of 0 leaves a row out, so the even days are kept back to check the curves on.
const odd = { ...daily, weights: day.map((d) => d % 2) };
const [median, upper] = timed('the median and the 90th percentile, on odd days,', () =>
  [0.5, 0.9].map((quantile) => autoSpline(hour, delay, { ...odd, quantile })),
);
const isLate = delay.map((minutes) => Number(minutes >= 15));
const late = timed('the chance of being 15 minutes late', () =>
  autoSpline(hour, isLate, { ...daily, family: 'binomial' }),
);

const checks = Array.from({ length: 24 }, () => ({ flights: 0, under: 0 }));
upper.predict(hour).forEach((limit, i) => {
  if (day[i] % 2 === 1) return;
  checks[Math.floor(hour[i])].flights++;
  checks[Math.floor(hour[i])].under += Number(delay[i] <= limit);
});

const line = (...cells) => console.log(cells.map((cell) => String(cell).padStart(10)).join(''));
const percent = (share) => `${(100 * share).toFixed(1)}%`;
console.log('\nDelay in minutes at half past each hour, and the even days of that hour as a check');
line('time', 'median', '90th', 'late', 'flights', 'under 90th'.padStart(12));
checks.forEach(({ flights, under }, h) => {
  const minutes = [median, upper].map((fit) => fit.predict(h + 0.5).toFixed(1));
  const time = `${String(h).padStart(2, '0')}:30`;
  line(
    time,
    ...minutes,
    percent(late.predict(h + 0.5)),
    flights,
    percent(under / flights).padStart(12),
  );
});

const svg = toSvg([median, upper], {
  title: 'Arrival delay by time of day, U.S. flights, January to June 2001',
  xLabel: 'Time of day',
  yLabel: 'Arrival delay (minutes)',
  xType: 'time',
  xRange: [0, 24],
});
writeFileSync(plotPath, svg);
console.log(`\nWrote ${plotPath}`);

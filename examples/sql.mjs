// Flight delays, fitted by DuckDB straight from a Parquet file. Only the cells reach JavaScript.
//
// Data: US Bureau of Transportation Statistics, by way of the vega-datasets package.
import { fileURLToPath } from 'node:url';
import { DuckDBInstance } from '@duckdb/node-api';
import { fitSql } from 'smoothsplines';

const file = fileURLToPath(
  new URL('../node_modules/vega-datasets/data/flights-3m.parquet', import.meta.url),
);
const connection = await (await DuckDBInstance.create()).connect();
let returned = 0;
async function run(sql) {
  const rows = (await connection.runAndReadAll(sql)).getRowObjects();
  returned += rows.length;
  return rows;
}

// DuckDB reads a file that is named as a table. A timestamp becomes epoch milliseconds.
const byDate = await fitSql('bigSpline', run, {
  dialect: 'duckdb',
  table: file,
  x: 'date',
  y: 'delay',
});
console.log(`Mean delay of ${byDate.n} flights by date (df ${byDate.df.toFixed(1)})`);
for (const date of ['2001-01-15', '2001-02-15', '2001-04-15', '2001-06-15'])
  console.log(`  ${date}  ${byDate.predict(new Date(date)).toFixed(1).padStart(5)} min`);

// A query works out x. The day is a circle, so the curve meets itself at midnight.
const byHour = await fitSql('bigSpline', run, {
  dialect: 'duckdb',
  query: `SELECT hour(date) + minute(date) / 60 AS hour, delay FROM '${file.replaceAll("'", "''")}'`,
  x: 'hour',
  y: 'delay',
  type: 'periodic',
  range: [0, 24],
  rounding: 1 / 288,
});
console.log(`By hour of departure, with 95% intervals (df ${byHour.df.toFixed(1)})`);
const hours = [6, 9, 12, 15, 18, 21];
const { fit, lower, upper } = byHour.interval(hours);
hours.forEach((hour, i) => {
  const [middle, low, high] = [fit, lower, upper].map((values) => values[i].toFixed(1));
  console.log(
    `  ${String(hour).padStart(2, '0')}:00  ${middle.padStart(5)} min  (${low} to ${high})`,
  );
});

console.log(`DuckDB returned ${returned} rows in all.`);
connection.closeSync();

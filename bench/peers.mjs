// Other programs on the same rows. Each runs in a process of its own, through a runner in peers/.
//
// A runner takes a method, a folder and the number of columns. It reads x0, x1, y, at0 and at1 as raw
// doubles, writes its predictions to `predicted`, and prints the fit's ms and added MB.
// It exits with status 3 if the method is not installed.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { column, hill, random, wave } from '../test/support/data.mjs';
import { table } from './measure.mjs';

const SECONDS = 60;
const runner = (command, name) => [
  command,
  fileURLToPath(new URL(`peers/${name}`, import.meta.url)),
];
const [js, r, python] = [
  runner(process.execPath, 'node.mjs'),
  runner('Rscript', 'r.R'),
  runner(process.env.PYTHON ?? 'python3', 'python.py'),
];

/** Runner, method, the numbers of columns that it takes, and the most rows worth waiting for. */
const METHODS = [
  [js, 'bigSpline', [1]],
  [js, "bigSpline, knots: 'auto'", [1]],
  [js, 'smoothSpline', [1]],
  [js, 'bigTps', [2]],
  [js, 'bigTps, knots: 400', [2]],
  [r, 'smooth.spline', [1]],
  [r, 'mgcv::bam', [1, 2]],
  [r, 'gss::ssanova', [1, 2], 2000],
  [r, 'fields::Tps', [1, 2], 2000],
  [python, 'make_smoothing_spline', [1], 1e5],
  [js, '@stdlib/stats-lowess', [1]],
];

const doppler = (u) => 3 * Math.sqrt(u * (1 - u)) * Math.sin((2.1 * Math.PI) / (u + 0.05));
const PROBLEMS = [
  ['A sine', wave, 1, 1000],
  ['A sine', wave, 1, 1e6],
  ["Donoho and Johnstone's Doppler curve", doppler, 1, 1e5],
  ['A smooth surface', hill, 2, 2000],
  ['A smooth surface', hill, 2, 1e6],
];

function attempt([command, script], method, folder, dimensions, truth) {
  const options = { encoding: 'utf8', timeout: 1000 * SECONDS };
  const { status, stdout, stderr, error } = spawnSync(
    command,
    [script, method, folder, dimensions],
    options,
  );
  if (error?.code === 'ETIMEDOUT') return [`over ${SECONDS} s`, '', ''];
  if (error || status === 3) return ['not installed', '', ''];
  if (status !== 0) return [`failed: ${stderr.trim().split('\n').at(-1).slice(0, 70)}`, '', ''];
  const predicted = new Float64Array(
    Uint8Array.from(readFileSync(join(folder, 'predicted'))).buffer,
  );
  const squares = truth.reduce((sum, value, i) => sum + (value - predicted[i]) ** 2, 0);
  const [ms, megabytes] = stdout.trim().split(/\s+/).slice(-2).map(Number);
  return [ms, Math.round(megabytes), Math.sqrt(squares / truth.length)];
}

export function peers() {
  const folder = mkdtempSync(join(tmpdir(), 'smoothsplines-bench-'));
  try {
    for (const [title, curve, dimensions, n] of PROBLEMS) {
      const row = table(
        `${title}, ${n.toLocaleString('en-US')} rows`,
        'Method',
        'ms',
        'Added MB',
        'RMS error',
      );
      const { uniform, normal } = random(n);
      const sites = (count) => Array.from({ length: dimensions }, () => column(count, uniform));
      const valuesAt = (columns) =>
        columns[0].map((_, i) => curve(...columns.map((values) => values[i])));
      const x = sites(n);
      const at = sites(5000).map((values) => values.map((u) => 0.005 + 0.99 * u));
      writeFileSync(
        join(folder, 'y'),
        valuesAt(x).map((value) => value + 0.3 * normal()),
      );
      for (const [name, columns] of Object.entries({ x, at }))
        columns.forEach((values, axis) => writeFileSync(join(folder, name + axis), values));
      for (const [run, method, takes, most = Infinity] of METHODS)
        if (takes.includes(dimensions) && n <= most)
          row(`\`${method}\``, ...attempt(run, method, folder, dimensions, valuesAt(at)));
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

// Other programs on the same rows. Each runs in a process of its own, through a runner in peers/.
//
// A runner takes a method, a folder, the number of columns and the number of seeds. It reads x0, x1...,
// at0, at1... and, for each seed, y0, y1... as raw doubles. It times its fit to y0, and prints the ms and
// the added MB. For each seed it writes predicted0... and, if it has a band, se0..., and it may stop
// after PATIENCE seconds. It exits with status 3 if the method is not installed.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { column, hill, random, wave } from '../test/support/data.mjs';
import { table } from './measure.mjs';

const SECONDS = 90;
const PATIENCE = 12;
const runner = (command, name) => [
  command,
  fileURLToPath(new URL(`peers/${name}`, import.meta.url)),
];
const RUNNERS = [
  [/^(auto|big|smoothSpline|gam|@)/, runner(process.execPath, 'node.mjs')],
  [/^make_/, runner(process.env.PYTHON ?? 'python3', 'python.py')],
  [/./, runner('Rscript', 'r.R')],
];

const doppler = (u) => 3 * Math.sqrt(u * (1 - u)) * Math.sin((2.1 * Math.PI) / (u + 0.05));
/** The fourth column has no effect. */
const guWahba = (a, b, c) =>
  Math.sin(Math.PI * a) +
  Math.exp(2 * b) / 2 +
  1e5 * c ** 11 * (1 - c) ** 6 +
  5e3 * c ** 3 * (1 - c) ** 10;
const Z_90 = 1.2815516;

const CURVES = ['autoSpline', 'bigSpline', 'smoothSpline', 'smooth.spline', 'mgcv::bam'];
const LOWESS = '@stdlib/stats-lowess';
const SURFACES = ['gam', 'bigTps', 'mgcv::bam'];
const PROBLEMS = [
  {
    title: 'A sine',
    truth: wave,
    n: 1000,
    methods: [...CURVES, 'gss::ssanova', 'make_smoothing_spline', LOWESS],
  },
  { title: 'A sine', truth: wave, n: 1e6, methods: [...CURVES, LOWESS] },
  {
    ...{ title: "Donoho and Johnstone's Doppler curve", truth: doppler, n: 1e5 },
    methods: [...CURVES, "bigSpline, knots: 'auto'", 'make_smoothing_spline'],
  },
  {
    ...{ title: 'The 90th percentile about a sine', truth: (u) => wave(u) + 0.3 * Z_90, n: 5000 },
    ...{ noise: (z) => 0.3 * (z - Z_90), methods: ['autoSpline, quantile', 'quantreg::rqss'] },
  },
  {
    title: 'A smooth surface',
    truth: hill,
    dimensions: 2,
    n: 2000,
    methods: [...SURFACES, 'gss::ssanova', 'fields::Tps'],
  },
  { title: 'A smooth surface', truth: hill, dimensions: 2, n: 1e6, methods: SURFACES },
  {
    title: "Gu and Wahba's four smooths",
    truth: guWahba,
    dimensions: 4,
    n: 1000,
    methods: ['gam', 'mgcv::bam', 'gss::ssanova'],
  },
  {
    title: "Gu and Wahba's four smooths",
    truth: guWahba,
    dimensions: 4,
    n: 1e5,
    methods: ['gam', 'mgcv::bam'],
  },
];

/** The RMS error and the share inside the 95% band, over the seeds that the runner got through. */
function score(folder, truth) {
  const take = (name) => {
    const path = join(folder, name);
    if (!existsSync(path)) return undefined;
    const values = new Float64Array(Uint8Array.from(readFileSync(path)).buffer);
    rmSync(path);
    return values;
  };
  let [seeds, squares, covered] = [0, 0, 0];
  for (let predicted; (predicted = take(`predicted${seeds}`)); seeds++) {
    const se = take(`se${seeds}`);
    truth.forEach((value, i) => {
      squares += (value - predicted[i]) ** 2;
      covered += se ? Number(Math.abs(value - predicted[i]) < 1.96 * se[i]) : NaN;
    });
  }
  const points = seeds * truth.length;
  return [
    Math.sqrt(squares / points),
    Number.isNaN(covered) ? '' : `${Math.round((100 * covered) / points)}%`,
  ];
}

function attempt(method, folder, dimensions, seeds, truth) {
  const [, [command, script]] = RUNNERS.find(([pattern]) => pattern.test(method));
  const { status, stdout, stderr, error } = spawnSync(
    command,
    [script, method, folder, dimensions, seeds],
    {
      ...{ encoding: 'utf8', timeout: 1000 * SECONDS },
      env: { ...process.env, PATIENCE },
    },
  );
  const scores = score(folder, truth);
  if (error?.code === 'ETIMEDOUT') return [`over ${SECONDS} s`];
  if (error || status === 3) return ['not installed'];
  if (status !== 0) return [`failed: ${stderr.trim().split('\n').at(-1).slice(0, 70)}`];
  const [ms, megabytes] = stdout.trim().split(/\s+/).slice(-2).map(Number);
  return [ms, Math.round(megabytes), ...scores];
}

export function peers() {
  const folder = mkdtempSync(join(tmpdir(), 'smoothsplines-bench-'));
  const row = table(
    'Beside other programs',
    'Problem',
    'Method',
    'ms',
    'Added MB',
    'RMS error',
    'Coverage',
  );
  try {
    for (const { title, truth, dimensions = 1, n, noise = (z) => 0.3 * z, methods } of PROBLEMS) {
      const heading = `${title}, ${n.toLocaleString('en-US')} rows`;
      const { uniform, normal } = random(n);
      const sites = (count) => Array.from({ length: dimensions }, () => column(count, uniform));
      const valuesAt = (columns) =>
        columns[0].map((_, i) => truth(...columns.map((values) => values[i])));
      const x = sites(n);
      const at = sites(2000).map((values) => values.map((u) => 0.005 + 0.99 * u));
      const seeds = n > 5000 ? 5 : 20;
      const mean = valuesAt(x);
      const y = Array.from({ length: seeds }, () => mean.map((value) => value + noise(normal())));
      for (const [name, columns] of Object.entries({ x, at, y }))
        columns.forEach((values, k) => writeFileSync(join(folder, name + k), values));
      for (const method of methods)
        row(
          method === methods[0] ? heading : '',
          `\`${method}\``,
          ...attempt(method, folder, dimensions, seeds, valuesAt(at)),
        );
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import * as library from 'smoothsplines';
import { fitFile } from '../../dist/cli/fit/fit-file.mjs';
import { assertClose } from '../support/assertions.mjs';
import { csvOf, jobOf, output, put } from '../support/command.mjs';
import { column, grid, surface } from '../support/data.mjs';
import { itLong, quickOrLong } from '../support/form.mjs';

describe('the command, on a file too large to hold,', () => {
  const n = quickOrLong(7000, 70_000);
  const data = surface(n);
  const [a, b, y] = [...data.x, data.y].map((values) => values.map((v) => Number(v.toFixed(4))));
  const rank = a.map((value) => Math.floor(value * 8));
  const w = column(n, (i) => i % 3);
  const g = Array.from(a, (value, i) => (i % 1000 === 1 ? 'flat' : value < 0.3 ? 'low' : 'high'));
  const x = a.map((value, i) => (g[i] === 'flat' ? 0.5 : value));
  // A row of no weight must not widen the range.
  x[0] = 5;
  let path;
  before(() => (path = put('large.csv', csvOf({ x, b, y, rank, w, g }))));

  const fitLarge = (flags) => fitFile(jobOf(path, `--y y --weights w ${flags}`), () => {}, 1000);

  function assertSame(fit, expected, at) {
    assert.equal(fit.n, expected.n);
    assert.deepEqual(fit.knots, expected.knots);
    for (const name of ['df', 'lambda', 'sigma'])
      assertClose(fit[name], expected[name], 1e-6, name);
    assertClose(fit.interval(at).upper, expected.interval(at).upper, 1e-7);
  }

  const knots = [0.1, 0.3, 0.5, 0.7, 0.9];
  const [across, up] = [
    [0, 0, 1, 1, 0.5, 0.2],
    [0, 1, 0, 1, 0.5, 0.7],
  ];
  const cases = [
    [true, 'bigSpline', '', {}],
    [true, 'bigSpline', '--range -1,6 --df 7', { range: [-1, 6], df: 7 }],
    [true, 'bigSpline', `--rounding false --knots ${knots}`, { rounding: false, knots }],
    [
      true,
      'smoothSpline',
      `--tolerance 0 --knots -1,${knots}`,
      { tolerance: 0, knots: [-1, ...knots] },
    ],
    [true, 'bigTps', '--rounding 0.05 --knots 20', { rounding: 0.05, knots: 20 }],
    [true, 'bigTps', `--knots ${across} --knots ${up}`, { knots: [across, up] }],
    [true, 'ordSpline', '--monotone decreasing', { monotone: 'decreasing' }],
    [false, 'bigSpline', '--rounding false', { rounding: false }],
    [false, 'smoothSpline', '--knots 20', { knots: 20 }],
  ];
  for (const [streams, model, flags, options] of cases) {
    it(`${streams ? 'streams' : 'holds'} ${model} ${flags} and gives the library's fit`, async () => {
      const [names, columns, at] = {
        bigTps: ['x,b', [x, b], [grid(9), grid(9)]],
        ordSpline: ['rank', rank, [0, 3, 7]],
      }[model] ?? ['x', x, grid(9)];
      const fit = await fitLarge(`--model ${model} --x ${names} ${flags}`);
      assert.equal(fit.data === undefined, streams);
      assertSame(fit, library[model](columns, y, { ...options, weights: w }), at);
    });
  }

  it('streams each group over its own range, and one that fails spoils no other', async () => {
    const { fits, errors } = await fitLarge('--x x --group g');
    const expected = library.fitGroups('bigSpline', x, y, g, { weights: w });
    assert.deepEqual([...fits.keys()], [...expected.fits.keys()]);
    assert.deepEqual([...errors.keys()], ['flat']);
    assert.equal(errors.get('flat').code, expected.errors.get('flat').code);
    for (const [key, fit] of fits) {
      assert.equal(fit.data, undefined);
      assertSame(fit, expected.fits.get(key), grid(9));
    }
  });

  itLong('reads a long pipe twice, and gives the same fit', () => {
    // Past both the rows that are held and the bytes of a pipe that stay in memory.
    const copies = 60;
    const [header, rows] = csvOf({ rank, y: y.map(Math.round) }).split(/(?<=y\n)/);
    const input = gzipSync(header + rows.repeat(copies), { level: 0 });
    assert.ok(input.length > 2 ** 24);
    const summary = JSON.parse(output('fit - --x rank --y y --json', { input }));
    const tiled = (values) => column(n * copies, (i) => Math.round(values[i % n]));
    const expected = library.bigSpline(tiled(rank), tiled(y));
    assert.equal(summary.n, n * copies);
    assertClose(summary.sigma, expected.sigma, 1e-9);
    assertClose(summary.df, expected.df, 1e-6);
  });
});

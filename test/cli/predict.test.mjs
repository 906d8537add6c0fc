import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { bigSpline, bigTps, loadFit, ordSpline } from 'smoothsplines';
import { textCell } from '../../dist/cli/predict/csv.mjs';
import { assertClose } from '../support/assertions.mjs';
import {
  assertFails,
  csvOf,
  folder,
  output,
  pathOf,
  put,
  ROOT,
  run,
  start,
} from '../support/command.mjs';
import { grid, sine, surface } from '../support/data.mjs';
import { itLong } from '../support/form.mjs';

const { x, y } = sine(300);
const curve = bigSpline(x, y);
const savedPath = (name) => join(ROOT, 'test/saved', name);
const saved = (name) => JSON.parse(readFileSync(savedPath(name), 'utf8'));
const cellsOf = (csv) =>
  csv
    .trim()
    .split('\n')
    .map((line) => line.split(','));
const bandOf = ({ fit, se, lower, upper }) => ({ fit, se, lower, upper });

describe('smoothsplines predict', () => {
  before(() => put('curve.json', JSON.stringify(curve)));

  it("writes the library's intervals on a grid, for a fit that the library saved", () => {
    const at = grid(7, ...curve.range);
    const band = curve.interval(at, { level: 0.9, kind: 'simultaneous', derivative: 1 });
    assert.equal(
      output('predict curve.json --grid 7 --level 0.9 --kind simultaneous --derivative 1'),
      csvOf({ x: at, ...bandOf(band) }),
    );
  });

  it('writes one row for each row of a file, with empty cells where x is missing', () => {
    const { stdout, stderr } = run('predict curve.json - --x at', { input: 'At\n0,5\nNA\n' });
    assert.equal(stdout, `${csvOf({ At: [0.5], ...bandOf(curve.interval([0.5])) })},,,,\n`);
    assert.match(stderr, /no prediction for 1 row of 2: the first is at line 3/);
  });

  itLong('covers a surface with the first x varying fastest', () => {
    const data = surface(200);
    const fit = bigTps(data.x, data.y, { knots: 20 });
    const [[a, b], [c, d]] = fit.range;
    const [x1, x2] = [
      [a, b, a, b],
      [c, c, d, d],
    ];
    const expected = csvOf({ x1, x2, ...bandOf(fit.interval([x1, x2])) });
    put('surface.json', JSON.stringify(fit));
    assert.equal(output('predict surface.json --grid 2'), expected);
    assert.equal(output('predict surface.json -', { input: csvOf({ x2, x1 }) }), expected);
  });

  it('writes levels, and none of them as a formula', () => {
    const levels = ['=1+1', '@a,b', '-3'];
    const fit = ordSpline(
      Array.from(x, (value) => levels[Math.floor(value * 3)]),
      y,
      { levels },
    );
    const band = bandOf(fit.interval(levels));
    assert.equal(
      output('predict - --grid 10 --x +name', { input: JSON.stringify(fit) }),
      csvOf({ "'+name": ["'=1+1", `"'@a,b"`, '-3'], ...band }),
    );
    assert.deepEqual([' =a', '\ta', 'a;=b', 'a"b'].map(textCell), [
      "' =a",
      `"'\ta"`,
      '"a;=b"',
      '"a""b"',
    ]);
  });

  itLong('refuses a value that is no level, by line', () => {
    put(
      'ranks.json',
      JSON.stringify(
        ordSpline(
          x.map((value) => Math.floor(value * 3)),
          y,
        ),
      ),
    );
    assertFails('predict ranks.json -', 1, /line 3.*levels 0, 1, 2/, { input: 'x\n1\n7\n' });
  });

  it('reads a saved fit of version 1, and knows its column and that it holds dates', () => {
    const path = savedPath('command-fit-v1.json');
    const rows = cellsOf(output(['predict', path, '-'], { input: 'note,day\na,5 Jan 2021\n' }));
    assert.deepEqual(
      rows.map(([cell]) => cell),
      ['day', '2021-01-05'],
    );
    assertClose(Number(rows[1][1]), 3.38961468097, 1e-9);
    assertFails(['predict', path, '-'], 1, /must be a date; got '44201'/, {
      input: 'day\n44201\n',
    });
  });

  itLong('reads saved groups of version 1, and gives each row the fit of its group', () => {
    const path = savedPath('command-groups-v1.json');
    const input = 'day,site\n2021-01-05,south\n2021-01-05,west\n2021-01-05,north\n';
    const { stdout, stderr } = run(['predict', path, '-'], { input });
    const [header, south, west, north] = cellsOf(stdout);
    assert.deepEqual(header.slice(0, 3), ['site', 'day', 'fit']);
    assertClose([Number(north[2]), Number(south[2])], [2.77569107294, 4.02377355819], 1e-9);
    assert.deepEqual(west, ['west', '2021-01-05', '', '', '', '']);
    assert.match(stderr, /groups-unknown.*'west'/);
    const keys = cellsOf(output(['predict', path, '--grid', '2'])).map(([key]) => key);
    assert.deepEqual(keys, ['site', 'north', 'north', 'south', 'south']);
  });

  itLong('reads what fit writes today, which has the form of the saved samples', () => {
    const input =
      'day,site,level\n2021-01-01,a,1\n2021-01-02,a,3\n2021-01-04,a,2\n2021-01-07,a,5\n';
    const write = (flags) => output(`fit - --x day --y level --out - ${flags}`, { input });
    const form = ({ format, version, columns, ...rest }) => [
      format,
      version,
      columns,
      Object.keys(rest),
    ];
    const [single, groups] = [write(''), write('--group site')];
    assert.deepEqual(form(JSON.parse(single)), form(saved('command-fit-v1.json')));
    assert.deepEqual(form(JSON.parse(groups)), form(saved('command-groups-v1.json')));
    assert.equal(loadFit(JSON.parse(groups).groups[0].fit).df, loadFit(single).df);
    assert.match(output('predict - --grid 3', { input: groups }), /\na,2021-01-04,\d/);
  });

  itLong('refuses a saved fit that is newer, damaged or something else', () => {
    const groups = saved('command-groups-v1.json');
    for (const [input, message] of [
      [JSON.stringify({ ...groups, version: 2 }), /newer than this release/],
      [JSON.stringify({ ...groups, columns: { ...groups.columns, x: [] } }), /damaged/],
      [JSON.stringify({ ...curve.toJSON(), checksum: '0' }), /checksum/],
      ['x,y\n1,2\n', /standard input: it is not valid JSON/],
    ])
      assertFails('predict - --grid 2', 1, message, { input });
  });

  itLong('refuses wrong flags and bad cells before it writes a row', () => {
    assertFails('predict curve.json', 2, /either a file or --grid/);
    assertFails('predict curve.json --grid 1e9', 2, /from 2 to 100000000/);
    assertFails('predict curve.json --grid 2 --level 95', 2, /level must be/);
    assertFails('predict curve.json --grid 2 --out curve.json', 2, /overwrite the input/);
    assertFails('predict curve.json -', 1, /line 70002/, {
      input: `x\n${'1\n'.repeat(70_000)}a\n`,
    });
  });

  itLong('stops quietly when its reader goes away', async () => {
    const child = start('predict curve.json --grid 1e8');
    child.stdout.once('data', () => child.stdout.destroy());
    const [[status], stderr] = await Promise.all([once(child, 'exit'), child.stderr.toArray()]);
    assert.deepEqual([status, stderr], [0, []]);
  });

  itLong('leaves the old output and no draft when it is interrupted', async function () {
    if (process.platform === 'win32') this.skip();
    const drafts = () => readdirSync(folder).filter((name) => name.endsWith('.tmp'));
    put('bands.csv', 'old');
    const child = start('predict curve.json --grid 1e8 --out bands.csv');
    const exit = once(child, 'exit');
    while (drafts().length === 0 && child.exitCode === null) await pause(5);
    child.kill('SIGINT');
    assert.deepEqual(await exit, [null, 'SIGINT']);
    assert.deepEqual([readFileSync(pathOf('bands.csv'), 'utf8'), drafts()], ['old', []]);
  });
});

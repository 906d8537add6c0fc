// Files as spreadsheets, servers and services write them, through readTable and the command.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { gam } from 'smoothsplines';
import { readTable } from 'smoothsplines/files';
import { refused } from '../support/assertions.mjs';
import { output, put, read } from '../support/command.mjs';
import { draws } from '../support/properties.mjs';
import { workbook } from '../support/workbook.mjs';

/** Each column as an array, with dates as text, and the warnings. */
async function tableOf(content, options) {
  const warnings = [];
  const onWarning = ({ code, message }) => warnings.push(`${code}: ${message}`);
  const table = await readTable(put('input', content), { onWarning, ...options });
  const plain = (cell) =>
    cell instanceof Date ? cell.toJSON().replace(/(T00:00:00)?\.000Z/, '') : cell;
  const columns = Object.entries(table).map(([name, values]) => [name, Array.from(values, plain)]);
  return { ...Object.fromEntries(columns), warnings: warnings.join('\n') };
}
const columnOf = (cells, options) =>
  tableOf(`x,y\n${cells.map((cell, i) => `"${cell}",${i * i}\n`).join('')}`, options);

describe('readTable', () => {
  const CSV = 'day,shop,sales\n2024-01-01,North,"1,200.5"\n2024-01-02,,NA\n,South,7\n';

  it('gives dates, text and numbers, and keeps the rows that lack some', async () =>
    assert.deepEqual(await tableOf(CSV), {
      day: ['2024-01-01', '2024-01-02', null],
      shop: ['North', null, 'South'],
      sales: [1200.5, NaN, 7],
      warnings: '',
    }));

  it('takes a URL, through require too, and gives a table that the fitters take', async () => {
    const { readTable: required } = createRequire(import.meta.url)('smoothsplines/files');
    const days = await required(import.meta.resolve('smoothsplines/seattle.csv'));
    const fit = gam(days, { y: 'high', terms: ['date'] });
    assert.deepEqual([fit.n, fit.fields[0].type], [1461, 'date']);
    assert.deepEqual(
      Object.keys(await readTable(pathToFileURL(put('a.csv', CSV)), { columns: ['Sales'] })),
      ['Sales'],
    );
  });

  it('reads numbers as text on request, and a column of any name', async () => {
    const table = await readTable(put('a.csv', '__proto__,id\n1,17\n2,18\n'), { text: ['id'] });
    assert.deepEqual(Object.entries(table), [
      ['__proto__', Float64Array.of(1, 2)],
      ['id', ['17', '18']],
    ]);
  });

  it('gives its advice as options, with the codes of the library', async () => {
    await assert.rejects(
      columnOf(['03/04/2021', '05/04/2021']),
      refused('FORMAT', /line 2, column 'x'.*Pass dateOrder: 'dmy' or/),
    );
    for (const [options, code, message] of [
      [{ columns: ['price'] }, 'FORMAT', /no column 'price'; the columns are 'day'/],
      [{ sheet: 2 }, 'OPTION', /sheet needs a workbook/],
      [{ delimiter: ',,' }, 'OPTION', /^delimiter must be/],
      [{ year: 24 }, 'OPTION', /^year must be/],
      [{ fillDown: 'site' }, 'OPTION', /fillDown must name/],
      [{ na: [{}] }, 'TYPE', /^each of na/],
      [{ header: false }, 'OPTION', /header/],
    ])
      await assert.rejects(tableOf(CSV, options), refused(code, message));
    await assert.rejects(readTable('absent.csv'), refused('FORMAT', /cannot read absent.csv/));
    await assert.rejects(readTable(3), refused('TYPE', /^path/));
  });

  it('gives back any numbers that were written', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.double({ noNaN: true, min: -1e15, max: 1e15 }), { minLength: 1 }),
        async (x) => {
          const rows = [['x'], ...x.map((value) => [value])];
          for (const content of [rows.join('\n'), JSON.stringify(rows), workbook({ rows })])
            assert.deepEqual(
              (await tableOf(content, { keepRows: true })).x,
              x.map((value) => value + 0),
            );
        },
      ),
      draws(100),
    ));
});

describe('a workbook', () => {
  it('keeps a character beyond 16 bits that is written by its number', async () => {
    const faces = [
      ['g', 'y'],
      ['&#128512;', 1],
      ['&#x20BB7;a', 2],
    ];
    assert.deepEqual((await tableOf(workbook({ faces }))).g, ['😀', '𠮷a']);
  });

  it('is read right or refused, whichever bit of its sheet is flipped', async () => {
    const squares = [['x', 'y'], ...Array.from({ length: 40 }, (_, i) => [i, i * i])];
    const whole = workbook({ squares });
    const expected = await tableOf(whole);
    for (let at = 60; at < 400; at += 7)
      await tableOf(whole.with(at, whole[at] ^ 4)).then(
        (table) => assert.deepEqual(table, expected),
        ({ code }) => assert.equal(code, 'ERR_SPLINE_FORMAT'),
      );
  });

  const rows = [
    ['x', 'y'],
    [new Date('2021-01-01T12:00Z'), 1],
    [new Date('2021-01-02'), 2],
  ];
  const x = ['2021-01-01T12:00:00', '2021-01-02'];
  const editing = (from, to, more) => ({ edit: (xml) => xml.replace(from, to), ...more });
  for (const [title, options] of Object.entries({
    'that counts from 1904 and says so in a word': editing('date1904="1"', 'date1904="true"', {
      from1904: true,
    }),
    'of ISO dates without a zone': editing(/s="1"><v>44197.5/, 't="d"><v>2021-01-01T12:00:00'),
    'without references': editing(/ r="\w+"/g, ''),
    'whose tags have a prefix': editing(/<(\/?)(?=[a-z])/g, '<$1x:'),
    'with a string in runs, and its phonetic guide': editing(
      /t="s"><v>0<\/v>/,
      't="inlineStr"><is><r><t>x</t></r><rPh><t>eks</t></rPh></is>',
    ),
    'with a format whose word has the letters of a date': editing(/r="B2" /, 'r="B2" s="4"'),
  }))
    it(`is read ${title}`, async () =>
      assert.deepEqual(await tableOf(workbook({ rows }, options)), { x, y: [1, 2], warnings: '' }));

  it('gives times as hours in either calendar, past 24 too', async () => {
    const times = [
      ['clock', 'elapsed'],
      [{ hours: 0 }, { elapsed: 1.5 }],
      [{ hours: 6.75 }, { elapsed: 50 }],
    ];
    for (const from1904 of [false, true])
      assert.deepEqual(await tableOf(workbook({ times }, { from1904 })), {
        clock: [0, 6.75],
        elapsed: [1.5, 50],
        warnings: '',
      });
  });

  it('fills the rows of a merged cell', async () => {
    const sites = [
      ['g', 'y'],
      ['a', 1],
      [null, 5],
      ['b', 2],
      [null, 9],
    ];
    const merges = editing(
      '</sheetData>',
      '</sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells>',
    );
    assert.deepEqual((await tableOf(workbook({ sites }, merges))).g, ['a', 'a', 'b', null]);
  });

  it('passes over a hidden sheet, unless that is named', async () => {
    const book = workbook(
      { old: [['y'], [7]], rows },
      editing('name="old"', 'name="old" state="hidden"'),
    );
    assert.deepEqual(
      [(await tableOf(book)).y, (await tableOf(book, { sheet: 'old' })).y],
      [[1, 2], [7]],
    );
  });

  it('is refused if a cell is nowhere, or so far away that the sheet would not fit', async () => {
    await assert.rejects(
      tableOf(workbook({ rows }, editing('r="B3"', 'r="B0"'))),
      refused('FORMAT', /outside any sheet/),
    );
    await assert.rejects(
      tableOf(workbook({ rows }, editing('r="B3"', 'r="XFD1000000"'))),
      refused('FORMAT', /at most 100000000 cells/),
    );
  });
});

describe('a column of text', () => {
  for (const [title, cells, x, options] of [
    [
      'months in other languages',
      ['1. Mär 2024', '2 août 2024', '3 dic 2024'],
      ['2024-03-01', '2024-08-02', '2024-12-03'],
    ],
    ["a server's log", ['01/Jan/2024:13:55:36 +0100'], ['2024-01-01T12:55:36']],
    [
      'days of a given year',
      ['31-Jan', 'Feb-01', 'Feb 29'],
      ['2024-01-31', '2024-02-01', '2024-02-29'],
      { year: 2024 },
    ],
    [
      'months after a point',
      ['2021.09', '2021.10'],
      ['2021-09-01', '2021-10-01'],
      { dateOrder: 'ym' },
    ],
    ['suffixes', ['950', '1.1K', '$2M', '1.5B'], [950, 1100, 2e6, 1.5e9]],
    ['names that only look like them', ['4K', '2B', 'HD'], ['4K', '2B', 'HD']],
    ['a given unit', ['1 kg', '2.5kg'], [1, 2.5], { unit: 'kg' }],
    ['durations', ['00:30:00', '36:15:00'], [0.5, 36.25]],
    ['postcodes', ['10001', '02134'], ['10001', '02134']],
    ['padded hours', ['08', '10'], [8, 10]],
    ['labels that are filled down', ['a', '', 'b', ''], ['a', 'a', 'b', 'b'], { fillDown: 'x' }],
  ])
    it(`is read as ${title}`, async () => {
      const found = await columnOf(cells, options);
      assert.deepEqual([found.x, found.warnings], [x, '']);
    });

  for (const [cells, warning] of [
    [['1-Jan', '2-Jan', '3-Jan'], /values-as-levels.*without a year, pass year$/],
    [['Jan-01', 'Jan-02'], /century-assumed.*lacks its year, pass year$/],
    [['1 kg', '2 kg', '3 kg'], /values-as-levels.*pass unit: 'kg'$/],
    [['2021.11', '2021.12', '2022.01'], /look like months.*dateOrder: 'ym'$/],
    [['2024-01-01', '1900-01-01', '2024-01-03'], /placeholder, pass na: '1900-01-01'$/],
  ])
    it(`warns of ${cells[1]}, and names the option`, async () =>
      assert.match((await columnOf(cells)).warnings, warning));

  it('is not made of numbers by one infinity among them', () =>
    assert.rejects(
      columnOf([1, 'inf', 3, 4, 5]),
      refused('FORMAT', /line 3.*'inf'.*pass it to na/),
    ));

  it('is held to one unit', () =>
    assert.rejects(
      read('x,y\n1 kg,1\n2 g,2\n', '--unit kg --unit g'),
      /'2 g' follows amounts in kg/,
    ));

  it('may be a y of durations, but not a mix of those and numbers', async () => {
    assert.deepEqual((await read('x,y\n1,00:30:00\n2,25:00:00\n')).y, [0.5, 25]);
    await assert.rejects(read('x,y\n1,5\n2,00:30:00\n'), /must be a number; got '00:30:00'/);
  });

  it('names the flag for empty cells under a label', async () => {
    const pivot = 'g,x,y\na,1,5\n,2,7\nb,3,1\n';
    assert.match((await read(pivot, '--group g')).warnings, /pass --fill-down g$/);
    assert.deepEqual((await read(pivot, '--group g --fill-down g')).groups, ['a', 'a', 'b']);
  });
});

describe('a file', () => {
  it('may write as 1.0 a level that was fitted as 1, and the other way round', () => {
    const rows = Array.from(
      { length: 24 },
      (_, i) => `${['1', '2.0'][i % 2]},${10 * (i % 2) + (i % 3)}`,
    );
    put('ids.csv', ['g,y', ...rows].join('\n'));
    output('fit ids.csv --model gam --y y --terms [{"random":"g"}] --out ids.json');
    const lines = output('predict ids.json -', { input: 'g\n1.0\n2\n3.0\n' }).trim().split('\n');
    assert.deepEqual(
      lines.slice(1).map((line) => Math.round(line.split(',')[1])),
      [1, 11, 6],
    );
  });

  it('of rows as arrays has its header in the first', async () => {
    const values = [
      ['x', 'y'],
      ['1', '5'],
      ['2', '7'],
    ];
    assert.deepEqual((await read(JSON.stringify({ range: 'A1:B3', values }))).y, [5, 7]);
  });

  it('of two tables gives the first, and says so', async () => {
    const { y, warnings } = await read('x,y\n1,5\n2,7\n\nRefunds\nx,refunds\n1,20\n2,21\n');
    assert.deepEqual(y, [5, 7]);
    assert.match(warnings, /3 lines were left out as another table; the first is line 6/);
  });
});

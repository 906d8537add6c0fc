// What may stand among the rows of a file, and what only looks as if it did.
import assert from 'node:assert/strict';
import { fitFile } from '../../dist/cli/fit/fit-file.mjs';
import { jobOf, put, read } from '../support/command.mjs';

const wave = (count) => Array.from({ length: count }, (_, i) => [i + 1, 10 + ((7 * i) % 11)]);
const sum = (rows, j) => rows.reduce((total, row) => total + row[j], 0);
const lines = (rows, label = (i) => `r${i}`) =>
  rows.map((row, i) => `${label(i)},${row}\n`).join('');

async function assertRows(content, rows, warning = /^$/, flags = '') {
  const { x, y, warnings } = await read(content, flags);
  assert.deepEqual(
    x.map((value, i) => [value, y[i]]),
    rows,
  );
  assert.match(warnings, warning);
}

// The last rows are looked at more closely, and so are the first.
for (const count of [8, 120]) {
  const rows = wave(count);
  const table = `name,x,y\n${lines(rows)}`;
  const totals = [sum(rows, 0), sum(rows, 1)];

  describe(`the command, among ${count} rows,`, () => {
    for (const foot of [
      `Grand Total,${totals}`,
      `World,3,${totals[1]}`,
      `Europe,${totals}`,
      `All sites,${totals[0]},7`,
      `Total sales,all,${totals[1]}`,
      'Mean,4,15\nStd. dev.,2,3\nMax,8,20',
      'Min,1,10\nMedian,4,15',
      `,${totals}\n\nNote: rounded\nSource: ONS, 2021, table 4, revised`,
    ]) {
      it(`leaves out the foot ${JSON.stringify(foot)}`, () =>
        assertRows(`${table}${foot}\n`, rows, /left out as (a row of )?totals/));
    }

    for (const name of ['Max', 'Mean Girls', 'Allen', '', 'World'])
      it(`keeps a last row called '${name}'`, () =>
        assertRows(`${table}${name},4,12\n`, [...rows, [4, 12]]));

    it('leaves out a total that has no column for a label', () =>
      assertRows(`x,y\n${[...rows, totals].join('\n')}\n`, rows, /a row of totals/));

    it('keeps a last row that may be a total, and says so', async () => {
      await assertRows(`${table}Total Recall,4,12\n`, [...rows, [4, 12]], /^totals-suspected/);
      await assertRows(
        `${table}EU,4,${totals[1]}\n`,
        [...rows, [4, totals[1]]],
        /^totals-suspected/,
      );
    });

    it('leaves out subtotals, and a total above the rows', async () => {
      const part = (name) => `${lines(rows)}${name} Total,${totals}\n`;
      const all = `name,x,y\n${part('North')}${part('South')}Grand Total,${totals.map((total) => 2 * total)}\n`;
      await assertRows(all, [...rows, ...rows], /^rows-omitted: 3 lines/);
      await assertRows(
        `name,x,y\nTotal,0,${totals[1]}\n${lines(rows)}`,
        rows,
        /^rows-omitted: line 2 /,
      );
    });

    it('leaves out two rows of units, a heading and a repeated header', () =>
      assertRows(
        `name,x,y\n,[s],%\ntext,5s,10d\n${lines(rows)}Second run\nname,x,y\n${lines(rows)}`,
        [...rows, ...rows],
        /^lines-skipped: 4 lines .* line 2: '\[s\], %'$/,
      ));

    it('keeps ids that all start with #, and colours', async () => {
      await assertRows(`id,x,y\n${lines(rows, (i) => `#${i}`)}`, rows);
      await assertRows(
        `id,x,y\n${lines(rows, (i) => `#${i}`)}# the end\n`,
        rows,
        /a comment: '# the end'/,
      );
      await assertRows(
        `id,x,y\n${lines(rows, (i) => ['red', '#00FF7f', '#abc', 'blue'][i % 4])}`,
        rows,
      );
      await assertRows(`id,x,y\n${lines(rows, (i) => (i === 3 ? '#N/A' : `r${i}`))}`, rows);
    });

    it('leaves out commented rows, even if they come first or look like colours', async () => {
      const commented = lines(wave(60), (i) => `#a${i + 10}`);
      await assertRows(`name,x,y\n${commented}${lines(rows)}`, rows, /^lines-skipped: 60 lines/);
      const few = `name,x,y\n${lines(rows, (i) => `#r${i}`).repeat(10)}a,1,2\n`;
      assert.match((await read(few)).warnings, /start with # were used, since all but 1 do/);
      await assertRows(`x,y\n#202101,5\n${rows.join('\n')}\n`, rows, /line 2 .* a comment/);
    });

    it('still refuses a row that holds a value beside a bad cell', async () => {
      for (const [content, message] of [
        [`name,x,y\na,abc,5\n${lines(rows)}`, /line 2, column 'x'/],
        [`${table}a,abc,5\n`, /column 'x'.*'abc'/],
        [`${table}a,abc,def\n${lines(rows)}`, /column 'x'.*'abc'/],
        [`name,x,y\n${'a,abc,def\n'.repeat(count)}`, /line 2, column 'x'/],
      ])
        await assert.rejects(read(content), message);
    });
  });
}

describe('the command', () => {
  const rows = wave(4);

  it('keeps the last row of a series that doubles', () => {
    const doubling = [1, 1, 2, 4, 8, 16, 32].map((size) => [size, 3 * size]);
    return assertRows(`x,y\n${doubling.join('\n')}\n`, doubling);
  });

  it('doubts a total that one row nearly fills', () =>
    assertRows(
      'x,y\n1,100\n2,5\n3,3\n4,2\n5,110\n',
      [
        [1, 100],
        [2, 5],
        [3, 3],
        [4, 2],
        [5, 110],
      ],
      /^totals-suspected: line 6/,
    ));

  it('leaves out a total without a label, though another row has none', () =>
    assertRows(`name,x,y\n,-,-\n${lines(wave(8))},36,7\n`, wave(8), /line 11 .* a row of totals/));

  it('leaves out the average after a subtotal, and doubts one that stands alone', async () => {
    const part = `${lines(rows)}Total,10,${sum(rows, 1)}\nAverage,2.5,15\n`;
    await assertRows(
      `name,x,y\n${part}${lines(rows)}`,
      [...rows, ...rows],
      /^rows-omitted: 2 lines/,
    );
    const alone = `name,x,y\n${lines(rows)}Mean,2,15\n${lines(rows)}`;
    await assertRows(alone, [...rows, [2, 15], ...rows], /^totals-suspected: line 6/);
  });

  it('keeps a last row whose level is called average', () =>
    assertRows(
      'x,y\npoor,1\ngood,3\naverage,2\n',
      [
        [0, 1],
        [2, 3],
        [1, 2],
      ],
      /^$/,
      '--model ordSpline --levels poor,average,good',
    ));

  it('leaves out the rules and fences of a table that was pasted', async () => {
    await assertRows(`\`\`\`csv\nx,y\n${rows.join('\n')}\n\`\`\`\n`, rows, /line 7 .* a note/);
    await assertRows(
      ' x | y\n---+---\n 1 | 5\n 2 | 6\n(2 rows)\n',
      [
        [1, 5],
        [2, 6],
      ],
      /2 lines .* notes/,
    );
  });

  it('parts columns at runs of blanks, outside quotes', async () => {
    const text = ' site \t x   y\n"New  York"  1\t\t10,5 \n  Oslo 2   NA\n"a ""b""" 3 7\n';
    const { x, y, groups } = await read(text, '--group site');
    assert.deepEqual(
      [x, y, groups],
      [
        [1, 3],
        [10.5, 7],
        ['New  York', 'a "b"'],
      ],
    );
    const long = wave(20_000);
    await assertRows(`x y\n${long.map((row) => `  ${row.join('   ')}\r\n`).join('')}`, long);
    await assertRows('x\t\ty\n1\t2\n', [[1, 2]], /^$/, '--delimiter blanks');
  });

  it('refuses a row between blanks that has lost or gained a cell', async () => {
    await assert.rejects(read('x y z\n1 2 3\n2   4\n3 4 5\n'), /line 3 has 2 cells .* as NA/);
    await assert.rejects(
      read('x y\n2021-01-01 10:00 5\n2021-01-02 11:00 6\n', '--delimiter blanks'),
      /line 2 has 3 cells/,
    );
    await assert.rejects(read('x why\n1 2\n'), /no column 'y'; the columns are 'x', 'why'$/);
  });

  it("takes R's row names, quoted or not, and no delimiter at the end of each row for them", async () => {
    const named = (name, mark) =>
      rows.map((row, i) => `${[name(i), ...row].join(mark)}\n`).join('');
    await assertRows(`"x","y"\n${named((i) => `"car ${i}"`, ',')}`, rows);
    await assertRows(`x\ty\n${named((i) => i + 1, '\t')}`, rows, /taken for its name/);
    await assertRows(`"x","y"\n${rows.map(([x, y]) => `"${x}","${y}",\n`).join('')}`, rows);
    await assert.rejects(read('x,y\n1,2,5\n2,3,5\n'), /line 2 has 3 cells/);
  });

  it('finds the first row and the delimiter without a header', async () => {
    const flags = '--no-header --x 2 --y 3';
    const expected = [
      [1.5, 2],
      [2.5, 3],
    ];
    for (const mark of [';', '\t', '  ', '|'])
      await assertRows('a;1,5;2\nb;2,5;3\n'.replaceAll(';', mark), expected, /^$/, flags);
    await assertRows(
      'My survey, 2021\na,1.5,2\nb,2.5,3\n',
      expected,
      /1 line above the data/,
      flags,
    );
    await assertRows('a,1.5,NA\na,1.5,2\nb,2.5,3\n', expected, /^rows-omitted: .* line 1/, flags);
    await assert.rejects(read('1,2\n3,4\n', flags), /no column '3'; the columns are '1', '2'$/);
    await assert.rejects(read('[{"x":1}]', flags), /--no-header needs CSV or a workbook/);
  });

  it('does not part a row without a header at its decimal commas', async () => {
    for (const mark of ['\t', ' ', ';']) {
      const text = '1,5;200,5\n2,5;300,25\n'.replaceAll(';', mark);
      await assertRows(
        text,
        [
          [1.5, 200.5],
          [2.5, 300.25],
        ],
        /^$/,
        '--no-header --x 1 --y 2',
      );
      assert.deepEqual((await read(text, '--no-header --x 1 --y 1')).x, [1.5, 2.5]);
    }
    await assertRows(
      '1, 5\n2, 6\n',
      [
        [1, 5],
        [2, 6],
      ],
      /^$/,
      '--no-header --x 1 --y 2',
    );
  });

  it('makes no group of a total above the rows', async () => {
    const text = `name,g,x,y\nTotal,all,0,${sum(rows, 1)}\n${lines(rows, (i) => `r${i},${'ab'[i % 2]}`)}`;
    const { fits, errors } = await fitFile(
      jobOf(put('led.csv', text), '--x x --y y --group g'),
      () => {},
    );
    assert.deepEqual([...fits.keys(), ...errors.keys()], ['a', 'b']);
  });

  it('reads files that were joined, each with its byte-order mark', async () => {
    await assertRows(
      `\uFEFF"x","y"\r\n${rows.join('\r\n')}\r\n`.repeat(2),
      [...rows, ...rows],
      /line 6 .* note/,
    );
    await assertRows('\uFEFF{"x":1,"y":2}\n'.repeat(2), [
      [1, 2],
      [1, 2],
    ]);
  });

  it('does not doubt a header that has years among its names', () =>
    assertRows(
      'x,2020\n1,5\n2,6\n',
      [
        [1, 5],
        [2, 6],
      ],
      /^$/,
      '--x x --y 2020',
    ));
});

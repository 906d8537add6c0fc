// The command's autoGam, folds, score and forecast.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { autoGam, crossValidate, loadFit } from 'smoothsplines';
import { assertBetween, assertClose } from '../support/assertions.mjs';
import { additiveMean, market, sales } from '../support/auto-data.mjs';
import { assertFails, csvOf, output, pathOf, put, run } from '../support/command.mjs';
import { assertSound, panelsOf } from '../support/svg.mjs';

const rowsOf = (csv) =>
  csv
    .trim()
    .split('\n')
    .map((line) => line.split(','));
const textOf = (name) => readFileSync(pathOf(name), 'utf8');

describe('smoothsplines with autoGam', () => {
  const [table, fresh] = [1, 2].map((seed) => {
    const own = market(500, (row) => additiveMean(row) + 8 * (row.a - 0.5) * (row.c - 0.5), {
      seed,
    }).table;
    return {
      id: Array.from(own.y, (_, i) => `=r${i}`),
      ...own,
      b: Array.from(own.b, (b, i) => (i % 9 ? b : null)),
    };
  });
  let summary;
  before(() => {
    put('homes.csv', csvOf(table));
    put('fresh.csv', csvOf(fresh));
    summary = JSON.parse(
      output(
        'fit homes.csv --model autoGam --y y --folds 3 --json --out homes.json --plot homes.svg',
      ),
    );
  });

  it("needs only --y, and makes the library's plan and folds", () => {
    assert.deepEqual(summary.plan, autoGam(table, { y: 'y' }).plan);
    assertClose(
      summary.heldOut.rmse,
      crossValidate('autoGam', table, { y: 'y', folds: 3 }).rmse,
      1e-12,
    );
    assertSound(textOf('homes.svg'));
  });

  it('scores a saved fit on other rows', () => {
    assert.deepEqual(
      JSON.parse(output('score homes.json fresh.csv --json')),
      loadFit(textOf('homes.json')).score(fresh),
    );
    assert.match(
      output('score homes.json fresh.csv'),
      /^500 rows, R squared 0\.\d+, typical error/,
    );
  });

  it("keeps the file's own columns as text, and predicts rows with gaps", () => {
    const [header, first] = rowsOf(output('predict homes.json fresh.csv --keep all'));
    assert.deepEqual(header.slice(0, -4).sort(), Object.keys(fresh).sort());
    assert.equal(first[0], "'=r0");
    assertClose(Number(first.at(-4)), loadFit(textOf('homes.json')).predict(fresh)[0], 1e-12);
    assert.equal(
      rowsOf(output('predict homes.json fresh.csv --keep y,id'))[0].slice(0, 2).join(),
      'y,id',
    );
  });

  it('warns of rows outside the data, and of unknown levels', () => {
    put('far.csv', 'a,b,c,idle,town,kind\n5,0.5,0.5,0.5,Z,flat\n');
    assert.match(
      run('predict homes.json far.csv').stderr,
      /rows-outside.*1 in 'a'[^]*levels-unknown.*1 in 'town'/,
    );
    output('fit homes.csv --x a --y y --out curve.json');
    assert.match(run('predict curve.json far.csv').stderr, /rows-outside/);
  });

  it('scores and folds a classic curve, groups, and a y of two words', () => {
    assert.match(
      output('fit homes.csv --x a --y y --model smoothSpline --folds 4 --seed 2'),
      /Held out, in 4 folds: 500 rows, R squared/,
    );
    output('fit homes.csv --model autoGam --y y --group kind --out kinds.json');
    assert.equal(JSON.parse(output('score kinds.json fresh.csv --json')).groups.length, 3);
    put(
      'sold.csv',
      csvOf({ a: table.a, sold: Array.from(table.y, (y) => (y > 1 ? 'sold' : 'kept')) }),
    );
    output('fit sold.csv --model autoGam --y sold --out sold.json');
    assertBetween(JSON.parse(output('score sold.json sold.csv --json')).auc, 0.7, 0.95);
  });

  it('refuses flags that are not for it', () => {
    assertFails(
      'fit homes.csv --model autoGam --y y --knots 5',
      2,
      /--knots is not for --model autoGam/,
    );
    assertFails('fit homes.csv --x a --y y --interactions 2', 2, /needs --model autoGam/);
    assertFails('fit homes.csv --x a --y y --folds 1', 2, /--folds must be/);
    assertFails('score homes.json', 2, /a saved fit, and then a file/);
  });
});

describe('smoothsplines forecast', () => {
  const series = sales(800);
  const day = (date) => date.toISOString().slice(0, 10);
  const FLAGS = 'forecast sales.csv --time date --y y';
  before(() =>
    put(
      'sales.csv',
      csvOf({
        date: series.date.map(day),
        y: series.y,
        price: series.y.map((y, i) => Math.round(y) + (i % 3)),
      }),
    ),
  );

  it("writes the library's forecast, and its picture", () => {
    const [header, ...rows] = rowsOf(
      output(`${FLAGS} --steps 30 --level 0.8 --plot ahead.svg --components`),
    );
    const ahead = autoGam(series, { y: 'y', time: 'date' }).forecast(30, { level: 0.8 });
    assert.deepEqual([header.join(), rows[0][0]], ['date,fit,lower,upper', '2022-03-11']);
    assertClose(
      rows.map((row) => Number(row[3])),
      ahead.upper,
      1e-12,
    );
    assert.equal(panelsOf(textOf('ahead.svg')).length, 4);
  });

  it('takes the future of a predictor from a file', () => {
    put('future.csv', 'date,price\n2022-04-01,50\n2022-04-01,56\n');
    assert.match(output(`${FLAGS} --x price --future future.csv --out ahead.csv`), /price +smooth/);
    const [, low, high] = rowsOf(textOf('ahead.csv'));
    assertBetween(high[1] - low[1], 2, 6);
    assertFails(`${FLAGS} --x price`, 2, /--x needs --future/);
    assertFails('forecast sales.csv --y y', 2, /needs --time/);
  });

  it('warns that rows which share a time may be several series', () => {
    const date = series.date.slice(0, 60).map((_, i) => day(series.date[i >> 1]));
    put(
      'shops.csv',
      csvOf({ date, shop: date.map((_, i) => 'ab'[i % 2]), y: series.y.slice(0, 60) }),
    );
    const flags = 'forecast shops.csv --time date --y y';
    assert.match(run(flags).stderr, /times-repeated.*--series|--series.*times-repeated/);
    assert.doesNotMatch(run(`${flags} --series shop`).stderr, /times-repeated/);
  });
});

describe("the command's groups, each with a model of its own", () => {
  const { a, kind, y: noise } = market(400, () => 0).table;
  const g = kind.map((_, i) => 'pq'[i % 2]);
  const y = a.map((value, i) =>
    g[i] === 'q'
      ? 3 * value - 2 + noise[i]
      : Math.floor(Math.exp(3 * noise[i] + 2 * (kind[i] === 'barn'))),
  );
  before(() => {
    put('own.csv', csvOf({ g, a, kind, y }));
    output('fit own.csv --model autoGam --y y --group g --out own.json');
  });

  it('are all on the grid', () => {
    const rows = rowsOf(output('predict own.json --grid 2')).slice(1);
    assert.deepEqual(new Set(rows.map(([key]) => key)), new Set(['p', 'q']));
  });

  it('are all scored, but for one with no y', () => {
    assert.equal(JSON.parse(output('score own.json own.csv --json')).groups.length, 2);
    put('half.csv', csvOf({ g, a, kind, y: Array.from(y, (value, i) => (i % 2 ? value : '')) }));
    const { stdout, stderr } = run('score own.json half.csv');
    assert.match(stdout, /^q: 200 rows/);
    assert.match(stderr, /group 'p'/);
  });

  it('score a yes or no that is written as 1 and 2', () => {
    put('two.csv', csvOf({ a, y: a.map((value, i) => 1 + Number(value + noise[i] > 0.5)) }));
    output('fit two.csv --model autoGam --y y --out two.json');
    assertBetween(JSON.parse(output('score two.json two.csv --json')).auc, 0.7, 1);
  });

  it('warn of a level in the future that the past never had', () => {
    put(
      'past.csv',
      csvOf({ t: a.map((_, i) => i), kind, y: noise.map((e, i) => e + 5 * (kind[i] === 'barn')) }),
    );
    const flags = 'forecast past.csv --time t --y y --x kind --future';
    put('known.csv', 't,kind\n400,barn\n');
    put('new.csv', 't,kind\n400,barns\n');
    assert.doesNotMatch(run(`${flags} known.csv`).stderr, /levels-unknown/);
    assert.match(run(`${flags} new.csv`).stderr, /levels-unknown/);
  });
});

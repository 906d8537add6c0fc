import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { autoSpline, bigTps, gam, loadFit } from 'smoothsplines';
import { fitFile } from '../../dist/cli/fit/fit-file.mjs';
import { plotter } from '../../dist/cli/fit/plot.mjs';
import { summaryJson, summaryText } from '../../dist/cli/fit/report.mjs';
import { predict } from '../../dist/cli/predict/command.mjs';
import { savedText } from '../../dist/cli/saved.mjs';
import { assertBetween, assertClose } from '../support/assertions.mjs';
import { csvOf, flagsOf, jobOf, output, pathOf, put, ROOT } from '../support/command.mjs';
import { sine, wave } from '../support/data.mjs';
import { itLong, quickOrLong } from '../support/form.mjs';
import { assertSound, panelsOf, textsOf } from '../support/svg.mjs';

function tableOf(rows) {
  const { x, y, weights } = sine(rows);
  const day = x.map((_, i) => Date.UTC(2020, 0, 1 + ((i * 7) % 900)));
  const site = Array.from(x, (_, i) => ['north', '=south', '007', '7'][i % 4]);
  const level = y.map((value, i) => value + (i % 4) / 2);
  const count = level.map((value) => Math.round(2 * Math.exp(value)));
  const wet = Array.from(level, (value) => value > 0.6);
  return {
    x,
    day,
    site,
    level,
    count,
    wet,
    w: weights,
    grams: weights.map((weight) => 1000 * weight),
    shop: Array.from(x, (_, i) => 'ab'[Math.floor(i / 4) % 2]),
  };
}

const textOf = (table) =>
  csvOf({
    ...table,
    day: Array.from(table.day, (time) => new Date(time).toISOString().slice(0, 10)),
    wet: table.wet.map((wet) => (wet ? 'Yes' : 'no')),
  });

const table = tableOf(400);
const path = put('additive.csv', textOf(table));
const fitted = (flags, file = path, mostHeld = undefined) =>
  fitFile(jobOf(file, flags), () => {}, mostHeld);

function assertSameFit(actual, expected) {
  assert.deepEqual(
    actual.terms.map(({ name, kind }) => [name, kind]),
    expected.terms.map(({ name, kind }) => [name, kind]),
  );
  assert.deepEqual(actual.coefficients, expected.coefficients);
}

async function save(flags) {
  const job = jobOf(path, flags);
  const outcome = await fitFile(job, () => {});
  const fits = outcome.fits ?? outcome;
  return { fits, job, saved: put('additive.json', savedText({ fits, columns: job.columns })) };
}

/** The rows that `predict` writes, as cells. */
async function predicted(...args) {
  await predict([...args, '--out', pathOf('predicted.csv')]);
  return readFileSync(pathOf('predicted.csv'), 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
}
const fitsIn = (rows) => rows.slice(1).map((cells) => Number(cells.at(-4) || NaN));

describe('fit, with an additive model', () => {
  for (const [flags, options] of [
    ['--y level', { y: 'level' }],
    [
      '--y level --quantile 0.9 --knots 8 --weights w',
      { y: 'level', quantile: 0.9, knots: 8, weights: 'w' },
    ],
    [
      '--y wet --family binomial --type periodic --range 0,1',
      { y: 'wet', family: 'binomial', type: 'periodic', range: [0, 1] },
    ],
    [
      '--y count --family negative-binomial --theta 3 --offset w',
      { y: 'count', family: 'negativeBinomial', theta: 3, offset: 'w' },
    ],
    [
      '--y level --variance constant --correlation 0.3 --series site',
      { y: 'level', variance: 'constant', correlation: 0.3, series: 'site' },
    ],
  ]) {
    it(`gives autoSpline's fit for ${flags}`, async () =>
      assertSameFit(
        await fitted(`--model autoSpline --x x ${flags}`),
        autoSpline(table, { x: 'x', ...options }),
      ));
  }

  it('makes default terms of --x, and adds those of --terms, inline or from a file', async () => {
    const terms = [
      { smooth: 'day', knots: 5, range: ['2020-01-01', '2023-01-01'] },
      { random: 'shop' },
    ];
    const range = [Date.UTC(2020, 0), Date.UTC(2023, 0)];
    const expected = gam(table, {
      y: 'level',
      terms: ['x', 'site', { ...terms[0], range }, terms[1]],
      variance: ['shop'],
    });
    const json = JSON.stringify(terms);
    for (const given of [
      json,
      put('terms.json', `\uFEFF${json}`),
      put('wide.json', Buffer.from(`\uFEFF${json}`, 'utf16le')),
    ])
      assertSameFit(
        await fitted(`--model gam --x x,site --y level --variance shop --terms ${given}`),
        expected,
      );
  });

  it('reads a factor as numbers only if every value is one', async () => {
    const levelsOf = async (codes) => {
      const file = put(
        'codes.csv',
        csvOf({ code: Array.from(table.x, (_, i) => codes[i % 3]), y: table.level }),
      );
      return (await fitted('--model gam --y y --terms {"factor":"code"}', file)).terms[0].levels;
    };
    assert.deepEqual(await levelsOf(['10', '2', '2.0']), [2, 10]);
    assert.deepEqual(await levelsOf(['10', '2', 'A1']), ['10', '2', 'A1']);
    const ids = ['1234567890123456780', '1234567890123456781', '1234567890123456782'];
    assert.deepEqual(await levelsOf(ids), ids);
  });

  it('does not take numbers for levels because of one word, nor NA for a level in silence', async () => {
    const withCell = (column, row, cell) =>
      put('odd.csv', csvOf({ a: [...column].with(row, cell), y: table.level }));
    const flags = '--model gam --x a --y y';
    await assert.rejects(
      fitted(flags, withCell(table.x, 0, 'oops')),
      /line 2, column 'a': 'oops' is text/,
    );
    await assert.rejects(
      fitted(flags, withCell(table.x, 9, 'oops')),
      /line 11, column 'a'.*'oops'/,
    );
    let notices;
    await fitFile(jobOf(withCell(table.site, 0, 'NA'), flags), (given) => (notices = given));
    assert.match(notices.find(({ code }) => code === 'missing-as-levels').message, /--na NA/);
  });

  it('names the line of a y that its family forbids', () =>
    assert.rejects(
      fitted('--model autoSpline --x x --y level --family gamma'),
      /line \d+, column 'level'/,
    ));

  for (const [flags, message] of [
    ['--x x --family poisson', /--family needs --model autoSpline or gam/],
    ['--x x --model autoSpline --rounding 0.1', /--rounding needs --model bigSpline/],
    ['--x x --model autoSpline --quantile 2', /--quantile must be strictly between/],
    ['--x x --model gam --knots 5', /--knots belongs to a term/],
    ['--model gam', /--x.*or --terms/],
    ['--model gam --terms [{"smoth":"x"}]', /smoth.*smooth/],
    ['--model gam --terms [{"smooth":', /--terms: .*JSON/],
    ['--model gam --terms absent.json', /--terms must be JSON, or a file.*absent\.json/],
  ]) {
    it(`refuses ${flags} before it reads the file`, () =>
      assert.throws(() => jobOf('absent.csv', `--y y ${flags}`), { status: 2, message }));
  }

  it('fits each group apart, and draws them', async () => {
    const flags = '--model gam --x day,site --y level --group shop';
    const { fits, job } = await save(flags);
    for (const [shop, fit] of fits) {
      const own = Object.entries(table).map(([name, values]) => [
        name,
        values.filter((_, i) => table.shop[i] === shop),
      ]);
      assertSameFit(fit, gam(Object.fromEntries(own), { y: 'level', terms: ['day', 'site'] }));
    }
    const svg = plotter(flagsOf(path, flags), job)(fits);
    assertSound(svg);
    assert.equal(panelsOf(svg).length, 4);
    assert.ok(textsOf(panelsOf(svg)[0], 'x-axis').includes('2021'));
  });

  it('prints its terms, as text and as JSON', async () => {
    const fit = await fitted('--model gam --x x,site --y level');
    assert.match(summaryText(fit), /^GamFit: gaussian, n = 400.*\n.*\n +x +smooth/);
    assert.deepEqual(JSON.parse(summaryJson(fit, [])).terms[0].knots, [...fit.terms[0].knots]);
  });

  it('advises more knots in the terms, where gam takes them', async () => {
    const fit = await fitted('--model gam --y level --terms [{"smooth":"x","knots":4},"site"]');
    assert.match(
      JSON.parse(summaryJson(fit, [])).warnings[0].message,
      /"knots": "auto" in --terms$/,
    );
  });

  it('gives the same fit when it reads the file once a pass', async () => {
    const large = put('large.csv', textOf(tableOf(quickOrLong(3000, 40_000))));
    for (const flags of [
      '--model gam --x x,site --y wet --family binomial',
      '--model autoSpline --x x --y level --weights w',
    ]) {
      const streamed = await fitted(flags, large, 1000);
      assert.equal(streamed.data, undefined);
      assertSameFit(streamed, await fitted(flags, large));
    }
  });

  itLong('runs from the shell', () => {
    const summary = output(
      `fit ${path} --model autoSpline --x day --y count --family gamma --na 0 --out a.json --plot a.svg --log y`,
    );
    assert.match(summary, /^GamFit: gamma/);
    assert.deepEqual(textsOf(readFileSync(pathOf('a.svg'), 'utf8'), 'labels'), [
      'day',
      'count (log scale)',
    ]);
    assert.match(output('predict a.json --grid 2'), /^day,fit,se,lower,upper\n2020-01-01,/);
  });
});

describe('predict, with an additive model', () => {
  const flags =
    '--model gam --x x,site --terms {"random":"shop"} --y count --family poisson --offset w';
  const rows = {
    x: [0.2, 0.7, 0.4],
    site: ['007', '=south', '7'],
    shop: ['a', 'new', 'b'],
    w: [0, 1, 2],
  };

  it('reads every field, with no effect for a new random level', async () => {
    const { fits, saved } = await save(flags);
    const file = put('new.csv', csvOf(rows));
    const result = await predicted(saved, file);
    assert.deepEqual(result[0].slice(0, 5), ['x', 'site', 'shop', 'w', 'fit']);
    assert.deepEqual(result[2].slice(0, 4), ['0.7', "'=south", 'new', '1']);
    assertClose(fitsIn(result), fits.predict(rows), 1e-12);
    assertClose(
      fitsIn(await predicted(saved, file, '--scale', 'link', '--derivative', '1,0,0,0')),
      fits.predict(rows, { scale: 'link', derivative: { x: 1 } }),
      1e-12,
    );
    const stranger = put('stranger.csv', csvOf({ ...rows, site: ['7', 'west', '7'] }));
    await assert.rejects(predicted(saved, stranger), /line 3, column 'site'.*'west'/);
    await assert.rejects(predicted(saved, file, '--derivative', '1'), /4 orders/);
  });

  it('makes a grid of the ranges and all the levels, for the terms asked for', async () => {
    const { fits, saved } = await save(flags);
    assert.equal((await predicted(saved, '--grid', '3')).length, 1 + 3 * 4 * 2);
    const result = await predicted(saved, '--grid', '3', '--terms', 'x');
    assert.deepEqual(result[0], ['x', 'fit', 'se', 'lower', 'upper']);
    const x = result.slice(1).map(([at]) => Number(at));
    assert.deepEqual([x[0], x[2]], fits.fields[0].range);
    assertClose(fitsIn(result), fits.predict({ x }, { terms: ['x'] }), 1e-12);
  });

  it("serves groups, and the library's own fits", async () => {
    const { fits, saved } = await save('--model autoSpline --x x --y level --group shop');
    const file = put(
      'new.csv',
      csvOf({ ...rows, shop: ['a', 'a', 'b'], wet: ['true', 'false', 'true'] }),
    );
    assert.deepEqual(
      fitsIn(await predicted(saved, file)).map((value) => value.toPrecision(10)),
      [fits.get('a').predict(0.2), fits.get('a').predict(0.7), fits.get('b').predict(0.4)].map(
        (value) => value.toPrecision(10),
      ),
    );
    const own = gam(table, { y: 'level', terms: ['x', 'wet'] });
    const result = await predicted(put('own.json', JSON.stringify(own)), file);
    assertClose(fitsIn(result), own.predict({ x: rows.x, wet: [true, false, true] }), 1e-12);
  });

  it('opens the saved sample, whose form is still what fit writes', async () => {
    const sample = `${ROOT}test/saved/command-fit-v3.json`;
    const json = JSON.parse(readFileSync(sample, 'utf8'));
    const result = await predicted(sample, put('new.csv', 'Day,site\n2020-06-01,north\n'));
    assertClose(
      fitsIn(result),
      [loadFit(json).predict({ day: Date.UTC(2020, 5), site: 'north' })],
      1e-12,
    );
    const { job, fits } = await save('--model gam --x day,site --y level');
    assert.deepEqual(JSON.parse(savedText({ fits, columns: job.columns })).columns, json.columns);
  });
});

describe("the library's advice", () => {
  const warningsOf = async (flags, file) =>
    JSON.parse(summaryJson(await fitted(flags, file), [])).warnings;

  it('points from the default model to autoSpline, which then models the noise', async () => {
    const { y } = sine(1500);
    const x = y.map((_, i) => i / 1500);
    const drift = sine(1500).x.map((at, i) => y[i] - wave(at));
    for (let i = 1; i < drift.length; i++) drift[i] += 0.8 * drift[i - 1];
    const file = put(
      'series.csv',
      csvOf({ x, y: drift.map((value, i) => value + 3 * wave(x[i])) }),
    );
    const [{ message }] = await warningsOf('--x x --y y', file);
    const [advice] = /--model autoSpline/.exec(message);
    assertBetween((await fitted(`--x x --y y ${advice}`, file)).correlation, 0.7, 0.9);
  });

  it('offers --standardize for columns of unlike units, and takes either answer', async () => {
    const flags = '--model bigTps --x x,grams --y level --knots 20';
    const isOffered = async (more) =>
      (await warningsOf(`${flags} ${more}`)).some(({ message }) =>
        message.includes('Pass --standardize, or'),
      );
    assert.deepEqual(
      [
        await isOffered(''),
        await isOffered('--standardize'),
        await isOffered('--standardize false'),
      ],
      [true, false, false],
    );
    const expected = bigTps(table, { x: ['x', 'grams'], y: 'level', knots: 20, standardize: true });
    assert.equal((await fitted(`--standardize ${flags}`)).rss, expected.rss);
  });
});

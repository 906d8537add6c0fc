// gam says when the noise is not what its model takes it for, and what it advises works.
import assert from 'node:assert/strict';
import { autoSpline, gam, gamAsync } from 'smoothsplines';
import { column, random, wave } from '../support/data.mjs';
import { itHoldsFor } from '../support/fitters.mjs';
import { quickOrLong } from '../support/form.mjs';
import { pick, shuffled } from '../support/gam-data.mjs';

const TERMS = ['day', 'a', 'kind'];
// The first is looked at whole, and the second through a sample.
const SIZES = { 'on 600 rows': 600, 'on 20,000 rows': 20_000 };

/** y is a signal plus `noise(row, i, normal)`. The rows are in order of day. */
function tableOf(n, noise, seed = 1) {
  const { uniform, normal } = random(seed);
  const [day, a] = [column(n, (i) => i), column(n, uniform)];
  const kind = Array.from(day, () => ['east', 'west', 'north'][Math.floor(3 * uniform())]);
  const y = day.map(
    (i) => wave(i / n) + a[i] ** 2 + noise({ a: a[i], kind: kind[i] }, i, normal) / 2,
  );
  return { day, a, kind, y };
}

const white = (row, i, normal) => normal();
function remembering(rho) {
  let last = 0;
  return (row, i, normal) => (last = rho * last + Math.sqrt(1 - rho * rho) * normal());
}

const aboutNoise = ({ warnings }) =>
  warnings
    .filter(({ code }) => /^(noise|outliers)/.test(code))
    .map(({ code, message }) => `${code}: ${message}`)
    .join('\n');
const said = (table, options) => aboutNoise(gam(table, { y: 'y', terms: TERMS, ...options }));

describe("gam's checks of the noise", () => {
  itHoldsFor(SIZES, 'find correlation along a field', (n) => {
    const table = tableOf(n, remembering(0.8));
    assert.match(
      said(table, { terms: [{ smooth: 'day', knots: 40 }, 'a'] }),
      /^noise-correlated: .* time: 'day';/,
    );
    assert.equal(said(table, { correlation: 'ar1', time: 'day' }), '');
  });

  it('find it in shuffled rows, and where the curve has followed the noise', () => {
    const table = pick(tableOf(600, remembering(0.97)), shuffled(600));
    const fit = gam(table, { y: 'y', terms: TERMS });
    assert.ok(fit.df > 60);
    assert.match(aboutNoise(fit), /^noise-correlated: .* neighbours in 'day'/);
  });

  itHoldsFor(SIZES, 'find it in the order of the rows, when time is no term', (n) => {
    const table = tableOf(n, remembering(0.8));
    table.y = table.y.map((value, i) => value - wave(i / n));
    assert.match(said(table, { terms: ['a'] }), /^noise-correlated: .* neighbours in the table/);
    assert.equal(said(table, { terms: ['a'], correlation: 'ar1' }), '');
    assert.equal(said(pick(table, shuffled(n)), { terms: ['a'] }), '');
  });

  itHoldsFor(SIZES, 'name the field or the level along which it is uneven', (n) => {
    const alongA = tableOf(n, ({ a }, i, normal) => (0.2 + 2 * a) * normal());
    assert.match(said(alongA), /^noise-uneven: .* near 'a' = 0\.[789]\d* as near 'a' = 0\.[01]/);
    assert.equal(said(alongA, { variance: ['a'] }), '');
    assert.equal(said(alongA, { weights: alongA.a.map((a) => (0.2 + 2 * a) ** -2) }), '');
    const byKind = tableOf(n, ({ kind }, i, normal) => (kind === 'west' ? 12 : 1) * normal());
    assert.match(said(byKind), /large where 'kind' is 'west' as/);
    assert.match(said(byKind, { variance: ['a'] }), /large where 'kind' is 'west' as/);
    assert.equal(said(byKind, { variance: ['kind'] }), '');
  });

  it('give dates as dates', () => {
    const table = tableOf(600, (row, i, normal) => (i < 300 ? 1 : 4) * normal());
    table.day = Array.from(table.day, (i) => new Date(Date.UTC(2021, 0, 1 + i - 300)));
    assert.match(said(table), /near 'day' = 2021-\d\d-\d\dT\S+ as near 'day' = 2020-/);
    table.year = table.day.map((day) => new Date(Date.UTC(day.getUTCFullYear())));
    assert.match(said(table, { terms: ['a', { factor: 'year' }] }), /where 'year' is 2021-01-01T/);
  });

  itHoldsFor(SIZES, 'find a code for a missing value, in the sample or not', async (n) => {
    const table = tableOf(n, white);
    table.y[n / 2 + 100] = -999;
    const fit = gam(table, { y: 'y', terms: TERMS });
    assert.match(aboutNoise(fit), /^outliers: .* whose y is -999,/);
    assert.deepEqual((await gamAsync(table, { y: 'y', terms: TERMS })).warnings, fit.warnings);
    assert.match(aboutNoise(autoSpline(table.a, table.y)), /^outliers/);
    assert.match(said(table, { criterion: 'gcv' }), /'student' in place of criterion$/);
    assert.equal(said(table, { family: 'student' }), '');
  });

  it('take the word of a caller who has said what the noise is', () => {
    assert.equal(said(tableOf(600, remembering(0.5)), { correlation: 0 }), '');
    const uneven = tableOf(600, ({ a }, i, normal) => (0.2 + 2 * a) * normal());
    assert.equal(said(uneven, { variance: 'constant' }), '');
  });

  it('are silent on steps, on missed curves and without noise', () => {
    const stepped = tableOf(1000, ({ a }, i, normal) => (a > 0.5 ? 10 : 0) + normal());
    assert.equal(said(stepped), '');
    assert.equal(said(tableOf(1000, white), { terms: [{ linear: 'day' }, 'a'] }), '');
    assert.equal(
      said(
        tableOf(300, () => 0),
        {
          terms: [
            { smooth: 'day', knots: 12 },
            { smooth: 'a', knots: 8 },
          ],
        },
      ),
      '',
    );
  });

  it('take no step between the runs of the sample for outliers', () => {
    const table = tableOf(4900, (row, i, normal) => (i > 2450 ? 10 : 0) + normal() / 5);
    assert.doesNotMatch(said(table, { terms: ['day', { linear: 'a' }] }), /outliers/);
    assert.doesNotMatch(aboutNoise(autoSpline(table.day, table.y)), /outliers/);
  });

  it('blame no tied field for noise that grows down the table', () => {
    const table = tableOf(1000, (row, i, normal) => (1 + i / 200) * normal());
    table.y = table.y.map((value, i) => value - wave(i / 1000));
    table.coin = table.kind.map((kind) => Number(kind === 'east'));
    assert.equal(said(table, { terms: ['a', 'coin'] }), '');
  });

  it('raise a false alarm in under 3% of samples with plain noise', () => {
    const samples = quickOrLong(100, 600);
    let alarms = 0;
    for (let seed = 1; seed <= samples; seed++)
      if (said(tableOf([50, 200, 1000][seed % 3], white, seed))) alarms++;
    assert.ok(alarms < 0.03 * samples, `${alarms} alarms in ${samples} samples`);
  });

  it('says so if the noise is larger where a field is missing', () => {
    const { uniform, normal } = random(3);
    const x = column(1000, (i) => (i % 4 ? uniform() : NaN));
    const y = x.map((value) => (Number.isNaN(value) ? 4 : 1) * normal());
    const { warnings } = gam({ x, y }, { y: 'y', terms: ['x'], missing: 'model' });
    assert.match(
      warnings.find(({ code }) => code === 'noise-uneven').message,
      /large where 'x' is missing/,
    );
  });
});

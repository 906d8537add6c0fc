// The additive models in the background, by group, in streams and in accumulators.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import fc from 'fast-check';
import {
  accumulator,
  autoSpline,
  autoSplineAsync,
  fitGroups,
  fitGroupsAsync,
  gam,
  gamAsync,
  loadAccumulator,
} from 'smoothsplines';
import { assertClose, refused, warningCodes } from '../support/assertions.mjs';
import { grid } from '../support/data.mjs';
import { itLong, quickOrLong } from '../support/form.mjs';
import {
  assertSameGam,
  HOUR,
  KINDS,
  OUTCOMES,
  pick,
  shops,
  shuffled,
  slice,
  TERMS,
} from '../support/gam-data.mjs';
import { count, forAll } from '../support/properties.mjs';

const { native } = createRequire(import.meta.url)('../../dist/native.js');
const table = shops();
const assertSameBits = (fit, expected) =>
  assert.equal(fit.toJSON().checksum, expected.toJSON().checksum);
const chunksOf = (rows, size) =>
  async function* () {
    for (let first = 0; first < rows.y.length; first += size)
      yield slice(rows, first, first + size);
  };

describe('additive models on any threads and instruction set', () => {
  const usual = native.configure({});
  afterEach(() => native.configure({ simd: usual.simd, cpus: usual.threads }));
  const FEW = [{ smooth: 'a', knots: 8 }, { ...HOUR, knots: 6 }, { random: 'shop' }];
  let many;
  before(() => (many = shops(quickOrLong(70_000, 600_000))));

  for (const [name, options] of Object.entries(OUTCOMES)) {
    (/gaussian|binomial/.test(name) ? it : itLong)(
      `gives a ${name} fit the same bits on 1 or 3 threads, in the background and from a stream`,
      async () => {
        native.configure({ cpus: 3 });
        const all = { ...options, terms: FEW };
        const fit = gam(many, { ...all, threads: 1 });
        const shares = [];
        assertSameBits(gam(many, all), fit);
        assertSameBits(
          await gamAsync(many, { ...all, onProgress: (share) => shares.push(share) }),
          fit,
        );
        assertSameBits(await gamAsync(chunksOf(many, 30_011), all), fit);
        assert.ok(
          shares.at(-1) === 1 && shares.every((share, k) => k === 0 || share >= shares[k - 1]),
        );
      },
    );

    it(`gives the same ${name} fit on every instruction set`, () => {
      const terms = [{ tensor: ['a', 'b'] }, HOUR, 'kind', { random: 'shop' }];
      const [baseline, ...others] = ['baseline', 'avx2', 'avx512'].map((simd) => {
        native.configure({ simd });
        return [gam(table, { ...options, terms }), gam(table, { ...options, terms: ['a'] })];
      });
      for (const fits of others)
        fits.forEach((fit, k) => assertSameGam(fit, baseline[k], table, 1e-6));
    });
  }

  it('gives autoSpline the same bits in the background and from a stream', async () => {
    const fit = autoSpline(table, { x: 'a', y: 'y' });
    assertSameBits(await autoSplineAsync(table, { x: 'a', y: 'y' }), fit);
    assertSameBits(await autoSplineAsync(chunksOf(table, 77), { x: 'a', y: 'y' }), fit);
  });
});

describe('a stream of tables', () => {
  const options = { y: 'y', terms: TERMS };

  it('finds levels as they come, even in a field that starts out missing', async () => {
    const rows = { ...table, kind: table.kind.map((kind, i) => (i < 100 ? null : kind)) };
    assertSameBits(
      await gamAsync(chunksOf(rows, 50), { ...options, missing: 'omit' }),
      gam(rows, { ...options, missing: 'omit' }),
    );
  });

  it('must give the same rows each time', async () => {
    for (const [later, message] of [
      [slice(table, 1), /600 rows, and then 599/],
      [shops(601), /and then more/],
      [{ ...table, b: table.b.with(400, 0.5) }, /values of b differ/],
      [{ ...table, kind: table.kind.with(3, 'new') }, /kind has a level/],
    ]) {
      const tables = [table];
      await assert.rejects(
        gamAsync(() => chunksOf(tables.pop() ?? later, 100)(), options),
        refused('INPUT_CHANGED', message),
      );
    }
    const once = chunksOf(table, 100)();
    await assert.rejects(
      gamAsync(() => once, options),
      refused('INPUT_CHANGED'),
    );
  });

  it('passes on what goes wrong, and can be aborted while it waits', async () => {
    await assert.rejects(
      gamAsync(() => [], options),
      refused('NO_DATA'),
    );
    await assert.rejects(
      gamAsync(() => 7, options),
      refused('TYPE', /what the source returns/),
    );
    await assert.rejects(
      gamAsync(() => assert.fail('not called'), { ...options, family: 'nope' }),
      refused('OPTION', /family/),
    );
    await assert.rejects(
      gamAsync(() => Promise.reject(new Error('offline')), options),
      /offline/,
    );
    const bad = { ...table, a: Array.from(table.a).with(250, 'x') };
    await assert.rejects(
      gamAsync(chunksOf(bad, 100), options),
      refused('TYPE', /a\[50\].*starts at row 200/),
    );
    const controller = new AbortController();
    const stuck = gamAsync(() => new Promise(() => undefined), {
      ...options,
      signal: controller.signal,
    });
    controller.abort();
    await assert.rejects(stuck, { name: 'AbortError' });
  });
});

describe('additive models by group', () => {
  it('gives each group the fit of its own rows, and a failure spoils no other', async () => {
    const rows = { ...table, count: table.count.with(table.kind.indexOf('south'), -1) };
    const options = { ...OUTCOMES.poisson, terms: ['a', HOUR, { random: 'shop' }] };
    for (const { fits, errors } of [
      fitGroups('gam', rows, { ...options, group: 'kind' }),
      await fitGroupsAsync('gam', rows, { ...options, group: 'kind' }),
    ]) {
      assert.match(errors.get('south').message, /count\[2\] must be at least 0/);
      for (const kind of KINDS.slice(0, 2)) {
        const own = gam(
          pick(
            rows,
            [...rows.kind.keys()].filter((i) => rows.kind[i] === kind),
          ),
          options,
        );
        assertSameBits(fits.get(kind), own);
        assert.deepEqual(fits.get(kind).residuals(), own.residuals());
      }
    }
  });

  it('takes autoSpline as columns or as a table', () => {
    const east = (values) => values.filter((_, i) => table.kind[i] === 'east');
    const expected = autoSpline(east(table.a), east(table.y), { quantile: 0.9 }).predict(grid(9));
    for (const { fits } of [
      fitGroups('autoSpline', table.a, table.y, table.kind, { quantile: 0.9 }),
      fitGroups('autoSpline', table, { x: 'a', y: 'y', group: 'kind', quantile: 0.9 }),
    ])
      assert.deepEqual(fits.get('east').predict(grid(9)), expected);
  });
});

describe('an accumulator of gam', () => {
  const [a, b] = ['a', 'b'].map((smooth) => ({ smooth, knots: grid(7) }));
  const hour = { ...HOUR, knots: grid(6, 0, 24) };
  const MODELS = [
    [a],
    [hour],
    [a, { linear: 'when' }, { random: 'shop' }, { ...b, by: 'kind' }],
    [{ random: 'kind' }, { tensor: [a, hour] }, { random: 'shop' }, { linear: 'b' }],
    [a, b, { interaction: [a, b] }, { factor: 'kind' }],
  ];
  const rows = {
    ...table,
    when: table.t.map((t) => 1.7e12 + 1e3 * t),
    y: table.y.map((v, i) => 1e4 + v + table.a[i] * table.b[i] ** 3),
  };

  it('gives the one-call fit for any split, merged in any order, saved or not', () => {
    const drawn = {
      terms: fc.constantFrom(...MODELS),
      cuts: fc.array(count(0, 600), { maxLength: 6 }),
      seed: count(1, 99),
      weighted: fc.boolean(),
      criterion: fc.constantFrom('reml', 'gcv'),
    };
    forAll(150, drawn, ({ terms, cuts, seed, weighted, criterion }) => {
      const options = { y: 'y', terms, ...(weighted && { weights: 'w', offset: 'c' }) };
      // Sorted by shop, so that the chunks see different levels.
      const ordered = pick(
        rows,
        shuffled(600, seed).sort((i, j) => rows.shop[i] - rows.shop[j]),
      );
      const ends = [0, ...cuts.toSorted((i, j) => i - j), 600];
      const parts = ends
        .slice(1)
        .map((end, k) => accumulator('gam', options).add(slice(ordered, ends[k], end)));
      const total = shuffled(parts.length, seed)
        .map((k) => (k % 2 ? loadAccumulator(JSON.stringify(parts[k])) : parts[k]))
        .reduce((sums, part) => sums.merge(part));
      const [fit, expected] = [total.fit({ criterion }), gam(rows, { ...options, criterion })];
      assertSameGam(fit, expected, rows, 1e-8);
      assertClose(
        fit.predict(rows, { terms: [fit.terms.at(-1).name] }),
        expected.predict(rows, { terms: [fit.terms.at(-1).name] }),
        1e-6,
      );
    });
  });

  it('spaces a count of knots over a range, and takes a stream', async () => {
    const sums = await accumulator('gam', {
      y: 'y',
      terms: [{ smooth: 'a', range: [0, 1], knots: 7 }],
      missing: 'omit',
    }).addAll(chunksOf(table, 99)());
    const fit = sums.add({ a: [null, 0.5], y: [1, NaN] }).fit();
    assertSameGam(fit, gam(table, { y: 'y', terms: [a] }), table, 1e-8);
    assert.deepEqual([sums.n, sums.omitted.missing, warningCodes(fit)], [600, 2, ['rows-omitted']]);
  });

  it('refuses what sums cannot do, and loses nothing', () => {
    assert.throws(
      () => accumulator('gam', { y: 'y', terms: ['a'] }),
      refused('OPTION', /'a' must have a range/),
    );
    assert.throws(
      () => accumulator('gam', { y: 'y', terms: [a], family: 'poisson' }),
      refused('OPTION', /gamAsync/),
    );
    const sums = accumulator('gam', { y: 'y', terms: [hour, { factor: 'kind' }] });
    assert.throws(() => sums.fit(), refused('NO_DATA'));
    const before = sums.add(table).toJSON();
    assert.throws(
      () => sums.add({ y: [1], hour: [25], kind: ['new'] }),
      refused('RANGE', /hour\[0\]/),
    );
    const ids = Array.from({ length: 3995 }, (_, i) => `id ${i}`);
    assert.throws(
      () => sums.add({ y: ids.map(() => 1), hour: ids.map(() => 1), kind: ids }),
      refused('LIMIT'),
    );
    assert.throws(
      () =>
        sums.merge(
          accumulator('gam', { y: 'y', terms: [{ ...hour, knots: 9 }, { factor: 'kind' }] }),
        ),
      refused('MISMATCH', /terms\[0\]/),
    );
    assert.throws(() => sums.merge(accumulator('ordSpline')), refused('TYPE'));
    assert.deepEqual(sums.toJSON(), before);
  });
});

// Offsets, rare values, and held-out rows that a family could refuse.
import assert from 'node:assert/strict';
import { autoGam, crossValidate, gam } from 'smoothsplines';
import { assertBetween, assertClose, refused } from '../support/assertions.mjs';
import { column, random } from '../support/data.mjs';
import { samplers } from '../support/gam-data.mjs';

describe('autoGam on an awkward table', () => {
  const draws = (seed, n) => {
    const drawn = samplers(random(seed));
    return { ...drawn, x: column(n, drawn.uniform) };
  };

  for (const size of [1, 100])
    it(`adds an offset of about ${size} that is in y's units`, () => {
      const { x, normal } = draws(1, 400);
      const o = x.map(() => size * Math.exp(0.8 * normal()));
      const y = x.map((value, i) => o[i] + size * (1 + value + 0.1 * normal()));
      const fit = autoGam({ x, o, y }, { y: 'y', offset: 'o' });
      assert.equal(fit.link, 'identity');
      assertClose([fit.rmse], [0.1 * size], 0.1);
    });

  for (const least of [20, 100])
    it(`multiplies by an exposure of ${least} and more, whose log is the offset`, () => {
      const { x, uniform, poisson } = draws(2, 400);
      const o = x.map(() => Math.log(least + 30 * uniform()));
      const table = { x, o, y: x.map((value, i) => poisson(Math.exp(o[i] + value / 2))) };
      const plain = gam(table, { y: 'y', offset: 'o', family: 'poisson', terms: ['x'] });
      assertClose(autoGam(table, { y: 'y', offset: 'o' }).fitted(), plain.fitted(), 0.02);
    });

  it('finds a field that differs only in rows which its sample lacks', () => {
    const { x, normal } = draws(3, 60_000);
    for (const first of [1001, 1002, 1003]) {
      const sale = x.map((_, i) => Number(i === first || i === 30 * first));
      const y = x.map((value, i) => value + 500 * sale[i] + 0.1 * normal());
      assertBetween(autoGam({ x, sale, y }, { y: 'y' }).rmse, 0, 0.11);
    }
  });

  it('takes -1 and 1 as no and yes', () => {
    const { x, uniform } = draws(4, 200);
    const table = { x, y: x.map((value) => (uniform() < value ? 1 : -1)) };
    const fit = autoGam(table, { y: 'y', family: 'binomial' });
    assertBetween(fit.predict({ x: 0.9 }), 0.7, 1);
  });

  it('is cross-validated with a family that takes the one 0, wherever it falls', () => {
    const { x, normal } = draws(5, 300);
    const y = x.map((value, i) => (i === 17 ? 0 : Math.exp(2 * value + 0.5 * normal())));
    for (let seed = 1; seed <= 8; seed++)
      assert.equal(crossValidate('autoGam', { x, y }, { y: 'y', seed }).n, 300);
  });

  it('names the family for yes or no, and the await that is missing', () => {
    const table = { x: [1, 2, 3], y: [true, false, true] };
    assert.throws(
      () => gam(table, { y: 'y', terms: [] }),
      refused('TYPE', /^y\[0\] must be .*family: 'binomial'.*got true/),
    );
    assert.throws(() => autoGam(Promise.resolve(table), { y: 'y' }), refused('TYPE', /Await/));
  });
});

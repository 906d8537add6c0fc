// On many rows, automatic knots are chosen from one pass on finer ones.
import assert from 'node:assert/strict';
import { gam } from 'smoothsplines';
import { assertBetween, assertClose } from '../support/assertions.mjs';
import { column, random, wave } from '../support/data.mjs';
import { mean } from '../support/gam-data.mjs';

describe('knots that grow on many rows', () => {
  const n = 140_000;
  const { uniform, normal } = random(7);
  const [a, b, c, w] = [0, 1, 2, 3].map(() => column(n, uniform));
  const g = Int32Array.from(a, () => 9 * uniform());
  const y = a.map((_, i) => wave(5 * a[i]) + wave(4 * b[i]) + c[i] * a[i] + g[i] / 9 + normal());
  const table = { a, b, c, w, g, y, gappy: a.map((value, i) => (i % 50 ? value : NaN)) };
  const periodic = { smooth: 'b', type: 'periodic', range: [0, 1] };

  for (const [name, terms, options] of [
    ['a periodic curve and a line', [{ smooth: 'a' }, periodic, { linear: 'c' }]],
    [
      'random levels and weights',
      [{ random: 'g' }, { smooth: 'a' }, { smooth: 'b' }],
      { weights: 'w' },
    ],
    [
      'missing values and a factor',
      [{ smooth: 'gappy' }, { smooth: 'b' }, { factor: 'g' }],
      { missing: 'model' },
    ],
    [
      'ranks and a numeric by',
      [{ smooth: 'a', transform: 'rank' }, periodic, { smooth: 'w', by: 'c', knots: 5 }],
    ],
  ])
    it(`give the fit on the knots that they end with, from fewer passes: ${name}`, () => {
      const grown = gam(table, { y: 'y', terms, ...options });
      const { refits } = grown.summary();
      assert.ok(grown.terms.some(({ knots }) => knots?.length > 16));
      assert.ok(grown.iterations <= refits.length, `${grown.iterations} passes for ${refits}`);
      const held = terms.map((term, j) => {
        const { knots, lambda } = grown.terms[j];
        return {
          ...term,
          ...(knots && { knots }),
          ...(lambda.length > 0 && { lambda: [...lambda] }),
        };
      });
      const plain = gam(table, { y: 'y', terms: held, ...options });
      assertClose(grown.fitted(), plain.fitted(), 1e-7);
      assertClose([grown.df, grown.deviance], [plain.df, plain.deviance], 1e-7);
      assertClose(
        grown.terms.map(({ importance }) => importance),
        plain.terms.map(({ importance }) => importance),
        1e-7,
      );
    });

  for (const [cycles, height] of [
    [10, 0.06],
    [25, 0.1],
  ])
    it(`find ${cycles} waves that are too faint for a sample to show`, () => {
      const faint = (x) => height * wave(cycles * x);
      const y = a.map((x, i) => faint(x) + b[i] + normal());
      const found = gam({ a, b, y }, { y: 'y', terms: ['a', 'b'] }).predict({ a: c, b: 0 });
      const missed = mean(found.map((value, i) => (value - faint(c[i])) ** 2));
      assertBetween(missed / (height ** 2 / 2), 0, 0.3, 'the share of the waves that is missed');
    });
});

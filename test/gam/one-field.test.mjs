// Terms and margins that read the same field, as a trend and its cycles do.
import { gam } from 'smoothsplines';
import { assertBetween, assertClose } from '../support/assertions.mjs';
import { column, random, wave } from '../support/data.mjs';

describe('several functions of one field', () => {
  const { uniform, normal } = random(1);
  const x = column(2000, () => 1 + 9 * uniform());
  const table = { x, y: x.map((value) => value * wave(value / 2) + value ** 2 + 0.1 * normal()) };
  const cycle = { cycle: 'x', period: 2, knots: 8 };
  const trend = { smooth: 'x', knots: 6 };

  for (const terms of [
    [{ tensor: [trend, cycle] }],
    [trend, cycle, { interaction: [trend, cycle] }],
    [{ tensor: [cycle, { ...cycle, period: 3 }] }],
  ])
    it(`have the derivatives of their product: ${JSON.stringify(terms.at(-1))}`, () => {
      const fit = gam(table, { y: 'y', terms });
      const at = column(9, (i) => 1.37 + i);
      for (const order of [1, 2]) {
        const [low, high] = [-1e-5, 1e-5].map((step) =>
          fit.predict({ x: at.map((value) => value + step) }, { derivative: { x: order - 1 } }),
        );
        const slopes = high.map((value, i) => (value - low[i]) / 2e-5);
        assertClose(fit.predict({ x: at }, { derivative: { x: order } }), slopes, 1e-6);
      }
    });

  it('have an effect along that one field', () => {
    const fit = gam(table, { y: 'y', terms: [{ tensor: [trend, cycle] }] });
    const effect = fit.effect(fit.terms[0].name);
    assertBetween(effect.x.at(-1) - effect.x[0], 8.9, 9);
    assertClose(effect.fit, fit.predict({ x: effect.x }), 1e-9);
  });

  const assertAsFromACopy = (t, y, options) => {
    const [one, two] = ['t', 'copy'].map((field) =>
      gam({ t, copy: t, y }, { y: 'y', terms: ['t', { cycle: field, period: 1 }], ...options }),
    );
    assertClose(one.fitted(), two.fitted(), 1e-8);
  };

  it("get their knots as from two fields, where a day's rows share noise", () => {
    const t = column(24 * 1000, (i) => (i + uniform()) / 24);
    const shared = column(1000, normal);
    const peak = (value) => 3 * Math.exp(-((((value % 1) - 0.4) / 0.02) ** 2));
    assertAsFromACopy(
      t,
      t.map((value) => peak(value) + wave(value / 250) + shared[value | 0] / 2 + normal() / 5),
    );
  });

  it('get their quantile as from two fields, where the spread cycles', () => {
    const t = column(4000, (i) => (i + uniform()) / 100);
    assertAsFromACopy(
      t,
      t.map((value) => value / 100 + Math.exp(1.2 * wave(value)) * normal()),
      { quantile: 0.9 },
    );
  });
});

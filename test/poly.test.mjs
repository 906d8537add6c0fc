import assert from 'node:assert/strict';
import fc from 'fast-check';
import { basisPoly, bigSpline, penaltyPoly } from 'smoothsplines';
import { assertClose, refused } from './support/assertions.mjs';
import { grid, random, wave } from './support/data.mjs';
import { dot, plainFit, rowsOf, table } from './support/plain.mjs';
import { count, forAll } from './support/properties.mjs';

const x = grid(101);
const knots = grid(20, 0, 0.95);

describe('basisPoly and penaltyPoly', () => {
  it("give one curve in the standard and the ridge form, which is bigSpline's", () => {
    const { normal } = random(0);
    const y = x.map((u) => 1 + 2 * u + wave(u) + 0.5 * normal());
    const kernel = penaltyPoly(knots, { range: [0, 1] });
    const [standard, ridge] = [false, true].map((ridge) => {
      const design = rowsOf(basisPoly(x, knots, { intercept: true, ridge }));
      const entry = (i, j) =>
        Math.min(i, j) < 2 ? 0 : ridge ? Number(i === j) : kernel.at(i - 2, j - 2);
      const model = {
        basis: (i) => design[i],
        penalty: table(design[0].length, design[0].length, entry),
      };
      return Array.from(
        x.keys(),
        plainFit(
          model,
          x.keys(),
          y,
          x.map(() => 1),
          101e-5,
        ).predict,
      );
    });
    assertClose(ridge, standard, 1e-8);
    assertClose(bigSpline(x, y, { knots, lambda: 1e-5, rounding: false }).fitted(), standard, 1e-8);
  });

  const forms = {
    order: count(1, 3),
    form: fc.constantFrom({}, { periodic: true }, { bernoulli: false }),
    rescale: fc.boolean(),
  };

  it("differentiate in x's own units", () => {
    forAll(40, forms, ({ order, form, rescale }) => {
      const basis = (shift, derivative) =>
        basisPoly(
          grid(9, 2.13, 6.9).map((u) => u + shift),
          [2.5, 4, 6],
          { ...form, order, rescale, derivative, range: [2, 7] },
        ).data;
      for (let derivative = 1; derivative <= Math.min(order, 2); derivative++) {
        const [left, right] = [-1e-5, 1e-5].map((shift) => basis(shift, derivative - 1));
        assertClose(
          basis(0, derivative),
          right.map((value, i) => (value - left[i]) / 2e-5),
          1e-7,
        );
      }
    });
  });

  it('have a penalty that is the integrated square of the derivative', () => {
    forAll(20, { ...forms, order: count(1, 2) }, ({ order, form }) => {
      const options = { ...form, order, range: [0, 1] };
      const midpoints = grid(4000, 1 / 8000, 1 - 1 / 8000);
      const basis = basisPoly(midpoints, [0.1, 0.45, 0.8], { ...options, derivative: order });
      const kernel = (j) => basis.column(basis.columns - 3 + j);
      const integrals = table(3, 3, (i, j) => dot(kernel(i), kernel(j)) / 4000);
      assertClose(penaltyPoly([0.1, 0.45, 0.8], options).data, integrals.flat(), 1e-5);
    });
  });

  it('refuse a derivative above the order, a periodic classic kernel and an index outside', () => {
    assert.throws(
      () => basisPoly(x, knots, { order: 1, derivative: 2 }),
      refused('RANGE', /derivative/),
    );
    assert.throws(
      () => penaltyPoly(knots, { periodic: true, bernoulli: false }),
      refused('OPTION', /contradict/),
    );
    assert.throws(() => penaltyPoly(knots).at(20, 0), refused('RANGE', /^i must/));
  });
});

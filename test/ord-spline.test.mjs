import assert from 'node:assert/strict';
import fc from 'fast-check';
import { ordSpline } from 'smoothsplines';
import { assertClose, refused } from './support/assertions.mjs';
import { sine } from './support/data.mjs';
import { count, forAll } from './support/properties.mjs';
import { GRADES } from './support/samples.mjs';

const { x, y } = sine(300);
const ranks = x.map((u) => Math.floor(u * 5));
const grades = Array.from(ranks, (rank) => GRADES[rank]);

function poolAdjacentViolators(values, weights) {
  const blocks = [];
  values.forEach((value, i) => {
    const block = { sum: value * weights[i], weight: weights[i], size: 1 };
    while (blocks.length > 0 && blocks.at(-1).sum / blocks.at(-1).weight > block.sum / block.weight)
      for (const [name, amount] of Object.entries(blocks.pop())) block[name] += amount;
    blocks.push(block);
  });
  return blocks.flatMap(({ sum, weight, size }) => Array(size).fill(sum / weight));
}

describe('ordSpline', () => {
  it('takes strings in the order of `levels`, and needs that order', () => {
    const fit = ordSpline(grades, y, { levels: GRADES, knots: ['best', 'poor', 'good'] });
    assert.deepEqual(fit.levels, GRADES);
    assert.deepEqual(fit.knots, ['poor', 'good', 'best']);
    assertClose(
      fit.predict(GRADES),
      ordSpline(ranks, y, { knots: [0, 2, 4] }).predict([0, 1, 2, 3, 4]),
      1e-12,
    );
    assert.throws(() => ordSpline(grades, y), refused('OPTION', /levels must give the order/));
  });

  it('refuses an unknown level, in fitting and in predicting', () => {
    assert.throws(
      () => ordSpline(grades.with(4, 'meh'), y, { levels: GRADES }),
      refused('LEVEL', /x\[4\].*'meh'/),
    );
    assert.throws(() => ordSpline(ranks, y).predict([1, 1.5]), refused('LEVEL', /x\[1\].*1.5/));
  });

  it('puts a declared level without rows half-way between its neighbours', () => {
    const fit = ordSpline(grades, y, { levels: GRADES.toSpliced(2, 0, 'so-so') });
    assertClose(fit.predict('so-so'), (fit.predict('fair') + fit.predict('good')) / 2, 1e-12);
  });

  it('is isotonic regression when monotone and unpenalised', () => {
    forAll(
      100,
      { seed: fc.nat(), levels: count(2, 50), sign: fc.constantFrom(1, -1) },
      ({ seed, levels, sign }) => {
        const data = sine(200, { seed, noise: 1 });
        const monotone = sign > 0 ? 'increasing' : 'decreasing';
        const { cells } = ordSpline(
          data.x.map((u) => Math.floor(u * levels)),
          data.y,
          { weights: data.weights, monotone, lambda: 0 },
        );
        const expected = poolAdjacentViolators(
          cells.y.map((value) => sign * value),
          cells.weight,
        );
        assertClose(
          cells.fitted.map((value) => sign * value),
          expected,
          1e-9,
        );
      },
    );
  });
});

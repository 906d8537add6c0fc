// What a forecast's picture leaves out.
import assert from 'node:assert/strict';
import { autoGam } from 'smoothsplines';
import { toSvg } from 'smoothsplines/plot';
import { assertBetween } from './support/assertions.mjs';
import { column, random } from './support/data.mjs';
import { assertSound, headingOf, panelsOf, partsOf, pointsOf, valuesOf } from './support/svg.mjs';

describe("a forecast's picture", () => {
  const { normal } = random(1);
  const [t, y] = [column(160, (i) => i), column(160, () => 10 + normal())];
  const options = { y: 'y', time: 't' };
  const pointsIn = (svg) =>
    partsOf(svg, 'curves').flatMap((curve) => valuesOf(svg, pointsOf(curve)));

  it('has only the rows that were fitted', () => {
    const table = { t, y: y.map((value, i) => (i === 150 ? -9999 : i % 2 ? NaN : value)) };
    const fit = autoGam(table, { ...options, weights: t.map((i) => Number(i !== 150)) });
    const points = pointsIn(toSvg(fit, { forecast: 30 }));
    assertBetween(points.filter(([at]) => at < 158.5).length, 70, 80);
    for (const [, value] of points) assertBetween(value, 5, 15);
  });

  for (const xRange of [
    [20, 100],
    [100, 170],
    [170, 180],
  ])
    it(`stays within an xRange of ${xRange}`, () => {
      const svg = toSvg(autoGam({ t, y }, options), { forecast: 30, xRange });
      assertSound(svg);
      assertBetween(pointsIn(svg).length, 2, 100);
      for (const [at] of pointsIn(svg)) assertBetween(at, xRange[0] - 0.1, xRange[1] + 0.1);
    });

  it('says how many panels it had room for', () => {
    const table = { t: t.map((i) => i >> 3), shop: Array.from(t, (i) => `s${i % 8}`), y };
    const fit = autoGam(table, { ...options, series: 'shop' });
    const svg = toSvg(fit, { forecast: 3, width: 400, height: 300 });
    assert.match(headingOf(svg), new RegExp(`${panelsOf(svg).length} of 8`));
  });
});

// Series that are skewed, sparse, weighted or offset, and several that differ in height.
import assert from 'node:assert/strict';
import { autoGam, crossValidate, loadFit } from 'smoothsplines';
import { assertBetween, assertClose } from '../support/assertions.mjs';
import { DAY, daysFrom } from '../support/auto-data.mjs';
import { column, random, wave } from '../support/data.mjs';
import { mean, samplers } from '../support/gam-data.mjs';

const options = { y: 'y', time: 'date' };
const seriesOf = (length, valueAt) => ({
  date: daysFrom('2020-01-01', length),
  y: column(length, valueAt),
});

describe('a forecast of an awkward series', () => {
  for (const [name, truth, draw] of [
    ['amounts', 100, ({ gamma }) => 100 * gamma(1)],
    ['rare orders', 2.5, ({ uniform }) => (uniform() < 0.1 ? 50 * uniform() : 0)],
    ['yes or no', 0.3, ({ uniform }) => Number(uniform() < 0.3)],
  ])
    it(`is of the mean, and not of the bulk: ${name}`, () => {
      const forecasts = column(24, (seed) => {
        const draws = samplers(random(seed + 1));
        const fit = autoGam(
          seriesOf(400, () => draw(draws)),
          options,
        );
        return mean(fit.forecast(14).fit);
      });
      assertBetween(mean(forecasts) / truth, 0.8, 1.25);
    });

  it('keeps that when it is saved', () => {
    const { gamma } = samplers(random(1));
    const fit = autoGam(
      seriesOf(400, () => gamma(1)),
      options,
    );
    assert.deepEqual(loadFit(JSON.stringify(fit)).forecast(5), fit.forecast(5));
  });

  it('does not follow rows that have next to no weight', () => {
    const { normal } = random(2);
    const table = seriesOf(200, (i) => (i < 185 ? normal() : 50));
    const w = column(200, (i) => (i < 185 ? 1 : 1e-9));
    const { fit } = autoGam({ ...table, w }, { ...options, weights: 'w' }).forecast(1);
    assertBetween(fit[0], -1, 1);
  });

  it('takes two numbers for numbers, and gives yes or no no coverage', () => {
    const stepped = seriesOf(60, (i) => (i < 30 ? 10 : 12));
    assertClose(autoGam(stepped, options).forecast(1).fit, [12], 0.01);
    const { uniform } = random(3);
    const flags = {
      date: daysFrom('2020-01-01', 200),
      y: Array.from(column(200, uniform), (u) => u < 0.4),
    };
    assert.equal(crossValidate('autoGam', flags, options).coverage, NaN);
  });

  it('takes an offset for the log of an exposure, where it is one', () => {
    const { uniform, normal } = random(4);
    const exposure = column(300, () => 100 + 900 * uniform());
    const table = seriesOf(300, (i) => 2 * exposure[i] * Math.exp(0.05 * normal()));
    const fit = autoGam({ ...table, o: exposure.map(Math.log) }, { ...options, offset: 'o' });
    assertClose(
      fit.forecast({ date: [new Date('2020-11-01')], o: Math.log(500) }).fit,
      [1000],
      0.05,
    );
  });

  it('follows a predictor that drifts beyond all its past', () => {
    const { normal } = random(5);
    const customers = column(200, (i) => 100 + i + 8 * normal());
    const table = { ...seriesOf(200, (i) => 3 * customers[i] + normal()), customers };
    const { fit } = autoGam(table, options).forecast({
      date: [new Date('2020-09-01')],
      customers: 360,
    });
    assertClose(fit, [1080], 0.03);
  });

  it('keeps the clock times of two shifts a day across a change of the clocks', () => {
    const { normal } = random(6);
    const date = daysFrom('2024-02-15T07:00Z', 80, DAY / 2);
    const y = column(80, (i) => 5 * (i % 2) + normal());
    const { time } = autoGam({ date, y }, { ...options, timeZone: 'Europe/Berlin' }).forecast(14);
    assert.deepEqual(
      Array.from(time.slice(-5, -2), (value) => new Date(value).toISOString()),
      ['2024-03-30T19:00:00.000Z', '2024-03-31T06:00:00.000Z', '2024-03-31T18:00:00.000Z'],
    );
  });

  describe('of several, each with its own height and cycle', () => {
    const { normal } = random(7);
    const date = daysFrom('2020-01-01', 300).flatMap((day) => [day, day, day]);
    const shop = date.map((_, i) => 'abc'[i % 3]);
    const y = date.map(
      (day, i) => 500 * (i % 3) - 400 + 5 * wave(day / DAY / 7 + i / 3) + normal(),
    );
    const fit = autoGam({ date, shop, y }, { ...options, series: 'shop' });

    it('has a band as wide as the noise', () => {
      const { lower, upper } = fit.forecast(7);
      upper.forEach((value, i) => assertBetween(value - lower[i], 3, 6));
    });

    it('takes a single value for a column', () => {
      const date = daysFrom('2020-11-01', 2);
      assert.deepEqual(fit.forecast({ date, shop: 'b' }), fit.forecast({ date, shop: ['b', 'b'] }));
    });
  });
});

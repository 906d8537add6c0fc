import assert from 'node:assert/strict';
import * as arrow from 'apache-arrow';
import {
  autoSpline,
  bigSpline,
  bigTps,
  fitGroups,
  gam,
  loadFit,
  ordSpline,
  smoothSpline,
} from 'smoothsplines';
import { toSvg } from 'smoothsplines/plot';
import { assertClose, refused } from './support/assertions.mjs';
import { sine, surface } from './support/data.mjs';
import {
  assertSound,
  dotsOf,
  headingOf,
  numberIn,
  panelsOf,
  partsOf,
  pointsOf,
  textsOf,
  valuesOf,
} from './support/svg.mjs';

const { x, y } = sine(300);

describe('a date axis', () => {
  const times = x.map((at) => Math.round(Date.UTC(2019, 11) + at * 5.2 * 365 * 86_400_000));
  const dates = Array.from(times, (time) => new Date(time));
  const years = ['2020', '2021', '2022', '2023', '2024', '2025'];

  for (const fitter of [bigSpline, smoothSpline, bigTps, autoSpline]) {
    it(`comes unasked for the dates of ${fitter.name}, even once saved`, () => {
      const stamps = arrow.vectorFromArray([...times], new arrow.TimestampMillisecond());
      for (const fit of [fitter(dates, y), fitter(stamps, y)]) {
        for (const each of [fit, loadFit(JSON.stringify(fit))])
          assert.deepEqual(textsOf(toSvg(each, { width: 600 }), 'x-axis'), years);
        assert.match(textsOf(toSvg(fit, { xType: 'number' }), 'x-axis')[0], /^1\.\d+T$/);
      }
      assert.match(textsOf(toSvg(fitter(times, y)), 'x-axis')[0], /^1\.\d+T$/);
    });
  }

  it("comes for groups, terms, and a surface's second column", () => {
    const { fits } = fitGroups(
      'bigSpline',
      dates,
      y,
      x.map((_, i) => i % 2),
    );
    assert.deepEqual(textsOf(toSvg(fits, { width: 640 }), 'x-axis'), years);
    const other = x.map((_, i) => i % 17);
    const model = gam({ dates, other, y }, { y: 'y', terms: ['dates', 'other'] });
    assert.deepEqual(textsOf(toSvg(model, { term: 'dates', width: 600 }), 'x-axis'), years);
    const plate = bigTps([other.map((at) => at * 1e10), dates], y);
    assert.deepEqual(plate.dateColumns, [1]);
    assert.deepEqual(textsOf(toSvg(plate), 'y-axis'), years);
  });
});

describe('a log axis', () => {
  const sizes = x.map((at) => 10 ** (4 * at));
  const costs = y.map((value, i) => sizes[i] * Math.exp(value));
  const fit = autoSpline(sizes, costs, { family: 'gamma', knots: 8 });
  /** With each label replaced by its logarithm, the plot reads as a plain one. */
  const inLogs = (svg) =>
    svg.replace(/>([\d,.]+)<\/text>/g, (_, label) => `>${Math.log10(numberIn(label))}</text>`);

  it('places the rows and the curve', () => {
    const svg = toSvg(fit, { xScale: 'log', yScale: 'log' });
    assertSound(svg);
    assert.deepEqual(textsOf(svg, 'labels'), ['log scale', 'log scale']);
    assertClose(
      dotsOf(inLogs(svg)).flat(),
      Array.from(sizes, (size, i) => [size, costs[i]].map(Math.log10)).flat(),
      0.005,
    );
    const curve = valuesOf(inLogs(svg), pointsOf(partsOf(svg, 'curves')[0]));
    assertClose(
      curve.map(([, value]) => value),
      curve.map(([at]) => Math.log10(fit.predict(10 ** at))),
      0.005,
    );
  });

  it('counts the rows that it cannot place, and refuses what it cannot draw', () => {
    const plain = bigSpline(x, y);
    const svg = toSvg(plain, { yScale: 'log' });
    assertSound(svg);
    assert.match(
      headingOf(svg),
      new RegExp(`${y.filter((value) => value <= 0).length} rows beyond`),
    );
    assert.throws(
      () => toSvg(plain, { xScale: 'log', xRange: [0, 1] }),
      refused('RANGE', /xRange must be above 0/),
    );
    assert.throws(
      () =>
        toSvg(
          bigSpline(
            x.map((at) => -at),
            y,
          ),
          { xScale: 'log' },
        ),
      refused('RANGE', /xScale/),
    );
    assert.throws(() => toSvg(plain, { xScale: 'log', xType: 'date' }), refused('OPTION', /dates/));
  });
});

describe('large numbers', () => {
  it('read as millions and billions, on both axes and among levels', () => {
    const svg = toSvg(
      bigSpline(
        x.map((at) => 3e8 * at),
        y.map((value) => 2e9 * value),
      ),
    );
    assert.deepEqual(textsOf(svg, 'x-axis').slice(1, 3), ['50M', '100M']);
    assert.ok(textsOf(svg, 'y-axis').includes('−2B'));
    const steps = toSvg(
      ordSpline(
        x.map((_, i) => [3e8, 5e8, 2e9][i % 3]),
        y,
      ),
    );
    assert.deepEqual(textsOf(steps, 'x-axis'), ['300M', '500M', '2B']);
  });
});

describe('a surface', () => {
  const data = surface(1500);
  const outside = (_, i) => Math.hypot(data.x[0][i] - 0.5, data.x[1][i] - 0.5) > 0.3;
  const ring = bigTps(
    data.x.map((column) => column.filter(outside)),
    data.y.filter(outside),
    { knots: 40 },
  );
  const nearestToCentre = (svg) =>
    Math.min(
      ...valuesOf(svg, partsOf(svg, 'contours').flatMap(pointsOf)).map(([a, b]) =>
        Math.hypot(a - 0.5, b - 0.5),
      ),
    );

  it('is blank far from its sites, unless told otherwise', () => {
    const svg = toSvg(ring);
    assertSound(svg);
    assert.match(headingOf(svg), /blank far from the data/);
    assert.ok(nearestToCentre(svg) > 0.2 && nearestToCentre(svg) < 0.3);
    assert.ok(nearestToCentre(toSvg(ring, { blank: false })) < 0.1);
  });

  it('has at least two ticks on a short axis', () => {
    const svg = toSvg(ring, { width: 240, height: 200 });
    for (const axis of ['x-axis', 'y-axis']) assert.ok(textsOf(svg, axis).length >= 2, axis);
  });

  it('bridges the steps of a field with few values', () => {
    const days = data.x[0].map((at) => Math.floor(5 * at));
    assert.doesNotMatch(
      headingOf(toSvg(bigTps([days, data.x[1]], data.y, { knots: 20 }))),
      /blank/,
    );
  });
});

describe('many groups', () => {
  const keys = Array.from(x, (_, i) => `<${i % 12}>`);
  const { fits } = fitGroups(
    'bigSpline',
    x,
    y.map((value, i) => value + (i % 12) / 4),
    keys,
    { df: 4 },
  );

  it('get a panel each, with its own rows, on shared axes', () => {
    const svg = toSvg(fits);
    assertSound(svg);
    assert.deepEqual(textsOf(svg, 'panel-title'), [...fits.keys()]);
    const panels = panelsOf(svg);
    [...fits.values()].forEach((fit, i) => {
      assertClose(
        dotsOf(panels[i]).map(([, value]) => value),
        fit.data.y,
        0.01,
      );
      assert.deepEqual(textsOf(panels[i], 'y-axis'), textsOf(panels[0], 'y-axis'));
    });
  });

  it('share a frame on request, or where there is no room', () => {
    for (const options of [{ layout: 'overlay' }, { width: 240, height: 160 }])
      assert.equal(panelsOf(toSvg(fits, options)).length, 0);
  });

  it('stay small, and say how many are left out', () => {
    const many = sine(5000);
    const rough = smoothSpline(many.x, many.y, { df: 100 });
    const svg = toSvg(
      new Map(Array.from({ length: 200 }, (_, i) => [`${'W'.repeat(50)}${i}`, rough])),
    );
    assertSound(svg);
    assert.match(headingOf(svg), /first 60 of 200 groups/);
  });
});

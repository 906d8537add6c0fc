import assert from 'node:assert/strict';
import {
  accumulator,
  bigSpline,
  bigTps,
  fitGroups,
  loadFit,
  ordSpline,
  smoothSpline,
} from 'smoothsplines';
import { toSvg } from 'smoothsplines/plot';
import { assertBetween, assertClose } from './support/assertions.mjs';
import { column, sine, surface, wave } from './support/data.mjs';
import {
  assertSound,
  dotsOf,
  headingOf,
  numberIn,
  partsOf,
  pointsOf,
  scaleOf,
  textsOf,
  valuesOf,
} from './support/svg.mjs';

const { x, y } = sine(300);
const fit = bigSpline(x, y);

const tracedIn = (svg, part, index = 0) => valuesOf(svg, pointsOf(partsOf(svg, part).at(index)));

/** The curve is right at its corners and between them. */
function assertTraces(points, truth) {
  const middles = points
    .slice(1)
    .map(([a, b], i) => [(a + points[i][0]) / 2, (b + points[i][1]) / 2]);
  const all = [...points, ...middles];
  assertClose(
    all.map(([, value]) => value),
    all.map(([at]) => truth(at)),
    0.01,
    'the curve',
  );
}

const endsOf = (values) => [Math.min(...values), Math.max(...values)];

describe('a plot of a curve', () => {
  const fits = {
    bigSpline: fit,
    'periodic bigSpline': bigSpline(x, y, { type: 'periodic', range: [0, 1] }),
    smoothSpline: smoothSpline(x, y),
    bigTps: bigTps(x, y),
  };
  for (const [name, each] of Object.entries(fits)) {
    it(`puts the curve and the rows of ${name} where the axes say`, () => {
      const svg = toSvg(each);
      assertSound(svg);
      const curve = tracedIn(svg, 'curves');
      assertTraces(curve, (at) => each.predict(at));
      assertClose([curve[0][0], curve.at(-1)[0]], each.range.flat(), 1e-3);
      assertClose(dotsOf(svg).flat(), Array.from(x, (at, i) => [at, y[i]]).flat(), 2e-3);
    });
  }

  for (const band of [
    {},
    { kind: 'prediction', level: 0.8 },
    { kind: 'simultaneous', derivative: 1 },
  ]) {
    it(`draws the band that interval gives for ${JSON.stringify(band)}`, () => {
      const svg = toSvg(fit, band);
      const outline = tracedIn(svg, 'bands');
      const half = outline.length / 2;
      assertTraces(outline.slice(0, half), (at) => fit.interval(at, band).upper);
      assertTraces(outline.slice(half), (at) => fit.interval(at, band).lower);
      assert.ok(
        headingOf(svg).includes(`${100 * (band.level ?? 0.95)}% ${band.kind ?? 'confidence'} band`),
      );
    });
  }

  it('draws a derivative or an effect without the data', () => {
    for (const [view, note] of [
      [{ derivative: 1 }, /first derivative/],
      [{ effect: 'nonlinear' }, /nonlinear effect/],
    ]) {
      const svg = toSvg(fit, view);
      assertTraces(tracedIn(svg, 'curves'), (at) => fit.predict(at, view));
      assert.match(headingOf(svg), note);
      assert.deepEqual(partsOf(svg, 'dots'), []);
    }
  });

  it('leaves out the band and the data on request', () => {
    const svg = toSvg(fit, { band: false, data: false });
    assert.deepEqual(
      ['curves', 'bands', 'dots'].map((part) => partsOf(svg, part).length),
      [1, 0, 0],
    );
  });

  it('says that a fit through every row has no band', () => {
    const exact = smoothSpline([1, 2, 3, 4, 5], [1, 3, 2, 5, 4], { lambda: 0 });
    assert.ok(Number.isNaN(exact.sigma));
    const svg = toSvg(exact);
    assertSound(svg);
    assertTraces(tracedIn(svg, 'curves'), (at) => exact.predict(at));
    assert.match(headingOf(svg), /^no band/);
  });

  it("draws a loaded fit's cells, or the caller's rows", () => {
    const loaded = loadFit(fit.toJSON());
    assertClose(
      dotsOf(toSvg(loaded)).map(([, mean]) => mean),
      fit.cells.y,
      2e-3,
    );
    assert.match(headingOf(toSvg(loaded)), /\d+ cell means of 300 rows/);
    assert.equal(toSvg(loaded), toSvg(fit, { data: 'cells' }));
    assert.equal(toSvg(loaded, { data: { x: [...x], y } }), toSvg(fit));
  });

  it('draws the curve alone for a fit with neither rows nor cells', () => {
    const sums = accumulator('bigSpline', { range: [0, 1], rounding: false });
    sums.add(x, y);
    const svg = toSvg(sums.fit());
    assertTraces(tracedIn(svg, 'curves'), (at) => sums.fit().predict(at));
    assert.deepEqual(partsOf(svg, 'dots'), []);
  });

  it('leaves out the rows that the fit left out, and changes none', () => {
    const rows = [x.with(0, NaN), y.with(1, NaN), column(300, (i) => Number(i !== 2))];
    const before = structuredClone(rows);
    for (const fitter of [bigSpline, ordSpline])
      assert.equal(
        partsOf(toSvg(fitter(rows[0], rows[1], { weights: rows[2], missing: 'omit' })), 'dots')
          .length,
        297,
      );
    assert.deepEqual(rows, before);
  });

  it('extends the curve over xRange, cuts it at yRange and counts the rows that it hides', () => {
    const svg = toSvg(fit, { xRange: [-0.05, 1], yRange: [-0.5, 0.5] });
    const curve = tracedIn(svg, 'curves');
    assertClose(curve[0][0], -0.05, 0.01);
    assertClose(
      curve.map(([, value]) => value),
      curve.map(([at]) => fit.predict(at)),
      0.01,
    );
    for (const [, value] of [...curve, ...tracedIn(svg, 'bands'), ...dotsOf(svg)])
      assertBetween(value, -0.501, 0.501);
    assert.equal(partsOf(svg, 'curves')[0].d.match(/M/g).length, 3);
    const hidden = y.filter((value) => Math.abs(value) > 0.5).length;
    assert.ok(headingOf(svg).endsWith(` ${hidden} rows beyond the axes`));
  });

  it('draws many rows as a density that is darkest along the truth, and is not flattened by a stray', () => {
    const many = sine(200_000);
    const svg = toSvg(bigSpline(many.x, many.y.with(7, 500)));
    assert.match(headingOf(svg), /density of 200,000 rows · \d+ rows? beyond the axes/);
    assert.ok(Math.max(...textsOf(svg, 'y-axis').map(numberIn)) < 4);
    const [left, top, across, down] = /translate\((\S+) (\S+)\)scale\((\S+) ([\d.]+)/
      .exec(svg)
      .slice(1)
      .map(Number);
    let [bin, row] = [0, 0];
    const darkest = [
      ...partsOf(svg, 'density')
        .at(-1)
        .d.matchAll(/m(\S+) (\d+)h(\d+)/g),
    ].map((run) => {
      [bin, row] = [bin + Number(run[1]) + Number(run[3]), row + Number(run[2])];
      return [left + across * (bin - 0.5), top + down * row];
    });
    assert.ok(darkest.length > 100);
    for (const [at, value] of valuesOf(svg, darkest)) assertBetween(value - wave(at), -0.45, 0.45);
  });
});

describe('a plot of residuals', () => {
  const plane = surface(300);
  const fits = [
    fit,
    smoothSpline(x, y),
    bigTps(plane.x, plane.y),
    ordSpline(
      x.map((at) => Math.round(9 * at) ** 2),
      y,
    ),
  ];
  for (const each of fits) {
    it(`has the fitted values of ${each.model} across and its residuals up`, () => {
      const dots = dotsOf(toSvg(each, { show: 'residuals' }));
      assertClose(
        dots.map(([at]) => at),
        each.fitted(),
        2e-3,
      );
      assertClose(
        dots.map(([, value]) => value),
        each.residuals(),
        2e-3,
      );
    });
  }

  it('uses the cells of a loaded fit', () => {
    const dots = dotsOf(toSvg(loadFit(fit.toJSON()), { show: 'residuals' }));
    assertClose(
      dots.map(([, value]) => value),
      fit.cells.y.map((mean, i) => mean - fit.cells.fitted[i]),
      2e-3,
    );
  });
});

describe('a plot of an ordinal fit', () => {
  /** The height of the step over each label, or undefined where there is none. */
  function stepsIn(svg, index = 0) {
    const runs = partsOf(svg, 'curves')
      .at(index)
      .d.split('M')
      .map((d) => pointsOf({ d }));
    const treads = runs.flatMap((run) => run.slice(1).map((to, i) => [run[i], to]));
    for (const [from, to] of treads)
      assert.ok(from[0] === to[0] || from[1] === to[1], 'a step slopes');
    return partsOf(svg, 'x-axis').map((label) => {
      const tread = treads.find(([from, to]) => from[0] < label.x && label.x < to[0]);
      return tread && scaleOf(svg, 'y')(tread[0][1]);
    });
  }

  it('has a flat step over each level, in the declared order', () => {
    const levels = ['low', 'middle', 'high', 'top'];
    const ordinal = ordSpline(
      Array.from(x, (at) => levels[Math.floor(4 * at)]),
      y,
      { levels },
    );
    for (const svg of [toSvg(ordinal), toSvg(loadFit(ordinal.toJSON()))]) {
      assert.deepEqual(textsOf(svg, 'x-axis'), levels);
      assertClose(stepsIn(svg), ordinal.predict(levels), 3e-3);
    }
  });

  it('lines up groups that have different levels, and leaves gaps', () => {
    const having = (levels) =>
      ordSpline(
        x.map((at) => levels[Math.floor(3 * at)]),
        y,
      );
    const first = having([1, 5, 100]);
    const svg = toSvg(
      new Map([
        ['a', first],
        ['b', having([1, 2, 5])],
      ]),
    );
    assert.deepEqual(textsOf(svg, 'x-axis'), ['1', '2', '5', '100']);
    const steps = stepsIn(svg, -1);
    assert.equal(steps[1], undefined);
    assertClose(steps.toSpliced(1, 1), first.predict([1, 5, 100]), 3e-3);
  });
});

describe('a plot of a surface', () => {
  /** Each contour lies where the fit has the value that the legend gives to its colour. */
  function assertContours(svg, heightAt) {
    assertSound(svg);
    const levels = textsOf(svg, 'legend').map(numberIn);
    const swatches = partsOf(svg, 'legend')
      .filter(({ fill }) => fill)
      .map(({ fill }) => fill);
    const outline = pointsOf(partsOf(svg, 'contours')[0]);
    const [[left, right], [top, bottom]] = [0, 1].map((k) =>
      endsOf(outline.map((point) => point[k])),
    );
    const regions = partsOf(svg, 'contours').slice(1);
    assert.ok(regions.length >= 6);
    for (const region of regions) {
      const inner = pointsOf(region).filter(
        ([a, b]) => a > left && a < right && b > top && b < bottom,
      );
      const level = levels[swatches.indexOf(region.fill)];
      for (const point of valuesOf(svg, inner))
        assertBetween((heightAt(point) - level) / (levels[1] - levels[0]), -0.1, 0.1);
    }
  }

  it('has filled contours that agree with the legend, and marks the sites', () => {
    const data = surface(400);
    const plate = bigTps(data.x, data.y, { df: 20 });
    const svg = toSvg(plate);
    assertContours(svg, (point) => plate.predict(point));
    assertClose(
      valuesOf(svg, pointsOf(partsOf(svg, 'sites')[0])).map(([, b]) => b),
      data.x[1],
      2e-3,
    );
    const slope = { derivative: [0, 1] };
    assertContours(toSvg(loadFit(plate.toJSON()), { ...slope, blank: false }), (point) =>
      plate.predict(point, slope),
    );
  });

  it('slices three dimensions at the middle of the last column, or where it is told', () => {
    const data = surface(400, 3);
    const solid = bigTps(data.x, data.y, { knots: 60 });
    assertContours(toSvg(solid, { blank: false }), ([a, b]) => solid.predict([a, b, 0.5]));
    const svg = toSvg(solid, { slice: { column: 1, at: 0 }, blank: false });
    assertContours(svg, ([a, c]) => solid.predict([a, 0, c]));
    assert.equal(headingOf(svg), 'slice at x[1] = 0');
    assert.deepEqual(textsOf(svg, 'labels'), ['x[0]', 'x[2]']);
  });
});

describe('a plot of groups', () => {
  it('gives each curve the colour that the legend gives to its key', () => {
    const keys = ['a & b', 7n, new Date(0)];
    const { fits } = fitGroups(
      'smoothSpline',
      x,
      y.map((value, i) => value + (i % 3)),
      Array.from(x, (_, i) => keys[i % 3]),
    );
    const svg = toSvg(fits, { legendLabel: 'Site' });
    assert.deepEqual(textsOf(svg, 'legend'), ['Site', 'a & b', '7', '1970-01-01']);
    const colours = partsOf(svg, 'legend')
      .filter(({ d }) => d)
      .map(({ stroke }) => stroke);
    [...fits.values()].forEach((each, i) => {
      const index = partsOf(svg, 'curves').findIndex(({ stroke }) => stroke === colours[i]);
      assertTraces(tracedIn(svg, 'curves', index), (at) => each.predict(at));
    });
    assert.equal(partsOf(svg, 'bands').length, 3);
    const loaded = new Map([...fits].map(([key, each]) => [key, loadFit(each.toJSON())]));
    const data = new Map([...fits].map(([key, each]) => [key, each.data]));
    assert.equal(toSvg(loaded, { legendLabel: 'Site', data }), svg);
    assert.equal(dotsOf(toSvg(fits, { show: 'residuals' })).length, 300);
  });

  it('says how many groups it leaves unnamed, and how many undrawn', () => {
    const svg = toSvg(new Map(Array.from({ length: 1500 }, (_, i) => [i, fit])), {
      data: false,
      layout: 'overlay',
    });
    assert.equal(headingOf(svg), 'first 100 of 1,500 groups');
    assert.equal(partsOf(svg, 'curves').length, 100);
    const legend = textsOf(svg, 'legend');
    assert.equal(legend.at(-1), `${101 - legend.length} others`);
  });
});

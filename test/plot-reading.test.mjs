import assert from 'node:assert/strict';
import fc from 'fast-check';
import { autoGam, bigSpline, gam, loadFit, ordSpline } from 'smoothsplines';
import { toSvg } from 'smoothsplines/plot';
import { assertBetween, assertClose, refused } from './support/assertions.mjs';
import { column, random, sine, surface, wave } from './support/data.mjs';
import { quickOrLong } from './support/form.mjs';
import { KINDS, mean, OUTCOMES, samplers, shops } from './support/gam-data.mjs';
import { draws } from './support/properties.mjs';
import {
  assertSound,
  dotsOf,
  headingOf,
  panelsOf,
  partsOf,
  pointsOf,
  scaleOf,
  textsOf,
  valuesOf,
} from './support/svg.mjs';

const rows = shops(600);
const fitOf = (outcome, terms = ['a', 'b', 'kind']) => gam(rows, { ...OUTCOMES[outcome], terms });
const heights = (points) => points.map(([, value]) => value);
const tracedIn = (svg, part, index = 0) => valuesOf(svg, pointsOf(partsOf(svg, part).at(index)));

function between(xs, ys, at) {
  const k = Math.min(xs.length - 1, Math.max(1, xs.findLastIndex((x) => x < at) + 1));
  return ys[k - 1] + ((at - xs[k - 1]) / (xs[k] - xs[k - 1])) * (ys[k] - ys[k - 1]);
}

describe("terms in y's units", () => {
  for (const outcome of ['gaussian', 'poisson', 'binomial', 'ordinal', 'quantile'])
    it(`are what effect() gives: ${outcome}`, () => {
      const fit = fitOf(outcome, ['a', 'b', { random: 'kind' }]);
      const svg = toSvg(fit, { term: 'a', scale: 'response' });
      const effect = fit.effect('a', { points: 400 });
      const band = tracedIn(svg, 'bands');
      for (const [points, truth] of [
        [tracedIn(svg, 'curves'), effect.fit],
        [band.slice(0, band.length / 2), effect.upper],
      ])
        assertClose(
          heights(points),
          points.map(([at]) => between(effect.a, truth, at)),
          0.01,
        );
    });

  it('are a chance for yes or no', () => {
    const label = (fit) => textsOf(toSvg(fit, { scale: 'response' }), 'shared-labels');
    assert.deepEqual(label(fitOf('binomial')), ['Chance of flag']);
    const answer = Array.from(rows.flag, (flag) => (flag ? 'yes' : 'no'));
    const options = { y: 'answer', terms: ['a', 'b'], family: 'binomial', levels: ['no', 'yes'] };
    assert.deepEqual(label(gam({ ...rows, answer }, options)), ['Chance that answer is yes']);
  });

  it('hold a number that multiplies a smooth at its mean', () => {
    const svg = toSvg(fitOf('gaussian', ['b', { smooth: 'a', by: 'w' }]), { scale: 'response' });
    const [, held] = /at w = ([\d.]+)/.exec(textsOf(svg, 'panel-title')[1]);
    assertClose([Number(held)], [mean(rows.w)], 2e-3);
  });
});

describe('partial residuals', () => {
  const options = { term: 'a', partialResiduals: true };

  it("are the term's effect plus the residual", () => {
    const fit = fitOf('gaussian');
    const [effects, residuals] = [fit.predict(rows, { terms: ['a'] }), fit.residuals()];
    const dots = dotsOf(toSvg(fit, options));
    assertClose(
      dots.map(([at]) => at),
      rows.a,
      0.002,
    );
    assertClose(
      heights(dots),
      effects.map((effect, i) => effect + residuals[i]),
      0.005,
    );
  });

  it("are, in y's units and under a log link, the curve times y over its fitted value", () => {
    const fit = fitOf('poisson');
    const [effect, fitted] = [fit.effect('a', { points: 400 }), fit.fitted()];
    assertClose(
      heights(dotsOf(toSvg(fit, { ...options, scale: 'response' }))),
      rows.count.map((y, i) => (between(effect.a, effect.fit, rows.a[i]) * y) / fitted[i]),
      0.005,
    );
  });

  it('show the bend that a line leaves out, in pooled yeses and noes', () => {
    const svg = toSvg(fitOf('binomial', [{ linear: 'a' }, 'b']), options);
    assert.match(headingOf(svg), /means of partial residuals/);
    const dots = dotsOf(svg);
    const near = (at) => mean(heights(dots.filter(([x]) => Math.abs(x - at) < 0.13)));
    assert.ok(near(0.27) > near(0.02) && near(0.73) < near(0.98));
  });

  it("need the fit's rows", () =>
    assert.throws(
      () => toSvg(loadFit(fitOf('gaussian').toJSON()), options),
      refused('UNAVAILABLE', /partialResiduals needs/),
    ));
});

describe('a fit over its rows', () => {
  it("has a curve for each level, in the colour of that level's rows", () => {
    const fit = fitOf('gamma', ['a', 'kind']);
    const svg = toSvg(fit, { along: 'a' });
    assert.equal(toSvg(fit, { data: 'rows' }), svg);
    assert.deepEqual(textsOf(svg, 'legend'), ['kind', ...KINDS]);
    KINDS.forEach((kind, k) => {
      const curve = tracedIn(svg, 'curves', -1 - k);
      assertClose(
        heights(curve),
        curve.map(([a]) => fit.predict({ a, kind })),
        0.01,
      );
    });
    assertClose(
      heights(dotsOf(svg)),
      KINDS.flatMap((kind) => [...rows.wait.filter((_, i) => rows.kind[i] === kind)]),
      0.01,
    );
  });

  it('has the mean fitted value where other numbers vary', () => {
    const fit = fitOf('gaussian');
    const [svg, fitted] = [toSvg(fit, { along: 'a' }), fit.fitted()];
    for (const [at, height] of tracedIn(svg, 'curves'))
      assertBetween(
        height - mean(fitted.filter((_, i) => Math.abs(rows.a[i] - at) < 0.04)),
        -0.12,
        0.12,
      );
    assert.throws(() => toSvg(fit, { along: 'a', level: 0.9 }), refused('OPTION', /band/));
  });

  it('follows a series through its trend and its cycles', () => {
    const { normal } = random(3);
    const day = Array.from({ length: 140 }, (_, i) => new Date(Date.UTC(2024, 0, 1 + i)));
    const y = column(140, (i) => i / 20 + 3 * wave(i / 7) + 0.1 * normal());
    const fit = gam(
      { day, y },
      { y: 'y', terms: [{ linear: 'day' }, { cycle: 'day', period: 'week' }] },
    );
    const curve = pointsOf(partsOf(toSvg(fit, { along: 'day' }), 'curves')[0]).map(
      ([, pixel]) => pixel,
    );
    const peaks = curve.filter((pixel, i) => pixel < curve[i - 1] && pixel <= curve[i + 1]);
    assert.equal(peaks.length, 20);
  });
});

describe('a shared axis', () => {
  const axesOf = (svg) => panelsOf(svg).map((panel) => textsOf(panel, 'y-axis').join());

  it('is left by the one term that would flatten the others, unless yRange is given', () => {
    const y = rows.y.map((value, i) => value + 100 * rows.c[i]);
    const fit = gam({ ...rows, y }, { y: 'y', terms: ['a', 'b', 'c', 'kind'] });
    const [a, b, c, kind] = axesOf(toSvg(fit));
    assert.deepEqual([b, kind], [a, a]);
    assert.notEqual(c, a);
    assert.match(headingOf(toSvg(fit)), /c has a scale of its own/);
    assert.equal(new Set(axesOf(toSvg(fit, { yRange: [-60, 60] }))).size, 1);
  });

  it('is kept beside terms that have shrunk to nothing', () => {
    const idle = ['c', 'w', 't'].map((random) => ({ random, lambda: 1e9 }));
    const table = { ...rows, c: rows.kind, w: rows.kind.toReversed(), t: rows.kind.toSorted() };
    assert.equal(new Set(axesOf(toSvg(gam(table, { y: 'y', terms: ['a', ...idle] })))).size, 1);
  });

  it('is left by a group that dwarfs the others', () => {
    const { x, y } = sine(50);
    const fits = new Map(
      [1, 1, 1, 500].map((size, k) => [
        k,
        bigSpline(
          x,
          y.map((value) => size * value),
        ),
      ]),
    );
    const svg = toSvg(fits, { layout: 'panels' });
    assert.equal(new Set(axesOf(svg)).size, 2);
    assert.doesNotMatch(headingOf(svg), /beyond the axes/);
  });
});

describe('many levels', () => {
  const nameOf = (k) => `The long name of the shop that has number ${k}`;
  const fitFor = (count) => {
    const shop = Array.from(rows.a, (_, i) => nameOf(i % count));
    const y = rows.y.map((value, i) => value + ((7 * i) % count) / 5);
    return gam({ ...rows, shop, y }, { y: 'y', terms: ['a', 'shop'] });
  };
  const byEffect = (fit) => {
    const { levels } = fit.terms[1];
    const effects = fit.predict({ shop: levels }, { terms: ['shop'] });
    return levels.map((name, k) => [name, effects[k]]).sort((a, b) => a[1] - b[1]);
  };

  it('are listed down the side, by effect and uncut, alone and in a panel', () => {
    const fit = fitFor(25);
    const expected = byEffect(fit);
    for (const svg of [toSvg(fit, { term: 'shop' }), panelsOf(toSvg(fit))[1]]) {
      assert.deepEqual(
        textsOf(svg, 'y-axis'),
        expected.map(([name]) => name),
      );
      const dots = pointsOf(partsOf(svg, 'levels')[0]);
      assertClose(
        dots.map(([pixel]) => scaleOf(svg, 'x')(pixel)),
        heights(expected),
        0.01,
      );
      assert.ok(dots.slice(1).every(([, pixel], k) => dots[k][1] - pixel >= 12));
    }
  });

  it('keep both ends of a list that is too long', () => {
    const fit = fitFor(100);
    const names = byEffect(fit).map(([name]) => name);
    assert.deepEqual(textsOf(toSvg(fit, { term: 'shop' }), 'y-axis'), names);
    assert.deepEqual(textsOf(toSvg(fit, { term: 'shop', height: 220 }), 'y-axis'), [
      ...names.slice(0, 3),
      '94 others',
      ...names.slice(-3),
    ]);
  });
});

describe("the diagnostics' bands", () => {
  /** For each panel, whether each point lies in its band. */
  const insideBands = (fit) =>
    panelsOf(toSvg(fit, { show: 'diagnostics' })).map((panel) => {
      const outline = pointsOf(partsOf(panel, 'bands')[0]);
      const half = outline.length / 2;
      const edges = [outline.slice(0, half), outline.slice(half).reverse()];
      return partsOf(panel, 'dots').map(({ cx, cy }) => {
        const [top, bottom] = edges.map((edge) =>
          between(
            edge.map(([x]) => x),
            heights(edge),
            +cx,
          ),
        );
        return Number(+cy >= top && +cy <= bottom);
      });
    });

  for (const outcome of ['gaussian', 'binomial', 'poisson', 'gamma', 'quantile'])
    it(`hold about 95% of the points of a right model: ${outcome}`, () => {
      const options = { ...OUTCOMES[outcome], offset: undefined };
      const seeds = Array.from({ length: quickOrLong(8, 40) }, (_, seed) =>
        insideBands(gam(shops(600, seed + 1), { ...options, terms: [{ linear: 'link' }] })),
      );
      seeds[0].forEach((_, k) =>
        assertBetween(mean(seeds.flatMap((panels) => panels[k])), 0.88, 1, `panel ${k}`),
      );
      assertBetween(mean(seeds.flat(2)), 0.92, 0.99);
    });

  it('do not hold those of a wrong one', () => {
    const options = { y: 'bursts', family: 'poisson', terms: [{ linear: 'link' }] };
    assertBetween(mean(insideBands(gam(rows, options))[2]), 0, 0.3);
  });
});

describe("a level's colour", () => {
  const coloursOf = (svg) => {
    const entries = partsOf(svg, 'legend').slice(-6);
    return Object.fromEntries([0, 2, 4].map((k) => [entries[k + 1].text, entries[k].stroke]));
  };
  const curve = bigSpline(rows.a, rows.y);
  const groups = (keys) => new Map(keys.map((key) => [key, curve]));
  const fit = fitOf('gaussian', [{ smooth: 'a', by: 'kind' }]);

  it('is the same in every kind of plot, whatever the order of the groups', () => {
    const expected = coloursOf(toSvg(groups(KINDS)));
    assert.equal(new Set(Object.values(expected)).size, 3);
    for (const svg of [
      toSvg(groups(KINDS.toReversed())),
      toSvg(groups(KINDS.toReversed()), { show: 'residuals' }),
      toSvg(fit, { term: 'a by kind' }),
      toSvg(fit, { along: 'a' }),
    ])
      assert.deepEqual(coloursOf(svg), expected);
  });

  it('can be chosen, but cannot be a link', () => {
    assert.equal(coloursOf(toSvg(fit, { along: 'a', colors: { north: 'teal' } })).north, 'teal');
    assert.throws(
      () => toSvg(fit, { colors: { north: 'url(#a)' } }),
      refused('TYPE', /'north' in colors/),
    );
  });
});

describe("a tensor's mask", () => {
  const ringsOf = (keep) => {
    const { uniform, normal } = random(5);
    // Sites that thin out leave chance gaps between them.
    const sites = Array.from({ length: 1500 }, () => ({ a: normal(), b: normal(), y: uniform() }));
    const margins = ['a', 'b'].map((smooth) => ({ smooth, knots: 3 }));
    const svg = toSvg(gam(sites.filter(keep), { y: 'y', terms: [{ tensor: margins }] }));
    const areaOf = (ring) =>
      ring.reduce((sum, [x, y], i) => sum + x * ring.at(i - 1)[1] - y * ring.at(i - 1)[0], 0) / 2;
    const areas = partsOf(svg, 'contours')[0]
      .d.split('Z')
      .filter(Boolean)
      .map((d) => areaOf(pointsOf({ d })));
    const outer = Math.sign(areas.toSorted((p, q) => Math.abs(q) - Math.abs(p))[0]);
    return areas.filter((area) => Math.sign(area) === -outer).length;
  };

  it('has no pinholes, and keeps a true gap', () => {
    assert.equal(
      ringsOf(() => true),
      0,
    );
    assert.equal(
      ringsOf(({ a, b }) => Math.hypot(a, b) > 0.8),
      1,
    );
  });
});

describe('an option of toSvg that does not apply', () => {
  const fit = fitOf('gaussian');
  const {
    x: [p, q],
    y,
  } = surface(200);
  const tensor = gam({ p, q, y }, { y: 'y', terms: [{ tensor: ['p', 'q'] }] });
  const curve = bigSpline(p, y);

  for (const [subject, options, message] of [
    [fit, { along: 'kind' }, /along must be .*'a'/],
    [fit, { along: 'a', term: 'a' }, /term must be left out/],
    [fit, { along: 'a', show: 'terms' }, /along must be left out/],
    [fit, { along: 'a', colors: { east: 'red' } }, /colors must be left out/],
    [fit, { colors: { east: 'red' } }, /colors must be left out/],
    [fit, { partialResiduals: true, show: 'residuals' }, /partialResiduals must be left out/],
    [
      fit,
      { partialResiduals: true, term: 'a', derivative: 1 },
      /partialResiduals must be left out/,
    ],
    [fit, { scale: 'response', term: 'a', derivative: 1 }, /derivative must be left out/],
    [tensor, { partialResiduals: true }, /partialResiduals must be left out/],
    [curve, { partialResiduals: true }, /partialResiduals must be left out/],
    [curve, { along: 'x' }, /along must be left out/],
    [curve, { colors: { a: 'red' } }, /colors must be left out/],
  ])
    it(`is an error: ${JSON.stringify(options)} for ${subject.terms?.length ?? 'no'} terms`, () =>
      assert.throws(() => toSvg(subject, options), refused('OPTION', message)));

  it('never leaves a broken picture, in any mixture', () => {
    const day = Array.from(rows.t, (t) => new Date(t * 86_400_000));
    const gappy = {
      ...rows,
      day,
      b: rows.b.map((b, i) => (i % 9 ? b : NaN)),
      kind: rows.kind.with(7, null),
    };
    const fits = [
      fit,
      tensor,
      loadFit(fit.toJSON()),
      new Map([
        [1, fit],
        [2, fitOf('binomial')],
      ]),
      fitOf('poisson', [
        { smooth: 'a', by: 'kind' },
        { smooth: 'b', by: 'w' },
        { random: 'shop', slope: 'b' },
      ]),
      fitOf('ordinal', ['a', { random: ['kind', 'shop'] }, { random: 'kind', smooth: 'b' }]),
      gam(rows, { y: 'y', terms: ['a', 'kind'], quantile: [0.2, 0.8] }),
      gam(gappy, {
        y: 'flag',
        family: 'binomial',
        missing: 'model',
        terms: ['a', 'b', 'kind', { cycle: 'day', period: 'week' }],
      }),
      autoGam(gappy, { y: 'wait', fields: ['a', 'b', 'kind'] }),
    ];
    const choices = {
      show: ['fit', 'terms', 'diagnostics'],
      term: ['a', 'kind', 'b'],
      along: ['a', 'b', 'day', 3],
      scale: ['response', 'response', 'link'],
      partialResiduals: [true, true, false, 1],
      data: ['rows', 'cells', false],
      colors: [{ east: 'red' }, new Map([[1, '#123']]), [], null],
      xScale: ['log'],
      yScale: ['log'],
      xRange: [
        [-5, 0.5],
        [7, 8],
      ],
      yRange: [[0.1, 0.2]],
      band: [true, false],
      width: [240, 2000],
      height: [160, 700],
    };
    const entry = fc.constantFrom(
      ...Object.entries(choices).flatMap(([name, values]) => values.map((value) => [name, value])),
    );
    const property = fc.property(
      fc.nat(fits.length - 1),
      fc.array(entry, { maxLength: 3 }),
      (k, entries) => {
        let svg;
        try {
          svg = toSvg(fits[k], Object.fromEntries(entries));
        } catch (error) {
          assert.match(String(error.code), /^ERR_SPLINE_(?!INTERNAL|BINDING)/, error);
          return;
        }
        assertSound(svg);
      },
    );
    fc.assert(property, draws(300));
  });
});

describe('the rows behind a picture', () => {
  const { a, b, kind, y } = rows;

  it("give each level's curve its own height, in y's units", () => {
    const fit = fitOf('gaussian', [{ smooth: 'a', by: 'kind' }, { factor: 'kind' }]);
    const svg = toSvg(fit, { term: fit.terms[0].name, scale: 'response' });
    KINDS.toReversed().forEach((level, k) => {
      const points = tracedIn(svg, 'curves', k);
      assertClose(heights(points), fit.predict({ a: points.map(([at]) => at), kind: level }), 0.01);
    });
  });

  it('have the same partial residuals under a log link, whatever the unit of y', () => {
    const [small, large] = [1, 1e13].map((unit) => {
      const amounts = { a, b, y: y.map((value) => unit * Math.exp(value)) };
      const fit = gam(amounts, { y: 'y', family: 'gamma', terms: ['a', 'b'] });
      return dotsOf(toSvg(fit, { term: 'a', partialResiduals: true })).flat();
    });
    assertClose(large, small, 1e-3);
  });

  it('may include one of weight 0 that its term cannot take', () => {
    const table = { a: a.with(0, 0), b, y, w: a.map((_, i) => Math.min(i, 1)) };
    const terms = [{ smooth: 'a', transform: 'log' }, 'b'];
    const svg = toSvg(gam(table, { y: 'y', weights: 'w', terms }), {
      term: 'b',
      partialResiduals: true,
    });
    assert.equal(dotsOf(svg).length, a.length - 1);
  });

  it("may have a level that is spelt '(missing)'", () => {
    const [spelt, other] = ['(missing)', '(absent)'].map((label) => {
      const table = { a, y, kind: kind.map((level) => (level === 'east' ? label : level)) };
      const svg = toSvg(gam(table, { y: 'y', terms: ['a', 'kind'] }), { term: 'kind' });
      return heights(tracedIn(svg, 'levels'));
    });
    assertClose(spelt, other, 0.01);
  });

  it('are neighbours by their time and series, in whatever order they came', () => {
    const next = [1, 2].map((seed) => samplers(random(seed)).ar1(0.8));
    const mixed = Array.from(a, (x, i) => ({ x, t: i >> 1, shop: i % 2, y: next[i % 2]() }));
    const [first, second] = [mixed, mixed.toSorted((p, q) => p.shop - q.shop)].map((table) => {
      const fit = gam(table, {
        y: 'y',
        terms: ['x'],
        time: 't',
        series: 'shop',
        correlation: 'ar1',
      });
      const panel = panelsOf(toSvg(fit, { show: 'diagnostics' })).at(-1);
      return heights(dotsOf(panel));
    });
    assertClose(first, second, 0.01);
    assertBetween(first[0], 0.7, 0.9);
  });

  it('have no residuals without the offset that they were fitted with', () => {
    const fit = gam(rows, { y: 'y', terms: ['a'], offset: 'b' });
    assert.throws(
      () => toSvg(fit, { show: 'residuals', data: { x: a, y } }),
      refused('OPTION', /offset/),
    );
  });

  it('keep the order of levels that only some groups have', () => {
    const fitTo = (levels) =>
      ordSpline(
        Array.from(y, (_, i) => levels[i % levels.length]),
        y,
        { levels },
      );
    const all = ['low', 'mid', 'high', 'top'];
    const fits = new Map([
      ['a', fitTo(all.toSpliced(1, 1))],
      ['b', fitTo(all)],
    ]);
    assert.deepEqual(textsOf(toSvg(fits), 'x-axis'), all);
  });

  it('share a frame if their groups are given colours', () => {
    const fits = new Map(Array.from({ length: 12 }, (_, k) => [`g${k}`, bigSpline(a, y)]));
    assert.match(toSvg(fits, { colors: { g1: 'teal' } }), /teal/);
  });
});

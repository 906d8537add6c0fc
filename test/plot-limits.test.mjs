import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { bigSpline, bigTps, fitGroups, ordSpline, smoothSpline } from 'smoothsplines';
import { toSvg } from 'smoothsplines/plot';
import { assertBetween, assertClose, refused } from './support/assertions.mjs';
import { itInChromium, reportOf } from './support/chromium.mjs';
import { column, random, sine, surface } from './support/data.mjs';
import { itLong } from './support/form.mjs';
import { gallery } from './support/plot-gallery.mjs';
import { draws } from './support/properties.mjs';
import {
  assertSound,
  dotsOf,
  headingOf,
  partsOf,
  pointsOf,
  textsOf,
  valuesOf,
} from './support/svg.mjs';

const { x, y } = sine(200);
const fit = bigSpline(x, y);
const plane = surface(200);
const labelled = (text) => ({ title: text, xLabel: text, yLabel: text, legendLabel: text });
const between = (from, to) =>
  bigSpline(
    x.map((_, i) => +new Date(from) + (i / 199) * (new Date(to) - new Date(from))),
    y,
  );
const inNode = (code, env) =>
  execFileSync(process.execPath, ['-e', code], {
    cwd: new URL('..', import.meta.url),
    env: { ...process.env, ...env },
    encoding: 'utf8',
    stdio: 'pipe',
  });

describe("a plot's size stays under 300 kB", () => {
  const largest = { width: 4000, height: 4000, ...labelled('"'.repeat(1e6)) };
  const { uniform } = random(3);

  itLong('with a million knots, and still shows a spike in one row', () => {
    const series = column(1e6, (i) => (i === 654_321 ? 9 : uniform()));
    const svg = toSvg(smoothSpline(series, { knots: 'all', lambda: 1e-22 }), {
      ...largest,
      band: false,
    });
    assertSound(svg);
    const curve = valuesOf(svg, pointsOf(partsOf(svg, 'curves')[0]));
    const [at, height] = curve.reduce((a, b) => (a[1] > b[1] ? a : b));
    assertClose(at, 654_322, 1e-3);
    assertClose(height, 9, 0.01);
  });

  itLong('with a million levels', () => {
    const many = sine(1e6);
    const svg = toSvg(ordSpline(many.x, many.y, { knots: 10 }));
    assertSound(svg);
    assertBetween(textsOf(svg, 'x-axis').length, 3, 12, 'the number of labels');
    assert.match(headingOf(svg), /density of 1,000,000 rows/);
  });

  itLong('with a hundred rough curves and their bands, over dots or a density', () => {
    for (const rows of [30, 400]) {
      const keys = Array.from({ length: 100 * rows }, (_, i) => `${i % 100}${'"'.repeat(99)}`);
      const [a, b] = [0, 1].map(() => column(keys.length, uniform));
      const { fits } = fitGroups('smoothSpline', a, b, keys, { df: rows / 5 });
      for (const [layout, bands] of Object.entries({ overlay: 100, panels: 60 })) {
        const svg = toSvg(fits, { ...largest, band: true, layout });
        assertSound(svg);
        assert.equal(partsOf(svg, 'bands').length, bands);
      }
    }
  });

  it('with a rough surface and many sites', () => {
    const rough = bigTps(
      plane.x,
      column(200, (i) => i % 2),
      { knots: 200, lambda: 1e-12 },
    );
    const svg = toSvg(rough, { ...largest, data: surface(5000) });
    assertSound(svg);
    assert.match(headingOf(svg), /a sample of 5,000 sites/);
  });
});

describe("a plot's axes", () => {
  it('open around a constant y', () => {
    for (const level of [0, 0.3, -7e20]) {
      const flat = y.map(() => level);
      for (const fitter of [bigSpline, smoothSpline, ordSpline, bigTps]) {
        const svg = toSvg(fitter(x, flat));
        assertSound(svg);
        for (const [, value] of dotsOf(svg)) assertClose(value, level, 1e-3);
      }
      const svg = toSvg(bigTps(plane.x, flat));
      assertSound(svg);
      assert.ok(partsOf(svg, 'contours').every((region) => pointsOf(region).length < 20));
    }
  });

  it('follow the data when there is no band to draw', () => {
    const almostExact = smoothSpline([1, 2, 3, 4, 5], [1, 3, 2, 5, 4], { df: 4.98 });
    assert.ok(Number.isNaN(almostExact.interval(2).upper));
    assertClose(
      dotsOf(toSvg(almostExact)).map(([, value]) => value),
      [1, 3, 2, 5, 4],
      0.02,
    );
  });

  it('count from a round number when the values are far from zero', () => {
    const svg = toSvg(
      bigSpline(
        x.map((at) => 1e9 + at),
        y.map((value) => value - 2.5e12),
      ),
      { xLabel: 'Time' },
    );
    assert.deepEqual(textsOf(svg, 'labels'), ['Time (offset from 1e9)', 'offset from −2.5e12']);
    assertClose(dotsOf(svg).flat(), dotsOf(toSvg(fit)).flat(), 2e-3);
  });

  it('have distinct labels that place the data rightly, at any scale and size', () => {
    const scale = fc.integer({ min: -80, max: 80 }).map((power) => 1.7 ** (3 * power));
    const shift = fc.constantFrom(0, -0.5, 3, -40, 2000, 1e5);
    const size = fc.record({
      width: fc.integer({ min: 400, max: 4000 }),
      height: fc.integer({ min: 240, max: 4000 }),
    });
    const property = fc.property(scale, shift, size, (unit, offset, options) => {
      const [a, b] = [x, y].map((values) => values.map((value) => (value + offset) * unit));
      const svg = toSvg(bigSpline(a, b), options);
      assertSound(svg);
      for (const labels of [textsOf(svg, 'x-axis'), textsOf(svg, 'y-axis')])
        assert.equal(new Set(labels).size, labels.length);
      assertClose(
        dotsOf(svg)
          .flat()
          .map((value) => value / unit - offset),
        Array.from(x, (at, i) => [at, y[i]]).flat(),
        0.01,
      );
    });
    fc.assert(property, draws(60));
  });

  it('label years, months, days and hours in UTC', () => {
    const labels = (from, to) =>
      textsOf(toSvg(between(from, to), { xType: 'date', width: 400 }), 'x-axis').join('|');
    assert.equal(labels('1960', '2020'), '1960|1980|2000|2020');
    assert.equal(labels('2020-07-01', '2021-07-01'), 'Jul|2020|Oct|Jan|2021|Apr|Jul');
    assert.equal(labels('2020-02-27', '2020-03-02'), '27 Feb|2020|28 Feb|29 Feb|1 Mar|2 Mar');
    assert.equal(
      labels('2021-03-27T12:00Z', '2021-03-28T12:00Z'),
      '12:00|27 Mar 2021|18:00|00:00|28 Mar 2021|06:00|12:00',
    );
    const days = ordSpline(
      x.map((at) => 864e5 * Math.floor(3 * at)),
      y,
    );
    assert.deepEqual(textsOf(toSvg(days, { xType: 'date' }), 'x-axis'), [
      '1970-01-01',
      '1970-01-02',
      '1970-01-03',
    ]);
  });
});

describe('smoothsplines/plot', () => {
  it('keeps any text as text', () => {
    const unit = fc.constantFrom(
      ...'<>&"\'\0\x0b\n\x7f\uffff a😀',
      '\ud800',
      ']]>',
      '</text>',
      '&amp;',
    );
    const property = fc.property(fc.array(unit, { minLength: 1, maxLength: 200 }), (units) => {
      const text = units.join('');
      const levels = [text, 'second', 'third'];
      const steps = ordSpline([...levels, ...levels], [1, 2, 3, 2, 3, 5], { levels });
      assertSound(toSvg(new Map([[text, steps]]), labelled(text)));
    });
    fc.assert(property, draws(60));
    assert.equal(
      textsOf(toSvg(fit, { title: '<i>"R&D"</i>\0' }), 'heading')[0],
      '<i>"R&D"</i>\uFFFD',
    );
  });

  it('paints a background only for a fixed theme', () => {
    const papers = ['auto', 'light', 'dark'].map(
      (theme) => /<rect[^>]*fill="(.*?)"/.exec(toSvg(fit, { theme }))?.[1],
    );
    assert.deepEqual(papers, [undefined, '#ffffff', '#0d1117']);
  });

  it('is not loaded by the library', () => {
    const loaded = inNode(
      "require('smoothsplines'); console.log(Object.keys(require.cache).map((file) => path.relative('.', file)).join())",
    );
    assert.match(loaded, /fitters\.js/);
    assert.doesNotMatch(loaded, /plot|d3-/);
  });

  it('gives the same picture through require, in any time zone and locale', () => {
    const draw = (library, plot) => {
      const times = Array.from({ length: 50 }, (_, i) => 1.6e12 + 36e5 * i);
      return plot.toSvg(
        library.bigSpline(
          times,
          times.map((_, i) => 1e4 * (i % 7)),
        ),
        { xType: 'date' },
      );
    };
    const code = `process.stdout.write((${draw})(require('smoothsplines'), require('smoothsplines/plot')))`;
    assert.equal(
      inNode(code, { TZ: 'Pacific/Chatham', LC_ALL: 'de_DE.UTF-8' }),
      draw({ bigSpline }, { toSvg }),
    );
  });

  const plate = bigTps(plane.x, plane.y);
  const solid = bigTps([...plane.x, y], plane.y, { knots: 20 });
  const steps = ordSpline([1, 2, 3, 1, 2, 3], [1, 2, 3, 2, 3, 5]);
  const bare = bigSpline(x, y, { rounding: false, keepData: false });
  const mapOf = (...fits) => new Map(fits.entries());
  const refusals = [
    ['a saved fit', fit.toJSON(), {}, 'TYPE', /loadFit/],
    ['all that fitGroups returns', { fits: mapOf(fit) }, {}, 'TYPE', /`fits`/],
    ['an empty Map', mapOf(), {}, 'NO_DATA', /at least one/],
    ['a Map of other things', mapOf(fit, 5), {}, 'TYPE', /fit\.get\(1\) must be a fit; got 5/],
    ['a Map of surfaces', mapOf(plate), {}, 'TYPE', /must be a curve/],
    ['steps among curves', mapOf(fit, steps), {}, 'MISMATCH', /share an axis/],
    ['an unknown option', fit, { xlab: 'x' }, 'OPTION', /did you mean 'xLabel'/],
    ['a title that is no string', fit, { title: 5 }, 'TYPE', /title must be a string/],
    ['a tiny width', fit, { width: 10 }, 'RANGE', /width must be an integer from 240/],
    ['an unknown theme', fit, { theme: 'blue' }, 'OPTION', /theme must be one of/],
    ['a backward range', fit, { yRange: [1, 0] }, 'RANGE', /^yRange must/],
    ['a level in percent', fit, { level: 95 }, 'RANGE', /level must/],
    ['a level without a band', fit, { band: false, level: 0.9 }, 'OPTION', /band: false/],
    ['a band on a surface', plate, { kind: 'prediction' }, 'OPTION', /no band/],
    ['a surface that overflows', plate, { xRange: [0, 1e200] }, 'RANGE', /finite/],
    ['a slice of a plane', plate, { slice: {} }, 'OPTION', /three dimensions/],
    ['a slice at no number', solid, { slice: { at: '1' } }, 'TYPE', /slice\.at/],
    ['the slope of steps', steps, { derivative: 1 }, 'RANGE', /no slope/],
    ['data under a derivative', fit, { derivative: 1, data: 'rows' }, 'OPTION', /^data must/],
    [
      'a derivative of residuals',
      fit,
      { show: 'residuals', derivative: 1 },
      'OPTION',
      /^derivative/,
    ],
    ['residuals without data', bare, { show: 'residuals' }, 'UNAVAILABLE', /data: \{ x, y \}/],
    ['cells that are not there', bare, { data: 'cells' }, 'UNAVAILABLE', /not pooled/],
    ['columns of unequal length', fit, { data: { x, y: [1] } }, 'LENGTH', /data\.x/],
    ['too few columns', plate, { data: { x, y } }, 'LENGTH', /columns of data\.x must be 2/],
    ['infinite data', fit, { data: { x: [1], y: [Infinity] } }, 'RANGE', /data\.y\[0\]/],
    ['data too far apart', fit, { data: { x: [0, 1], y: [-1e308, 1e308] } }, 'RANGE', /apart/],
    ['an unknown level', steps, { data: { x: [9], y: [1] } }, 'LEVEL', /data\.x\[0\]/],
    ["a group's absent data", mapOf(fit), { data: new Map() }, 'TYPE', /data\.get\(0\)/],
    [
      'nanoseconds as dates',
      bigSpline(
        x.map((at) => 1e18 * at),
        y,
      ),
      { xType: 'date' },
      'RANGE',
      /milliseconds/,
    ],
  ];
  for (const [what, subject, options, code, message] of refusals)
    it(`refuses ${what}`, () =>
      assert.throws(() => toSvg(subject, options), refused(code, message)));

  itInChromium(
    "shares a page, in the page's colour, with no text cut off or overlapping",
    async () => {
      const long = 'Wide words <&> and MORE, 0123456789 '.repeat(9);
      const levels = [...'abcdefghijkl'].map((letter) => letter + long);
      const plots = [
        ...Object.values(gallery()),
        ...Object.values(gallery({ ...labelled(long), width: 720, height: 440 })),
        toSvg(new Map(levels.map((key) => [key, fit])), labelled(`\0${long}`)),
        toSvg(between('2020-09-13T13:00Z', '2020-09-15T20:00Z'), { xType: 'date' }),
        toSvg(
          bigSpline(
            x.map((at) => 1e7 * at),
            y.map((value) => 1e-7 * value),
          ),
          { width: 240, height: 160 },
        ),
      ];
      const folder = mkdtempSync(join(tmpdir(), 'smoothsplines-plot-'));
      try {
        const sources = JSON.stringify(plots).replaceAll('<', '\\u003c');
        const page = `<meta charset="utf-8"><body style="color: rgb(1, 2, 3)"><script>(${inspectPlots})(${sources})</script>`;
        writeFileSync(join(folder, 'plots.html'), page);
        assert.deepEqual(await reportOf(join(folder, 'plots.html')), {
          plots: plots.length,
          inks: ['rgb(1, 2, 3)'],
          faults: [],
        });
      } finally {
        rmSync(folder, { recursive: true });
      }
    },
  );
});

/* global document, DOMParser, getComputedStyle */
/** Runs in the browser. */
function inspectPlots(sources) {
  const [faults, inks] = [[], new Set()];
  sources.forEach((source, plot) => {
    if (new DOMParser().parseFromString(source, 'image/svg+xml').querySelector('parsererror'))
      faults.push(`${plot} is not XML`);
    document.body.insertAdjacentHTML('beforeend', source);
    const svg = document.body.lastElementChild;
    const edge = svg.getBoundingClientRect();
    const boxes = [];
    for (const text of svg.querySelectorAll('text')) {
      inks.add(getComputedStyle(text).fill);
      const box = text.getBoundingClientRect();
      const meets = (other) =>
        Math.min(box.right, other.right) - Math.max(box.left, other.left) > 1 &&
        Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top) > 2;
      const beyond = Math.max(
        edge.left - box.left,
        box.right - edge.right,
        edge.top - box.top,
        box.bottom - edge.bottom,
      );
      if (beyond > 1) faults.push(`${plot} cuts off ${text.textContent}`);
      // The boxes of slanted labels overlap though their letters do not.
      if (/rotate\(-40/.test(text.getAttribute('transform'))) continue;
      if (boxes.some(meets)) faults.push(`${plot} overlaps ${text.textContent}`);
      boxes.push(box);
    }
  });
  const plots = document.querySelectorAll('svg').length;
  document.body.dataset.report = JSON.stringify({ plots, inks: [...inks], faults });
}

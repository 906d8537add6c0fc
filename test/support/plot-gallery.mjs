// The pictures of docs/plots.md and docs/recipes.md. `node test/support/plot-gallery.mjs` rewrites them.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { autoSpline, bigSpline, bigTps, fitGroups, gam, ordSpline } from 'smoothsplines';
import { toSvg } from 'smoothsplines/plot';
import { sine, surface, wave } from './data.mjs';

/** One plot of each kind, by name. */
export function gallery(options) {
  const { x, y } = sine(240);
  const fit = bigSpline(x, y);
  const levels = ['Never', 'Rarely', 'Sometimes', 'Often', 'Always'];
  const answers = Array.from(x, (value) => levels[Math.floor(5 * value)]);
  const scores = y.map((value, i) => 4 * x[i] ** 2 + value - wave(x[i]));
  const sites = Array.from(x, (_, i) => ['North', 'East', 'South'][i % 3]);
  const readings = y.map((value, i) => value + 1.5 * (2 - (i % 3)) * x[i]);
  const cube = surface(500, 3);
  const [first, second, third] = cube.x;
  const site = Array.from(first, (_, i) => sites[i % 3]);
  const total = cube.y.map((value, i) => value + 0.4 * (i % 3));
  const terms = [{ tensor: ['first', 'second'] }, 'third', 'site'];
  const model = gam({ first, second, third, site, total }, { y: 'total', terms });
  const spreading = y.map((value, i) => wave(x[i]) + (value - wave(x[i])) * (0.3 + 1.5 * x[i]));
  const fan = [0.1, 0.25, 0.5, 0.75, 0.9].map((quantile) => autoSpline(x, spreading, { quantile }));
  const shops = Array.from(x, (_, i) => `Shop ${(i % 12) + 1}`);
  const sales = y.map((value, i) => value + ((i % 12) * x[i]) / 3);
  const wide = { width: 720, height: 480 };
  const draw = (subject, more) => toSvg(subject, { width: 420, height: 280, ...more, ...options });
  return {
    curve: draw(fit, { title: 'A curve' }),
    derivative: draw(fit, { title: 'Its slope', derivative: 1 }),
    residuals: draw(fit, { title: 'Its residuals', show: 'residuals' }),
    steps: draw(ordSpline(answers, scores, { levels, monotone: true }), {
      title: 'Ordered levels',
    }),
    groups: draw(fitGroups('bigSpline', x, readings, sites).fits, { title: 'Groups' }),
    fan: draw(fan, { title: 'Quantiles' }),
    terms: draw(model, { title: 'An additive model', ...wide }),
    diagnostics: draw(model, { title: 'Its diagnostics', show: 'diagnostics', ...wide }),
    panels: draw(fitGroups('bigSpline', x, sales, shops, { df: 5 }).fits, {
      title: 'Many groups',
      ...wide,
    }),
    slice: draw(bigTps(cube.x, cube.y), { title: 'Three dimensions' }),
  };
}

/** Those that the recipes' own code draws. */
function recipePictures(docs) {
  const blocks = readFileSync(new URL('recipes.md', docs), 'utf8').matchAll(/^```js\n(.*?)^```/gms);
  const code = `${Array.from(blocks, ([, block]) => block).join('')}
    console.log(JSON.stringify({ explained, ahead, compared }));`;
  const output = execFileSync(process.execPath, ['--input-type=module', '--eval', code], {
    cwd: docs,
  });
  return JSON.parse(String(output).trimEnd().split('\n').at(-1));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const docs = new URL('../../docs/', import.meta.url);
  for (const [prefix, pictures] of Object.entries({
    plot: gallery(),
    recipe: recipePictures(docs),
  }))
    for (const [name, svg] of Object.entries(pictures))
      writeFileSync(new URL(`${prefix}-${name}.svg`, docs), svg);
}

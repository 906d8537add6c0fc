import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { runtimeInfo } from 'smoothsplines';
import { assertBetween } from './support/assertions.mjs';
import { itInChromium, reportOf } from './support/chromium.mjs';
import { itLong } from './support/form.mjs';
import { partsOf, textsOf } from './support/svg.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));

describe('the examples', () => {
  let folder;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'smoothsplines-examples-'))));
  after(() => rmSync(folder, { recursive: true, force: true }));

  async function run(name) {
    const plot = join(folder, `${name}.svg`);
    const { stdout } = await promisify(execFile)(
      process.execPath,
      [join(root, 'examples', `${name}.mjs`), plot],
      {
        env: { ...process.env, TZ: 'Asia/Kolkata', LC_ALL: 'de_DE.UTF-8' },
      },
    );
    return { stdout, svg: readFileSync(plot, 'utf8') };
  }

  itLong(
    'fit the flights, check their 90th percentile on other days, and draw the picture that the README shows',
    async () => {
      const { stdout, svg } = await run('flights');
      assert.match(
        stdout,
        new RegExp(`^3,000,000 flights \\(instruction set: ${runtimeInfo().simd}`),
      );
      assert.match(stdout, /mean delay in \d+ ms\nGamFit: gaussian, n = 3000000/);
      assert.match(stdout, /origin +random +229 levels/);
      const hours = [...stdout.matchAll(/^ +\d\d:30 (.*)$/gm)].map(([, row]) =>
        row.trim().split(/ +/).map(parseFloat),
      );
      assert.equal(hours.length, 24);
      for (const [median, upper, , flights, under] of hours) {
        assert.ok(median < upper);
        if (flights > 10_000) assertBetween(under, 88, 92, 'the percentage under the curve');
      }
      assert.ok(hours[19][2] > 2 * hours[7][2], 'evening flights are late far more often');
      const committed = readFileSync(join(root, 'docs/flights.svg'), 'utf8').replaceAll('\r', '');
      assert.ok(svg === committed, 'stale; run: npm start -- docs/flights.svg');
    },
  );

  itLong('fit the volcano to within a metre on held-out sites, and draw its contours', async () => {
    const { stdout, svg } = await run('volcano');
    assert.match(stdout, /2-D, n = 4245/);
    assertBetween(Number(/1062 held-out sites: (\S+) m/.exec(stdout)[1]), 0.3, 1);
    assert.ok(partsOf(svg, 'contours').length >= 10);
    assert.ok(textsOf(svg, 'legend').includes('190'));
  });

  describe('the Electron app', () => {
    let app, seen;
    let listener = () => {};

    before(async () => {
      app = join(folder, 'app');
      const filter = (path) => !['node_modules', 'dist'].includes(basename(path));
      cpSync(join(root, 'examples/electron'), app, { recursive: true, filter });
      mkdirSync(join(app, 'node_modules/electron'), { recursive: true });
      symlinkSync(root, join(app, 'node_modules/smoothsplines'), 'junction');
      const electron = join(app, 'node_modules/electron/index.js');
      cpSync(join(root, 'test/support/electron-stand-in.cjs'), electron);
      const { main } = JSON.parse(readFileSync(join(app, 'package.json'), 'utf8'));
      await import(pathToFileURL(join(app, main)));
      await nextTurn();
      ({ seen } = createRequire(import.meta.url)(electron));
      seen.splines.onProgress((share) => listener(share));
    });

    it('isolates its page, and gives it three functions', () => {
      assert.equal(seen.webPreferences.contextIsolation, true);
      assert.equal(seen.webPreferences.sandbox, true);
      assert.deepEqual(Object.keys(seen.splines), ['fit', 'cancel', 'onProgress']);
    });

    for (const [shape, part] of [
      ['curve', 'curves'],
      ['surface', 'contours'],
    ]) {
      it(`fits and draws a ${shape}, with progress that rises to 1`, async () => {
        const shares = [];
        listener = (share) => shares.push(share);
        const { summary, svg } = await seen.splines.fit({ shape, rows: 120_000 });
        assert.match(summary, /n = 120000/);
        // The noise is the difference of two uniform draws, so sigma is near the root of 1/6.
        assertBetween(Number(/sigma ([\d.]+)/.exec(summary)[1]), 0.4, 0.42);
        assert.ok(partsOf(svg, part).length > 0);
        assert.ok(shares.length > 3);
        assert.deepEqual(
          shares,
          shares.toSorted((a, b) => a - b),
        );
        assert.equal(shares.at(-1), 1);
      });
    }

    it('can be cancelled while it makes the rows and while it fits them', async () => {
      for (const from of [0.1, 0.31]) {
        listener = (share) => share >= from && seen.splines.cancel();
        assert.deepEqual(await seen.splines.fit({ shape: 'surface', rows: 200_000 }), {
          cancelled: true,
        });
      }
    });

    it('answers a bad request with a message', async () => {
      assert.match((await seen.splines.fit({ shape: 'curve', rows: 1e12 })).error, /^rows must/);
      assert.match((await seen.splines.fit({ shape: 'cube', rows: 1e4 })).error, /^shape must/);
    });

    itInChromium('shows progress, cancellation, an error and the plot on its page', async () => {
      listener = () => {};
      const result = await seen.splines.fit({ shape: 'curve', rows: 10_000 });
      writeFileSync(join(app, 'bridge.js'), `(${useThePage})(${JSON.stringify(result)});`);
      const page = readFileSync(seen.page, 'utf8');
      writeFileSync(seen.page, page.replace('<script', '<script src="bridge.js"></script><script'));
      const idle = { enabled: ['fit'], progress: 0, plotWidth: 0 };
      assert.deepEqual(await reportOf(seen.page), {
        request: { shape: 'surface', rows: 1e6 },
        busy: { enabled: ['cancel'], progress: 0.4, plotWidth: 0, message: 'Fitting…' },
        cancelled: { ...idle, message: 'Cancelled.' },
        failed: { ...idle, message: '<b>no</b>' },
        done: { ...idle, progress: 1, plotWidth: 720, message: result.summary },
      });
    });
  });
});

/* global document, window */
/** Runs in the browser: stands in for the bridge, and presses the buttons. */
function useThePage(result) {
  const report = {};
  let answer, progress;
  window.splines = {
    fit(request) {
      report.request = request;
      return new Promise((resolve) => (answer = resolve));
    },
    cancel: () => answer({ cancelled: true }),
    onProgress: (listener) => (progress = listener),
  };
  window.addEventListener('load', async () => {
    const find = (selector) => document.querySelector(selector);
    const look = async () => {
      await new Promise((resolve) => setTimeout(resolve, 200));
      return {
        enabled: [...document.querySelectorAll('button:enabled')].map(({ name }) => name),
        progress: find('progress').value,
        plotWidth: find('img').hidden ? 0 : find('img').naturalWidth,
        message: find('pre').textContent,
      };
    };
    find('[name=shape]').value = 'surface';
    find('[name=fit]').click();
    progress(0.4);
    report.busy = await look();
    find('[name=cancel]').click();
    report.cancelled = await look();
    for (const [name, outcome] of Object.entries({
      failed: { error: '<b>no</b>' },
      done: result,
    })) {
      find('[name=fit]').click();
      answer(outcome);
      report[name] = await look();
    }
    document.body.dataset.report = JSON.stringify(report);
  });
}

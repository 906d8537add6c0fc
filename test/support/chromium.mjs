// Runs a local page in headless Chromium, where one is on PATH.
import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { itLong } from './form.mjs';

const chromium = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
  .find(existsSync);

/** Chromium is slow to start, so only the long form runs it. */
export const itInChromium = chromium ? itLong : it.skip;

/** The value that the page's script stored by `document.body.dataset.report = JSON.stringify(value)`. */
export async function reportOf(page) {
  const profile = mkdtempSync(join(tmpdir(), 'smoothsplines-chromium-'));
  const flags = [
    ...['--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--disable-sync'],
    ...['--disable-background-networking', '--disable-component-update'],
    // Chromium refuses to run its sandbox as root.
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    ...[`--user-data-dir=${profile}`, '--virtual-time-budget=10000', '--dump-dom'],
  ];
  try {
    const { stdout } = await promisify(execFile)(chromium, [...flags, pathToFileURL(page).href], {
      // Chromium hangs under the runtime that `npm run sanitize` preloads.
      env: { ...process.env, LD_PRELOAD: undefined },
      maxBuffer: 2 ** 26,
      timeout: 100_000,
    });
    const report = /data-report="([^"]*)"/.exec(stdout)?.[1];
    if (!report) throw new Error(`the page made no report: ${stdout.slice(0, 1000)}`);
    const characters = { quot: '"', lt: '<', gt: '>', amp: '&' };
    return JSON.parse(report.replace(/&(quot|lt|gt|amp);/g, (_, name) => characters[name]));
  } finally {
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  }
}

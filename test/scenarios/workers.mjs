// Eight workers fit the same rows at once, blocking and in the background.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { sine } from '../support/data.mjs';
import { quickOrLong } from '../support/form.mjs';

if (isMainThread) {
  const answers = await Promise.all(
    Array.from({ length: 8 }, () => once(new Worker(new URL(import.meta.url)), 'message')),
  );
  console.log(`${answers.length} workers, ${new Set(answers.flat(2)).size} result`);
} else {
  const { smoothSpline, smoothSplineAsync } = await import('smoothsplines');
  const { x, y } = sine(quickOrLong(20_000, 200_000));
  const fits = await Promise.all([smoothSplineAsync(x, y), smoothSpline(x, y)]);
  parentPort.postMessage(fits.map((fit) => fit.toJSON().checksum));
}

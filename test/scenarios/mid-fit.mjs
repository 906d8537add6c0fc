// Ends the process or a worker while fits run. Only the thread that fits loads the addon.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { sine } from '../support/data.mjs';
import { quickOrLong } from '../support/form.mjs';

const [ending, delay] = process.argv.slice(2);

if (isMainThread && ['terminate', 'worker-exit'].includes(ending)) {
  const run = async () => {
    const worker = new Worker(new URL(import.meta.url), { argv: [ending, delay] });
    if (ending === 'terminate') worker.once('message', () => worker.terminate());
    await once(worker, 'exit');
  };
  await Promise.all([run(), run()]);
  console.log('ended');
} else {
  const api = await import('smoothsplines');
  const { x, y } = sine(quickOrLong(70_000, 600_000));
  const keys = x.map((_, i) => i % 3000);
  const forever = async (fit) => {
    for (;;) await fit();
  };
  forever(() => api.smoothSplineAsync(x, y, { knots: 'all' }));
  forever(() => api.bigTpsAsync([x, y], x));
  forever(() => api.fitGroupsAsync('bigSpline', x, y, keys));
  setTimeout(() => {
    if (isMainThread) console.log('ended');
    if (ending === 'terminate') {
      parentPort.postMessage('now');
      for (;;) api.bigSpline(x, y);
    }
    if (ending !== 'throw') process.exit(0);
    process.on('exit', () => (process.exitCode = 0));
    throw new Error('thrown on purpose');
  }, Number(delay));
}

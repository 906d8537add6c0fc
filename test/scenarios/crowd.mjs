// Reads a file while fifty fits are under way.
import { existsSync, readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { smoothSplineAsync } from 'smoothsplines';
import { sine } from '../support/data.mjs';

const threads = () => (existsSync('/proc/self/task') ? readdirSync('/proc/self/task').length : 0);
const { x, y } = sine(200_000);
await readFile(new URL(import.meta.url));
const before = threads();
let [finished, most] = [0, before];
const onProgress = () => (most = Math.max(most, threads()));
const fits = Array.from({ length: 50 }, () =>
  smoothSplineAsync(x, y, { onProgress }).then(() => finished++),
);
await readFile(new URL(import.meta.url));
const finishedBeforeFile = finished;
await Promise.all(fits);
console.log(JSON.stringify({ finishedBeforeFile, addedThreads: most - before }));

import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** Runs a script of test/scenarios in a new process. Gives its output, or rejects if it fails. */
export async function runScenario(name, args = [], { env } = {}) {
  const script = fileURLToPath(new URL(`../scenarios/${name}.mjs`, import.meta.url));
  const options = { env: { ...process.env, ...env }, timeout: 110_000 };
  return (
    await promisify(execFile)(process.execPath, ['--expose-gc', script, ...args], options)
  ).stdout.trim();
}

import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** Runs a script of test/scenarios in a new process. Gives its output, or rejects if it fails. */
export async function runScenario(
  name,
  args = [],
  { env, nodeFlags = [], timeout = 110_000 } = {},
) {
  const script = fileURLToPath(new URL(`../scenarios/${name}.mjs`, import.meta.url));
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--expose-gc', ...nodeFlags, script, ...args],
    { env: { ...process.env, ...env }, timeout },
  );
  return stdout.trim();
}

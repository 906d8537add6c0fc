// Runs the format checks, the linters and the type checker. With --fix, formats in place instead.
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { root, run } from './native.mjs';

const cpp = readdirSync(join(root, 'native'), { recursive: true })
  .filter((name) => /\.(cpp|h)$/.test(name))
  .map((name) => join('native', name));
const prettier = 'node_modules/prettier/bin/prettier.cjs';

if (process.argv.includes('--fix')) {
  run(process.execPath, [prettier, '--write', '--log-level=warn', '.']);
  run('clang-format', ['-i', ...cpp]);
} else {
  const checks = [
    [process.execPath, 'node_modules/eslint/bin/eslint.js', '--max-warnings=0', '.'],
    [process.execPath, 'node_modules/typescript/bin/tsc', '--noEmit'],
    [process.execPath, prettier, '--check', '.'],
    ['shellcheck', '.ci/run', '.ci/databases'],
    ['clang-format', '--dry-run', '--Werror', ...cpp],
    ...cpp
      .filter((name) => name.endsWith('.cpp'))
      .map((name) => ['clang-tidy', '-p', 'build', '--quiet', name]),
  ];
  const total = checks.length;
  let failures = 0;
  const work = async () => {
    for (let check; (check = checks.shift());) {
      await promisify(execFile)(check[0], check.slice(1), { cwd: root, maxBuffer: 2 ** 28 }).catch(
        (error) => {
          failures++;
          console.error(error.stdout, error.message);
        },
      );
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  console.log(`lint: ${total - failures} of ${total} checks clean`);
  process.exitCode = failures > 0 ? 1 : 0;
}

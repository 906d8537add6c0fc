// Runs the long suite on an addon built with AddressSanitizer and UndefinedBehaviorSanitizer.
// Linux and GCC only. Arguments go to scripts/test.mjs.
import { execFileSync } from 'node:child_process';
import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildNative, root, run } from './native.mjs';

const addonIn = (folder) => join(root, folder, 'Release/smoothsplines.node');
const runtime = (name) =>
  execFileSync(process.env.CXX ?? 'c++', [`-print-file-name=${name}`], { encoding: 'utf8' }).trim();

run(process.execPath, ['scripts/build.mjs']);
await buildNative({ out: 'build-sanitize', defines: { SPLINES_SANITIZE: 'ON' } });
// Without its stamp the usual addon is rebuilt next time, even if this script is interrupted.
rmSync(join(root, '.cache/addon.stamp'), { force: true });
const usual = join(root, 'build-sanitize/usual.node');
copyFileSync(addonIn('build'), usual);
copyFileSync(addonIn('build-sanitize'), addonIn('build'));
try {
  // That file tests no addon, and runs CMake, which can hang with the sanitizer preloaded.
  const args = [
    '--long',
    '--timeout=900000',
    '--ignore=test/eigen.test.mjs',
    ...process.argv.slice(2),
  ];
  run(process.execPath, ['scripts/test.mjs', ...args], {
    env: {
      ...process.env,
      // Node itself is not instrumented, so the runtime must come first, and must see C++ throws.
      LD_PRELOAD: `${runtime('libasan.so')} ${runtime('libstdc++.so')}`,
      // Node does not free its own memory at exit. test/leaks.test.mjs looks for our leaks.
      ASAN_OPTIONS: 'detect_leaks=0:allocator_may_return_null=1',
      UBSAN_OPTIONS: 'print_stacktrace=1',
    },
  });
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  copyFileSync(usual, addonIn('build'));
}

// Builds and runs linalg.cpp, which sets our linear algebra beside Eigen's.
import { join } from 'node:path';
import { root, run } from '../scripts/native.mjs';

export function linalg() {
  run('cmake', ['--build', 'build', '--parallel', '--target', 'linalg_bench'], {
    stdio: ['ignore', process.stderr, 'inherit'],
  });
  run(join(root, 'build', 'linalg_bench'), []);
}

// Builds the addon with cmake-js.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findEigen } from './eigen.mjs';

export const root = fileURLToPath(new URL('..', import.meta.url));

const REMEDIES = {
  linux:
    'apt-get install g++ make cmake (or: dnf install gcc-c++ make cmake; apk add g++ make cmake)',
  darwin: 'xcode-select --install, and brew install cmake',
  win32: 'MinGW-w64 or Clang, and CMake',
};

/** Runs a command from the project's root, and throws if it fails. */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', ...options });
  if (status !== 0) throw new Error(`${[command, ...args].join(' ')} failed`, { cause: error });
}

export function requireToolchain() {
  const works = (command) => spawnSync(command, ['--version'], { stdio: 'ignore' }).status === 0;
  const needs = {
    'a C++17 compiler': process.env.CXX ? [process.env.CXX] : ['c++', 'g++', 'clang++'],
    CMake: ['cmake'],
    'make or ninja': ['ninja', 'make', 'mingw32-make'],
  };
  const missing = Object.keys(needs).filter((need) => !needs[need].some(works));
  if (missing.length > 0) {
    throw new Error(
      `Building smoothsplines for ${process.platform}-${process.arch} needs ${missing.join(' and ')}.\n` +
        `Install: ${REMEDIES[process.platform] ?? 'GCC or Clang, make and CMake'}`,
    );
  }
}

/** Builds `out`/Release/smoothsplines.node. `defines` are CMake's -D settings. */
export async function buildNative({ out = 'build', defines = {} } = {}) {
  requireToolchain();
  const settings = { EIGEN_INCLUDE_DIR: await findEigen(join(root, '.cache')), ...defines };
  run(process.execPath, [
    createRequire(import.meta.url).resolve('cmake-js/bin/cmake-js'),
    'build',
    `--out=${out}`,
    '--log-level=warn',
    `--parallel=${availableParallelism()}`,
    ...Object.entries(settings).map(([name, value]) => `--CD${name}=${value}`),
  ]);
}

// Builds the addon with cmake-js.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findEigen } from './eigen.mjs';

export const root = fileURLToPath(new URL('..', import.meta.url));

const REMEDIES = {
  linux:
    'apt-get install g++ make cmake (or: dnf install gcc-c++ make cmake; apk add g++ make cmake)',
  darwin: 'xcode-select --install, and brew install cmake',
  win32: 'MSYS2, then pacman -S mingw-w64-ucrt-x86_64-{gcc,cmake,ninja}, with its bin on PATH',
};

/** Runs a command from the project's root, and throws if it fails. */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', ...options });
  if (status !== 0) throw new Error(`${[command, ...args].join(' ')} failed`, { cause: error });
}

/** `run`, while other work goes on. Standard output is left to the caller, as `npm pack` needs. */
export async function runBeside(command, args, options = {}) {
  const child = spawn(command, args, { cwd: root, stdio: ['ignore', 2, 2], ...options });
  const [status, cause] = await once(child, 'close').catch((error) => [undefined, error]);
  if (status !== 0) throw new Error(`${[command, ...args].join(' ')} failed`, { cause });
}

/** Installs what `folder`'s package.json lists, whatever flags the npm that called us was given. */
export function installDependencies(folder) {
  // Those who use Bun may have no npm.
  if (process.versions.bun)
    return runBeside(process.execPath, ['install', '--ignore-scripts'], { cwd: folder });
  const flags = ['--prefix=.', '--global=false', '--location=project', '--dry-run=false'];
  return runBeside(
    'npm',
    ['install', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', ...flags],
    { cwd: folder, shell: process.platform === 'win32' },
  );
}

export const hasTool = (command) => !spawnSync(command, ['--version'], { stdio: 'ignore' }).error;

/** `packages` maps each command to the Debian package that has it. */
export function requireTools(purpose, packages) {
  const missing = Object.keys(packages).filter((command) => !hasTool(command));
  if (missing.length === 0) return;
  const names = new Set(missing.map((command) => packages[command]));
  throw new Error(
    `${purpose} needs ${missing.join(' and ')}.\nInstall: apt-get install ${[...names].join(' ')}`,
  );
}

export function requireToolchain() {
  const needs = {
    'a C++17 compiler': process.env.CXX ? [process.env.CXX] : ['c++', 'g++', 'clang++'],
    CMake: ['cmake'],
    'make or ninja': ['ninja', 'make', 'mingw32-make'],
  };
  // CXX may hold a launcher or flags too: "ccache g++".
  const works = (command) => hasTool(command) || hasTool(command.split(' ')[0]);
  const missing = Object.keys(needs).filter((need) => !needs[need].some(works));
  if (missing.length > 0) {
    throw new Error(
      `Building smoothsplines for ${process.platform}-${process.arch} needs ${missing.join(' and ')}.\n` +
        `Install: ${REMEDIES[process.platform] ?? 'GCC or Clang, make and CMake'}`,
    );
  }
}

/**
 * Builds `out`/Release/smoothsplines.node. `defines` are CMake's -D settings. cmake-js and
 * node-addon-api are resolved from `tools`, and a fetched Eigen is kept in `cache`.
 */
export async function buildNative({
  out = 'build',
  defines = {},
  tools = root,
  cache = join(root, '.cache'),
} = {}) {
  requireToolchain();
  const { resolve } = createRequire(join(tools, 'package.json'));
  const cmakeJs = resolve('cmake-js/bin/cmake-js');
  const headers = [
    createRequire(cmakeJs)('node-api-headers').include_dir,
    dirname(resolve('node-addon-api')),
  ];
  const settings = {
    EIGEN_INCLUDE_DIR: await findEigen(cache),
    CMAKE_JS_INC: headers.join(';'),
    ...defines,
  };
  const flags = [
    `--out=${out}`,
    '--log-level=warn',
    `--parallel=${availableParallelism()}`,
    ...Object.entries(settings).map(([name, value]) => `--CD${name}=${value}`),
  ];
  // Left to itself, cmake-js would choose Visual Studio.
  if (process.platform === 'win32') {
    flags.push(`--generator=${hasTool('ninja') ? 'Ninja' : 'MinGW Makefiles'}`);
  }
  // `build` alone would ignore changed settings in a folder that it has used before.
  for (const step of ['configure', 'build'])
    await runBeside(process.execPath, [cmakeJs, step, ...flags]);
}

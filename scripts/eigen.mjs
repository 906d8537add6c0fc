// Finds Eigen's headers, or fetches them: an installed copy, else Debian's package, else a download.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const OLDEST = '3.4';
const RELEASE = {
  url: 'https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.bz2',
  sha256: 'b4c198460eba6f28d34894e3a5710998818515104d6e74e5cc331ce31e46e626',
};
const REMEDY =
  'Install it (apt-get install libeigen3-dev; dnf install eigen3-devel; apk add eigen-dev; ' +
  'brew install eigen), or set EIGEN_INCLUDE_DIR to the folder that holds Eigen/Dense.';

const runIn = (cwd, command, ...args) => promisify(execFile)(command, args, { cwd });

/** Whether `folder` holds Eigen 3.4 or later. Eigen 5 numbers itself 3.5, in a file of its own. */
function isUsable(folder) {
  const text = ['Eigen/Version', 'Eigen/src/Core/util/Macros.h']
    .map((file) => join(folder, file))
    .filter(existsSync)
    .map((file) => readFileSync(file, 'utf8'))
    .join('\n');
  const part = (name) => new RegExp(`#define EIGEN_${name}_VERSION (\\d+)`).exec(text)?.[1] ?? 0;
  return `${part('WORLD')}.${part('MAJOR')}`.localeCompare(OLDEST, 'en', { numeric: true }) >= 0;
}

/** Homebrew, MacPorts, MSYS2 and conda each keep their headers beside their programs. */
function installedFolders(env) {
  const programs = (env.PATH ?? '').split(delimiter).filter(Boolean);
  return [...programs, '/usr/bin', '/usr/local/bin', '/opt/homebrew/bin'].map((folder) =>
    resolve(folder, '../include/eigen3'),
  );
}

async function fromDebian(scratch) {
  try {
    await runIn(scratch, 'apt-get', 'download', 'libeigen3-dev');
  } catch {
    // A new machine has no package lists, and only root may update the system's.
    mkdirSync(join(scratch, 'lists/partial'), { recursive: true });
    const own = [`-oDir::State::Lists=${join(scratch, 'lists')}`, `-oDir::Cache=${scratch}`];
    await runIn(scratch, 'apt-get', ...own, 'update');
    await runIn(scratch, 'apt-get', ...own, 'download', 'libeigen3-dev');
  }
  const archive = readdirSync(scratch).find((name) => name.endsWith('.deb'));
  await runIn(scratch, 'dpkg', '-x', archive, 'unpacked');
  return join(scratch, 'unpacked/usr/include/eigen3');
}

/** A source that downloads the archive at `url`, which holds one folder. */
export const fromArchive =
  ({ url, sha256 }) =>
  async (scratch) => {
    const script = fileURLToPath(new URL('../cmake/fetch-eigen.cmake', import.meta.url));
    await runIn(scratch, 'cmake', `-DURL=${url}`, `-DSHA256=${sha256}`, '-P', script);
    const folder = readdirSync(scratch, { withFileTypes: true }).find((one) => one.isDirectory());
    return join(scratch, folder?.name ?? '.');
  };

const SOURCES = { "Debian's package": fromDebian, 'the release archive': fromArchive(RELEASE) };

const reasonOf = ({ stderr, message }) =>
  (stderr || message)
    .replace(/^CMake Error at .*/m, '')
    .replace(/\s+/g, ' ')
    .trim();

/** Returns the folder that holds Eigen/Dense. What is fetched is kept under `cache`. */
export async function findEigen(
  cache,
  { env = process.env, installed = installedFolders(env), sources = SOURCES } = {},
) {
  const named = env.EIGEN_INCLUDE_DIR;
  if (named) {
    if (isUsable(named)) return resolve(named);
    throw new Error(
      `EIGEN_INCLUDE_DIR is ${named}, which has no Eigen ${OLDEST} or later.\n${REMEDY}`,
    );
  }
  const kept = join(cache, 'eigen');
  const found = [...installed, kept].find(isUsable);
  if (found) return found;
  const scratch = join(cache, 'eigen-download');
  const failures = [];
  for (const [source, fetchInto] of Object.entries(sources)) {
    try {
      mkdirSync(scratch, { recursive: true });
      const folder = await fetchInto(scratch);
      if (!isUsable(folder)) throw new Error(`it has no Eigen ${OLDEST} or later`);
      rmSync(kept, { recursive: true, force: true });
      renameSync(folder, kept);
      return kept;
    } catch (error) {
      failures.push(`  ${source}: ${reasonOf(error)}`);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
  throw new Error(
    `Eigen ${OLDEST} or later was not found, and could not be fetched.\n${failures.join('\n')}\n${REMEDY}`,
  );
}

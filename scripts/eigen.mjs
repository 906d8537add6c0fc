// Finds Eigen's headers, or fetches them: an installed copy, else Debian's package, else a download.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const RELEASE = {
  url: 'https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.bz2',
  sha256: 'b4c198460eba6f28d34894e3a5710998818515104d6e74e5cc331ce31e46e626',
  folder: 'eigen-3.4.0',
};
const INSTALLED = [
  '/usr/include/eigen3',
  '/usr/local/include/eigen3',
  '/opt/homebrew/include/eigen3',
];

// STL iterators arrived in Eigen 3.4, the oldest that we can use.
const isUsable = (folder) => existsSync(join(folder, 'Eigen/src/Core/StlIterators.h'));

function fromDebian(scratch) {
  const run = (command, ...args) => execFileSync(command, args, { cwd: scratch, stdio: 'pipe' });
  try {
    run('apt-get', 'download', 'libeigen3-dev');
  } catch {
    // A new machine has no package lists, and only root may update the system's.
    mkdirSync(join(scratch, 'lists/partial'), { recursive: true });
    const own = [
      '-o',
      `Dir::State::Lists=${join(scratch, 'lists')}`,
      '-o',
      `Dir::Cache=${scratch}`,
    ];
    run('apt-get', ...own, 'update');
    run('apt-get', ...own, 'download', 'libeigen3-dev');
  }
  run(
    'dpkg',
    '-x',
    readdirSync(scratch).find((name) => name.endsWith('.deb')),
    'unpacked',
  );
  return join(scratch, 'unpacked/usr/include/eigen3');
}

async function fromRelease(scratch) {
  const response = await fetch(RELEASE.url, { signal: AbortSignal.timeout(120_000) });
  if (!response.ok) throw new Error(`${RELEASE.url} answered ${response.status}`);
  const archive = Buffer.from(await response.arrayBuffer());
  const hash = createHash('sha256').update(archive).digest('hex');
  if (hash !== RELEASE.sha256) throw new Error(`its SHA-256 is ${hash}, not ${RELEASE.sha256}`);
  writeFileSync(join(scratch, 'eigen.tar.bz2'), archive);
  execFileSync('tar', ['-xf', 'eigen.tar.bz2'], { cwd: scratch });
  return join(scratch, RELEASE.folder);
}

/** Returns the folder that holds Eigen/Dense. What is fetched is kept under `cache`. */
export async function findEigen(cache) {
  const kept = join(cache, 'eigen');
  const found = [process.env.EIGEN_INCLUDE_DIR, ...INSTALLED, kept].find((f) => f && isUsable(f));
  if (found) return found;
  const scratch = join(cache, 'eigen-download');
  const failures = [];
  for (const [source, fetchInto] of [
    ["Debian's package", fromDebian],
    ['the release archive', fromRelease],
  ]) {
    try {
      mkdirSync(scratch, { recursive: true });
      const folder = await fetchInto(scratch);
      if (!isUsable(folder)) throw new Error('it is older than 3.4');
      rmSync(kept, { recursive: true, force: true });
      renameSync(folder, kept);
      return kept;
    } catch (error) {
      failures.push(`  ${source}: ${error.message.split('\n')[0]}`);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
  throw new Error(
    `Eigen 3.4 was not found and could not be fetched.\n${failures.join('\n')}\n` +
      'Install it (apt-get install libeigen3-dev, brew install eigen), or set EIGEN_INCLUDE_DIR.',
  );
}

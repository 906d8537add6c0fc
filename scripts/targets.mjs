// The platforms that get a prebuild, and how this machine builds each of them.
import { join } from 'node:path';
import { familySync, MUSL } from 'detect-libc';
import { root } from './native.mjs';

export const HOST = `${process.platform}-${process.arch}${familySync() === MUSL ? '-musl' : ''}`;

// Apple ships no OpenMP runtime, and a musl libgomp would clash with glibc's in the same folder.
const THREADS = { SPLINES_OPENMP: 'OFF' };
const apple = (architecture) => ({
  defines: {
    ...THREADS,
    CMAKE_OSX_ARCHITECTURES: architecture,
    CMAKE_OSX_DEPLOYMENT_TARGET: '11.0',
  },
});

/** `cross` is how Debian builds the target from another platform; cmake/ has its toolchain file. */
const TARGETS = {
  'linux-x64': {},
  'linux-arm64': {
    cross: { prefix: 'aarch64-linux-gnu-', compiler: 'g++', debian: 'g++-aarch64-linux-gnu' },
  },
  'linux-x64-musl': { defines: THREADS },
  'linux-arm64-musl': { defines: THREADS },
  'darwin-x64': apple('x86_64'),
  'darwin-arm64': apple('arm64'),
  'win32-x64': {
    cross: {
      prefix: 'x86_64-w64-mingw32-',
      compiler: 'g++-posix',
      debian: 'g++-mingw-w64-x86-64-posix',
    },
  },
};

export const targetNames = Object.keys(TARGETS);

/** Where the target's addon lies, from the package's root. */
export function prebuildPath(name) {
  const [platform, arch, libc = 'glibc'] = name.split('-');
  const tag = platform === 'linux' ? `.${libc}` : '';
  return `prebuilds/${platform}-${arch}/smoothsplines${tag}.node`;
}

/** Where a checkout with no prebuild for this machine packs its everyday build. */
export const localAddonPath = prebuildPath(HOST).replace('smoothsplines', 'smoothsplines.local');

export function canBuild(name) {
  if (process.platform === 'darwin') return name.startsWith('darwin-');
  return process.platform === 'linux' && (name === HOST || 'cross' in TARGETS[name]);
}

export function describeTarget(name) {
  if (!targetNames.includes(name)) {
    throw new Error(`A target must be one of ${targetNames.join(', ')}; got ${name}`);
  }
  if (!canBuild(name)) throw new Error(`${name} cannot be built on ${HOST}. See docs/platforms.md`);
  const [platform, arch, libc = 'glibc'] = name.split('-');
  const cross = name === HOST ? undefined : TARGETS[name].cross;
  const defines = { ...TARGETS[name].defines };
  if (cross) defines.CMAKE_TOOLCHAIN_FILE = join(root, 'cmake', `${name}.cmake`);
  const compiler = cross ? cross.prefix + cross.compiler : (process.env.CXX ?? 'c++');
  return {
    platform,
    arch,
    libc: platform === 'linux' ? libc : undefined,
    defines,
    // With no settings of its own, a prebuild shares the objects of the everyday build.
    out: Object.keys(defines).length === 0 ? 'build' : `build-${name}`,
    compiler,
    strip: `${cross?.prefix ?? ''}strip`,
    objdump: `${cross?.prefix ?? ''}objdump`,
    needs: cross ? { [compiler]: cross.debian } : {},
  };
}

// npm run test:platforms: runs every prebuild that a linux-x64 machine can, from the packed tarball.
import assert from 'node:assert/strict';
import { cpSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, it } from 'mocha';
import { buildNative, requireTools, root } from '../native.mjs';
import { HOST, prebuildPath } from '../targets.mjs';
import {
  attempt,
  installProject,
  output,
  pack,
  runCommand,
  runLibrary,
  scratch,
} from './project.mjs';
import { bun, debianRoot, deno, node, windowsNode, wineEnv } from './runtimes.mjs';

let project;

before(() => {
  assert.equal(HOST, 'linux-x64', 'these checks run on linux-x64');
  assert.ok(existsSync(join(root, prebuildPath(HOST))), 'run `npm run prebuild` first');
  project = installProject('platforms', '--ignore-scripts', pack().path);
});

function describeBuilt(target, suite) {
  if (existsSync(join(root, prebuildPath(target)))) describe(`the ${target} prebuild`, suite);
  else describe.skip(`the ${target} prebuild, which has not been built,`, suite);
}

function runPrebuild(target, runtime, env) {
  const report = runLibrary(project, runtime, env);
  assert.equal(`${report.platform}-${report.arch}`, target);
  assert.equal(report.addon, prebuildPath(target));
  assert.equal(report.openmp, true);
  runCommand(project, runtime, env);
  return report;
}

/** Forces each instruction set that this CPU has. */
function runInstructionSets(folder, runtime, env) {
  const sets = ['baseline', 'avx2', 'avx512'];
  const best = runLibrary(folder, runtime, env);
  for (const simd of sets.slice(0, sets.indexOf(best.simd))) {
    assert.equal(runLibrary(folder, runtime, { ...env, SMOOTHSPLINES_SIMD: simd }).simd, simd);
  }
  return best;
}

describeBuilt('linux-x64', () => {
  for (const major of [20, 22, 24]) {
    it(`runs on Node ${major}`, () => {
      const { versions } = runPrebuild('linux-x64', [node(major)]);
      assert.equal(Number.parseInt(versions.node), major);
    });
  }

  it('runs on Bun', () => assert.ok(runPrebuild('linux-x64', [bun()]).versions.bun));

  it('runs on Deno', () => {
    const runtime = [deno(), 'run', '--allow-ffi', '--allow-read', '--allow-env', '--allow-sys'];
    const env = { DENO_DIR: join(scratch, 'deno'), DENO_NO_UPDATE_CHECK: '1' };
    assert.ok(runPrebuild('linux-x64', runtime, env).versions.deno);
  });

  it('runs with each instruction set of this CPU', () => void runInstructionSets(project));

  for (const [cpu, simd] of Object.entries({ Nehalem: 'baseline', Haswell: 'avx2' })) {
    it(`chooses ${simd} on a ${cpu} CPU, and runs`, () => {
      requireTools('Emulating old CPUs', { 'qemu-x86_64': 'qemu-user' });
      assert.equal(runLibrary(project, ['qemu-x86_64', '-cpu', cpu, node(22)]).simd, simd);
    });
  }

  describe('in a minimal Debian', () => {
    const installer = 'node_modules/smoothsplines/scripts/install.mjs';
    const env = { PATH: '/usr/sbin:/usr/bin', CXX: undefined };
    let debian, app, runtime;

    before(() => {
      debian = debianRoot();
      app = join(debian, 'app');
      rmSync(app, { recursive: true, force: true });
      cpSync(project, app, { recursive: true, verbatimSymlinks: true });
      cpSync(node(22), join(app, 'node'));
      runtime = ['chroot', debian, 'env', '--chdir=/app', '/app/node'];
    });

    it('has no libgomp and no compiler to lean on', () => {
      const names = ['usr/lib/x86_64-linux-gnu', 'usr/bin'].flatMap((folder) =>
        readdirSync(join(debian, folder)),
      );
      assert.ok(names.includes('libc.so.6'));
      assert.deepEqual(
        names.filter((name) => /^(libg?omp|c\+\+|g\+\+|gcc|cc$|clang|cmake)/.test(name)),
        [],
      );
    });

    it('installs and runs', () => {
      assert.equal(attempt([...runtime, installer], { env }).status, 0);
      runPrebuild('linux-x64', runtime, env);
    });

    it('fails without the bundled libgomp, and says what to install', () => {
      rmSync(join(app, 'node_modules/smoothsplines/prebuilds/linux-x64/libgomp.so.1'));
      const { status, stderr } = attempt([...runtime, installer], { env });
      assert.equal(status, 1);
      assert.match(stderr, /linux-x64 \(glibc\): libgomp\.so\.1[^]*apt-get install g\+\+/);
    });
  });
});

describeBuilt('linux-arm64', () => {
  it('runs under qemu', () => {
    requireTools('Running linux-arm64', {
      'qemu-aarch64': 'qemu-user',
      'aarch64-linux-gnu-g++': 'g++-aarch64-linux-gnu',
    });
    // The cross compiler's libraries, less the one that the package must bring.
    const sysroot = join(scratch, 'arm64');
    cpSync('/usr/aarch64-linux-gnu/lib', join(sysroot, 'lib'), {
      recursive: true,
      dereference: true,
      filter: (path) => !/libgomp|\.a$/.test(path),
    });
    const runtime = ['qemu-aarch64', '-cpu', 'cortex-a72', '-L', sysroot, node(22, 'arm64')];
    assert.equal(runPrebuild('linux-arm64', runtime).simd, 'baseline');
  });
});

describeBuilt('win32-x64', () => {
  let env;
  before(() => void (env = wineEnv()));
  after(() => env && attempt(['wineserver', '--kill'], { env }));

  it('runs under Wine', () => void runPrebuild('win32-x64', ['wine', windowsNode(22)], env));

  it('runs under Wine with each instruction set of this CPU', () => {
    runInstructionSets(project, ['wine', windowsNode(22)], env);
  });

  it('runs under Wine when the executable is not called node.exe, as in Electron', () => {
    const renamed = join(scratch, 'some-app.exe');
    cpSync(windowsNode(22), renamed);
    runPrebuild('win32-x64', ['wine', renamed], env);
  });
});

describe('a build with Clang and std::thread, as on macOS,', () => {
  const copy = join(scratch, 'clang');

  before(async () => {
    requireTools('The Clang build', { 'clang++': 'clang' });
    const defines = { CMAKE_CXX_COMPILER: 'clang++', SPLINES_OPENMP: 'OFF' };
    await buildNative({ out: 'build-clang', defines });
    cpSync(project, copy, { recursive: true, verbatimSymlinks: true });
    const built = join(copy, 'node_modules/smoothsplines/build/Release');
    cpSync(join(root, 'build-clang/Release'), built, { recursive: true });
  });

  it('runs with each instruction set of this CPU', () => {
    const { addon, openmp } = runInstructionSets(copy);
    assert.equal(addon, 'build/Release/smoothsplines.node');
    assert.equal(openmp, false);
  });

  it("runs when threads have musl's small stacks", () => {
    const preload = join(scratch, 'small-stacks.so');
    output(['clang++', '-shared', '-fPIC', 'scripts/checks/small-stacks.cpp', '-o', preload]);
    runLibrary(copy, undefined, { LD_PRELOAD: preload });
  });
});

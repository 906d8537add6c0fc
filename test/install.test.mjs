// The loader and the command that builds an addon, on mock packages. `npm run test:install` does real installs.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { itLong } from './support/form.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const PLATFORM = `${process.platform}-${process.arch}`;
const BUILT = 'build/Release/smoothsplines.node';
const PREBUILT = `prebuilds/${PLATFORM}/smoothsplines.node`;
const onLinux = process.platform === 'linux' ? it : it.skip;
const SHIPPED = [
  'package.json',
  'dist/load.js',
  'dist/errors.js',
  'dist/words.js',
  'dist/platform.js',
  'native/binding/operation.h',
  ...['install', 'native', 'eigen'].map((name) => `scripts/${name}.mjs`),
];

describe('finding the addon', () => {
  const junk = 'not a library';
  let scratch, addon;

  before(() => {
    scratch = realpathSync(mkdtempSync(join(tmpdir(), 'smoothsplines-')));
    symlinkSync(join(root, 'node_modules'), join(scratch, 'node_modules'), 'junction');
    addon = readFileSync(join(root, BUILT));
  });
  after(() => rmSync(scratch, { recursive: true }));

  function mockPackage(files = {}, under = '.') {
    const folder = join(mkdtempSync(join(scratch, 'app-')), under, 'smoothsplines');
    for (const file of SHIPPED) cpSync(join(root, file), join(folder, file));
    for (const [file, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, file)), { recursive: true });
      writeFileSync(join(folder, file), content);
    }
    return folder;
  }

  /** `{ path }` of what was loaded, or the error's `{ code, message, cause }`. */
  function load(folder, libc) {
    const script = `
      if (${libc !== undefined}) require('detect-libc').familySync = () => '${libc}';
      try {
        require('./dist/load.js').loadAddon(process.cwd()).configure({});
        console.log(JSON.stringify({ path: Object.keys(require.cache).find((p) => p.endsWith('.node')) }));
      } catch ({ code, message, cause }) {
        console.log(JSON.stringify({ code, message, cause: cause?.code }));
      }`;
    return JSON.parse(spawnSync(process.execPath, ['-e', script], { cwd: folder }).stdout);
  }

  /** Runs that command where no compiler can be found. */
  const install = (folder, { env, args = [] } = {}) =>
    spawnSync(process.execPath, [join(folder, 'scripts/install.mjs'), ...args], {
      encoding: 'utf8',
      // A sanitized addon loads only with its runtime.
      env: {
        PATH: scratch,
        LD_PRELOAD: process.env.LD_PRELOAD,
        ASAN_OPTIONS: process.env.ASAN_OPTIONS,
        ...env,
      },
    });

  it('names the platform and the command that builds an addon, when there is none', () => {
    const folder = mockPackage({ 'prebuilds/aix-ppc64/smoothsplines.node': junk });
    const { code, message } = load(folder);
    assert.equal(code, 'ERR_SPLINE_LOAD');
    assert.ok(message.includes(`no addon for ${PLATFORM}`), message);
    assert.ok(message.includes(`node "${join(folder, 'scripts', 'install.mjs')}"`), message);
  });

  it("gives the system's reason when the addon does not load", () => {
    const { code, message, cause } = load(mockPackage({ [PREBUILT]: junk }));
    assert.deepEqual([code, cause], ['ERR_SPLINE_LOAD', 'ERR_DLOPEN_FAILED']);
    assert.match(message, new RegExp(`for ${PLATFORM}[^]*smoothsplines\\.node[^]*from source`));
  });

  it('blames the bundler when the code has left its package', () => {
    const folder = mockPackage();
    rmSync(join(folder, 'native'), { recursive: true });
    assert.match(load(folder).message, /mark smoothsplines as external/);
  });

  it("says what to unpack when it fails inside Electron's archive", () => {
    assert.match(load(mockPackage({ [PREBUILT]: junk }, 'app.asar')).message, /asarUnpack/);
  });

  onLinux('never loads a glibc prebuild on musl', () => {
    const folder = mockPackage({ [`prebuilds/${PLATFORM}/smoothsplines.glibc.node`]: addon });
    assert.match(load(folder, 'musl').message, /no addon for linux-\w+ \(musl\)/);
  });

  onLinux("chooses the prebuild for the process's C library", () => {
    const pathFor = (libc) => `prebuilds/${PLATFORM}/smoothsplines.${libc}.node`;
    const folder = mockPackage({ [pathFor('glibc')]: addon, [pathFor('musl')]: addon });
    for (const libc of ['glibc', 'musl']) {
      assert.deepEqual(load(folder, libc), { path: join(folder, pathFor(libc)) });
    }
  });

  it('builds nothing, and needs no compiler, when a prebuild loads', () => {
    const { status, stdout, stderr } = install(mockPackage({ [PREBUILT]: addon }));
    assert.deepEqual([status, stderr], [0, '']);
    assert.match(stdout, /^The addon loads\..*--force\.\n$/);
  });

  itLong('builds nothing when a packager installs for another platform', () => {
    const env = { npm_config_arch: 'ppc64', npm_config_platform: 'aix' };
    assert.equal(install(mockPackage({ [PREBUILT]: addon }), { env }).status, 0);
  });

  itLong("discards another machine's build in favour of the prebuild", () => {
    const folder = mockPackage({ [PREBUILT]: addon, [BUILT]: junk });
    assert.equal(install(folder).status, 0);
    assert.ok(!existsSync(join(folder, BUILT)));
    assert.deepEqual(load(folder), { path: join(folder, PREBUILT) });
  });

  it('fails to install with neither prebuild nor compiler, naming the platform and the remedy', () => {
    const { status, stderr } = install(mockPackage());
    assert.equal(status, 1);
    assert.match(stderr, new RegExp(`${PLATFORM} needs a C\\+\\+17 compiler.*\\nInstall: `));
  });

  itLong('passes over a good prebuild when asked to build from source', () => {
    const { stderr } = install(mockPackage({ [PREBUILT]: addon }), { args: ['--force'] });
    assert.match(stderr, /needs a C\+\+17/);
  });

  itLong('refuses a flag that it does not know', () => {
    const { status, stderr } = install(mockPackage({ [PREBUILT]: addon }), { args: ['--froce'] });
    assert.equal(status, 1);
    assert.match(stderr, /^Unknown option '--froce'/);
  });
});

// npm run test:install: installs the package outside the checkout, each way that a user might.
import assert from 'node:assert/strict';
import { cpSync, existsSync, lstatSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { before, describe, it } from 'mocha';
import { root } from '../native.mjs';
import { HOST, prebuildPath } from '../targets.mjs';
import { installProject, npm, output, pack, runCommand, runLibrary, scratch } from './project.mjs';

const MEGABYTE = 1e6;
const tool = (...args) => npm(['exec', '--no', '--', ...args]);

function bytesIn(folder) {
  const sizes = readdirSync(folder, { recursive: true })
    .map((name) => lstatSync(join(folder, name)))
    .map((entry) => (entry.isFile() ? entry.size : 0));
  return sizes.reduce((sum, size) => sum + size);
}

/** A repository that holds the working tree as it stands, committed or not. */
function snapshot() {
  const cwd = join(scratch, 'repository');
  const listed = output(['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const file of listed.split('\0')) {
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(cwd, file));
  }
  const settings = ['user.name=test', 'user.email=test@example.com', 'commit.gpgsign=false'];
  for (const step of [['init'], ['add', '.'], ['commit', '--no-verify', '--message=Snapshot']]) {
    output(['git', ...settings.flatMap((setting) => ['-c', setting]), ...step], { cwd });
  }
  return cwd;
}

describe('the tarball', () => {
  let tarball, project;

  before(() => {
    npm(['run', 'prebuild', '--', 'host']);
    tarball = pack();
    project = installProject('tarball', tarball.path);
  });

  it('holds only what users need, with the notices', () => {
    const wanted =
      /^((dist|native|prebuilds|licenses)\/|scripts\/(install|native|eigen)\.mjs$|cmake\/(mingw|fetch-eigen)|[^/]+\.md$|(LICENSE|CMakeLists\.txt|binding\.d\.ts|package\.json)$)/;
    assert.deepEqual(
      tarball.files.filter((file) => !wanted.test(file)),
      [],
    );
    assert.ok(tarball.files.includes('THIRD-PARTY-NOTICES.md'));
  });

  it('is under 10 MB packed, and under 20 MB with its dependencies', () => {
    assert.ok(tarball.size < 10 * MEGABYTE, `it packs to ${tarball.size} bytes`);
    const installed = bytesIn(join(project, 'node_modules'));
    assert.ok(installed < 20 * MEGABYTE, `it installs ${installed} bytes`);
  });

  it('runs the library and the command from its prebuild', () => {
    assert.equal(runLibrary(project).addon, prebuildPath(HOST));
    runCommand(project);
  });

  it('runs them with install scripts switched off', () => {
    const quiet = installProject('no-scripts', '--ignore-scripts', tarball.path);
    assert.equal(runLibrary(quiet).addon, prebuildPath(HOST));
    runCommand(quiet);
  });

  it('satisfies publint', () => void tool('publint', 'run', tarball.path, '--strict'));

  it('satisfies arethetypeswrong under node16 and bundler', () => {
    tool('attw', tarball.path, '--profile=node16', '--no-definitely-typed');
  });

  it('has types that compile in a strict project with nothing else installed', () => {
    const source = `
      import { bigSpline, type BigSplineFit } from 'smoothsplines';
      import { toSvg } from 'smoothsplines/plot';
      const fit: BigSplineFit = bigSpline([1, 2, 3, 4], [1, 4, 9, 16]);
      export const svg: string = toSvg(fit);
      // @ts-expect-error: a prediction at one point is a number
      export const wrong: string = fit.predict(2);`;
    const files = ['user.cts', 'user.mts'];
    for (const file of files) writeFileSync(join(project, file), source);
    const tsc = [process.execPath, join(root, 'node_modules/typescript/bin/tsc')];
    for (const module of ['node16', 'preserve']) {
      const flags = ['--noEmit', '--strict', '--target', 'es2022', '--module', module];
      output([...tsc, ...flags, ...files], { cwd: project });
    }
  });
});

describe('a git URL, which brings no prebuild,', () => {
  it('builds from source, leaves only the addon, and runs the library and the command', () => {
    const project = installProject('git', `git+${pathToFileURL(snapshot())}`);
    assert.equal(runLibrary(project).addon, 'build/Release/smoothsplines.node');
    runCommand(project);
    const left = readdirSync(join(project, 'node_modules/smoothsplines/build'), {
      recursive: true,
    });
    assert.deepEqual(left.sort(), ['Release', join('Release', 'smoothsplines.node')]);
    assert.ok(!existsSync(join(project, 'node_modules/cmake-js')));
  });
});

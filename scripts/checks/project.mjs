// A user's project, outside the checkout. Nothing here needs the development dependencies.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import {
  closeSync,
  cpSync,
  mkdtempSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from '../native.mjs';

export const scratch = mkdtempSync(join(tmpdir(), 'smoothsplines-check-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

// `npm run` describes the checkout in the environment, and a user's shell would not.
const shellEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|SMOOTHSPLINES_)/i.test(name),
  ),
);

/** Runs a command to its end. Output goes through files, because Node under Wine cannot use pipes. */
export function attempt([command, ...args], { cwd = root, env, shell } = {}) {
  const paths = ['stdout', 'stderr'].map((name) => join(scratch, name));
  const files = paths.map((path) => openSync(path, 'w'));
  const { status, signal, error } = spawnSync(command, args, {
    cwd,
    shell,
    env: { ...shellEnv, ...env },
    stdio: ['ignore', ...files],
    timeout: 30 * 60_000,
  });
  files.forEach((file) => closeSync(file));
  const [stdout, stderr] = paths.map((path) => readFileSync(path, 'utf8'));
  return { status: status ?? signal ?? error.message, stdout, stderr };
}

/** The output of a command that must succeed. */
export function output(command, options) {
  const { status, stdout, stderr } = attempt(command, options);
  assert.ok(status === 0, `${command.join(' ')} ended with ${status}\n${stdout}${stderr}`);
  return stdout;
}

export function npm(args, cwd) {
  const shell = process.platform === 'win32';
  return output(['npm', ...args.map((arg) => (shell ? `"${arg}"` : arg))], { cwd, shell });
}

/** Packs the checkout: `{ path, size, files }`. */
export function pack() {
  const [{ filename, size, files }] = JSON.parse(
    npm(['pack', '--json', `--pack-destination=${scratch}`]),
  );
  return { path: join(scratch, filename), size, files: files.map(({ path }) => path) };
}

/** Makes a project that has yet to install the package, and returns its folder. */
export function newProject(name) {
  const project = mkdtempSync(join(scratch, `${name}-`));
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  for (const folder of ['test/support', 'test/reference']) {
    cpSync(join(root, folder), join(project, folder), { recursive: true });
  }
  cpSync(join(root, 'scripts/checks/exercise.mjs'), join(project, 'exercise.mjs'));
  const rows = Array.from({ length: 200 }, (_, i) => `${i},${Math.sin(i / 30) + (i % 3) / 10}`);
  writeFileSync(join(project, 'rows.csv'), ['a,b', ...rows, ''].join('\n'));
  return project;
}

/** Makes a project, runs `npm install ...args` in it, and returns its folder. */
export function installProject(name, ...args) {
  const project = newProject(name);
  npm(['install', '--no-audit', '--no-fund', '--prefer-offline', ...args], project);
  return project;
}

/** Runs exercise.mjs with `runtime`, a command and its flags, and returns what that reports. */
export function runLibrary(project, runtime = [process.execPath], env = {}) {
  // Two threads even on one CPU, so that the parallel code runs.
  const options = { cwd: project, env: { SMOOTHSPLINES_THREADS: '2', ...env } };
  const report = JSON.parse(output([...runtime, 'exercise.mjs'], options));
  assert.ok(report.cases > 100, `only ${report.cases} reference cases ran`);
  return { ...report, addon: report.addon?.replaceAll('\\', '/').split('/smoothsplines/').at(-1) };
}

/** Runs the command through npm's link to it, or with `runtime` if that is given. */
export function runCommand(project, runtime, env) {
  const main = 'node_modules/smoothsplines/dist/cli/main.mjs';
  checkCommand((...args) =>
    runtime
      ? output([...runtime, main, ...args], { cwd: project, env })
      : npm(['exec', '--no', '--', 'smoothsplines', ...args], project),
  );
}

/** `command(...args)` gives the command's output, in a project's folder. */
export function checkCommand(command) {
  const { n, df } = JSON.parse(command('fit', 'rows.csv', '--x', 'a', '--y', 'b', '--json'));
  assert.equal(n, 200);
  assert.ok(df > 4 && df < 20, `the command's fit has ${df} degrees of freedom`);
  assert.match(command('info'), /baseline|avx2|avx512/);
}

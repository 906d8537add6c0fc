// Fills prebuilds/. Arguments name targets, or `host`; the default is all that this machine can build.
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { requireTools, root, run } from './native.mjs';

/**
 * npm also runs a script of this name before `npm run build`, with the same environment. Only its
 * own command line, a shell or two above us, tells which was asked for.
 */
function scriptAskedFor() {
  for (let pid = process.ppid, depth = 0; pid > 0 && depth < 3; depth++) {
    const { stdout } = spawnSync('ps', ['-o', 'ppid=', '-o', 'args=', '-p', pid], {
      encoding: 'utf8',
    });
    const script = /\s((?:pre)?build)(?:\s|$)/.exec(stdout ?? '')?.[1];
    if (script) return script;
    pid = Number.parseInt(stdout);
  }
  return undefined;
}

async function prebuild(requested) {
  run(process.execPath, ['scripts/build.mjs', 'dist']);
  // Imported late, because a new clone had no dependencies until now.
  const { default: prebuildify } = await import('prebuildify');
  const { canBuild, describeTarget, HOST, prebuildPath, targetNames } =
    await import('./targets.mjs');
  const names =
    requested.length > 0
      ? requested.map((name) => (name === 'host' ? HOST : name))
      : targetNames.filter(canBuild);
  if (names.length === 0) throw new Error('Prebuilds are made on Linux or macOS.');
  const targets = names.map(describeTarget);
  requireTools(
    `Building ${names.join(', ')}`,
    Object.assign({}, ...targets.map(({ needs }) => needs)),
  );
  for (const [index, name] of names.entries()) {
    const { platform, arch, libc } = targets[index];
    // prebuildify moves what it finds in build/Release, so it gets a folder of its own.
    const cwd = join(root, '.cache', 'prebuild');
    rmSync(cwd, { recursive: true, force: true });
    rmSync(join(root, prebuildPath(name)), { force: true });
    mkdirSync(cwd, { recursive: true });
    process.env.PREBUILD_TARGET = name;
    await promisify(prebuildify)({
      name: 'smoothsplines',
      napi: true,
      nodeGyp: join(root, 'scripts', 'prebuild-step.mjs'),
      cwd,
      cache: cwd,
      out: root,
      platform,
      arch,
      tagLibc: libc,
    }).catch((cause) => {
      throw new Error(`The prebuild for ${name} failed.`, { cause });
    });
    console.log(`made ${prebuildPath(name)}`);
  }
}

try {
  const requested = process.argv.slice(2);
  const mayBeHook = requested.length === 0 && process.env.npm_lifecycle_event === 'prebuild';
  const script = mayBeHook ? scriptAskedFor() : 'prebuild';
  if (script === 'prebuild') await prebuild(requested);
  else if (script === undefined) console.log('To make prebuilds: npm run prebuild -- TARGET...');
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}

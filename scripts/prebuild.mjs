// Fills prebuilds/. Arguments name targets, or `host`; the default is all that this machine can build.
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { requireTools, root, run } from './native.mjs';

// npm also runs a script of this name before `npm run build`, with the same environment. But only
// `npm run prebuild` runs `preprebuild` first, which leaves this file.
const CALLED_BY_NAME = join(root, '.cache', 'prebuild-called-by-name');

function isHookOfBuild() {
  const byName = existsSync(CALLED_BY_NAME);
  rmSync(CALLED_BY_NAME, { force: true });
  const runsHooks = process.env.npm_config_ignore_scripts !== 'true';
  return process.env.npm_lifecycle_event === 'prebuild' && runsHooks && !byName;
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
  if (process.env.npm_lifecycle_event === 'preprebuild') {
    mkdirSync(dirname(CALLED_BY_NAME), { recursive: true });
    writeFileSync(CALLED_BY_NAME, '');
  } else if (!isHookOfBuild() || requested.length > 0) {
    await prebuild(requested);
  }
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}

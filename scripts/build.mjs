// Installs the dependencies and builds whatever is stale. Every npm script starts with this.
// An argument, `addon` or `dist`, builds that alone.
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { buildNative, installDependencies, requireToolchain, root, run } from './native.mjs';

function digest(paths, hash = createHash('sha256')) {
  for (const path of paths) {
    const full = join(root, path);
    if (statSync(full).isDirectory()) {
      digest(
        readdirSync(full)
          .sort()
          .map((name) => join(path, name)),
        hash,
      );
    } else {
      hash.update(path).update(readFileSync(full));
    }
  }
  return hash;
}

/** Runs `make` unless `product` exists and was made from the same `sources`. */
async function refresh(name, product, sources, make) {
  const stamp = join(root, '.cache', `${name}.stamp`);
  const wanted = digest(sources).digest('hex');
  const fresh = existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted;
  if (fresh && existsSync(join(root, product))) return;
  console.error(`smoothsplines: making ${name}`);
  rmSync(stamp, { force: true });
  await make();
  mkdirSync(join(root, '.cache'), { recursive: true });
  writeFileSync(stamp, wanted);
}

const [only] = process.argv.slice(2);
const wants = (name) => only === undefined || only === name;

try {
  if (!wants('addon') && !wants('dist')) throw new Error(`Build addon or dist; got ${only}`);
  const addon = 'build/Release/smoothsplines.node';
  const compiler = 'node_modules/typescript';
  if (wants('addon') && !existsSync(join(root, addon))) requireToolchain();
  // A package manager that runs these hooks has seen to the dependencies, unless told to omit ours.
  const inHook = ['install', 'prepare'].includes(process.env.npm_lifecycle_event);
  if (!inHook || !existsSync(join(root, compiler))) {
    await refresh('dependencies', compiler, ['package-lock.json'], () => installDependencies(root));
  }
  if (wants('addon')) {
    await refresh('addon', addon, ['CMakeLists.txt', 'cmake', 'native'], buildNative);
  }
  if (wants('dist')) {
    await refresh('dist', 'dist/index.js', ['tsconfig.json', 'binding.d.ts', 'lib'], () => {
      rmSync(join(root, 'dist'), { recursive: true, force: true });
      run(process.execPath, [`${compiler}/bin/tsc`]);
    });
  }
} catch (error) {
  console.error(error.message);
  process.exit(1);
}

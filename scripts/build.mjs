// Installs the dependencies and builds whatever is stale. Every npm script starts with this.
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
import { buildNative, requireToolchain, root, run } from './native.mjs';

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

try {
  const addon = 'build/Release/smoothsplines.node';
  if (!existsSync(join(root, addon))) requireToolchain();
  await refresh('dependencies', 'node_modules/typescript', ['package-lock.json'], () =>
    run('npm', ['install', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'], {
      shell: process.platform === 'win32',
    }),
  );
  await refresh('addon', addon, ['CMakeLists.txt', 'native'], buildNative);
  await refresh('dist', 'dist/index.js', ['tsconfig.json', 'binding.d.ts', 'lib'], () => {
    rmSync(join(root, 'dist'), { recursive: true, force: true });
    run(process.execPath, ['node_modules/typescript/bin/tsc']);
  });
} catch (error) {
  console.error(error.message);
  process.exit(1);
}

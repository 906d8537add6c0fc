// `smoothsplines info`: what a bug report needs, most of all when the addon does not load.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { cpus, release, totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';
import { familySync, versionSync } from 'detect-libc';
import { show } from '../errors.js';
import { Arguments } from './arguments.mjs';
import { messageOf } from '../files/failure.mjs';
import { EXIT, usageError } from './failure.mjs';
import { INFO_FLAGS } from './flags.mjs';

const inPackage = (path: string): string =>
  fileURLToPath(new URL(`../../${path}`, import.meta.url));

export function packageVersion(): string {
  const manifest = readFileSync(inPackage('package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

function libc(): string | undefined {
  if (process.platform !== 'linux') return undefined;
  return [familySync() ?? 'unknown', versionSync() ?? []].flat().join(' ');
}

function binaries(): string[] {
  return ['build/Release', 'prebuilds']
    .filter((folder) => existsSync(inPackage(folder)))
    .flatMap((folder) =>
      readdirSync(inPackage(folder), { recursive: folder === 'prebuilds', encoding: 'utf8' })
        .filter((name) => /\.(node|wasm)$/.test(name))
        .map((name) => `${folder}/${name}`),
    );
}

async function addon(): Promise<{ addon: string } & Record<string, unknown>> {
  try {
    const { backend, reason, simd, threads, openmp } = (await import('../native.js')).runtimeInfo();
    const addon = backend === 'native' ? 'loaded' : 'not in use';
    return { addon, backend, reason, simd, threads, openmp };
  } catch (error) {
    const cause = error instanceof Error && error.cause;
    return {
      addon: 'failed',
      error: messageOf(error),
      cause: cause ? messageOf(cause).trim() : undefined,
    };
  }
}

export async function info(args: readonly string[]): Promise<number> {
  const flags = new Arguments('info', args, INFO_FLAGS);
  if (flags.files.length > 0) throw usageError(`info takes no file; got ${show(flags.files[0])}`);
  const facts = {
    version: packageVersion(),
    node: process.versions.node,
    platform: `${process.platform}-${process.arch}`,
    kernel: release(),
    libc: libc(),
    cpu: cpus().at(0)?.model.trim(),
    memory: `${(totalmem() / 2 ** 30).toFixed(1)} GiB`,
    location: inPackage(''),
    binaries: binaries(),
    environment: Object.entries(process.env)
      .filter(([name]) => /^(SMOOTHSPLINES|OMP)_/.test(name))
      .map(([name, value = '']) => `${name}=${value}`),
    ...(await addon()),
  };
  const lines = Object.entries<unknown>(facts)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name.padEnd(12)} ${[value].flat().join(', ') || 'none'}`);
  console.log(flags.has('json') ? JSON.stringify(facts, null, 2) : lines.join('\n'));
  return facts.addon === 'failed' ? EXIT.failure : EXIT.success;
}

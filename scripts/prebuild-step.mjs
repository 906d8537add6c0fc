#!/usr/bin/env node
// Stands in for node-gyp under prebuildify: leaves a target's stripped addon, and the libraries
// that must go with it, in ./build/Release.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildNative, root, run } from './native.mjs';
import { describeTarget } from './targets.mjs';

const OPENMP = 'libgomp.so.1';
// What Node itself needs, and so what every image that runs it has.
const EVERYWHERE =
  /^(lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+)\.|ld-|(kernel32|msvcrt)\.dll$|api-ms-win-)/i;

const name = process.env.PREBUILD_TARGET;
const target = describeTarget(name);
const staged = resolve('build/Release');
const output = (command, ...args) =>
  execFileSync(command, args, { encoding: 'utf8', maxBuffer: 2 ** 28 });

function stage(from, file) {
  const path = join(staged, file);
  copyFileSync(from, path);
  run(target.strip, [target.platform === 'darwin' ? '-Sx' : '--strip-all', path]);
  return path;
}

function newest(library, headers) {
  const versions = [...headers.matchAll(new RegExp(`${library}_([\\d.]+)`, 'g'))].map((m) => m[1]);
  return versions.sort(new Intl.Collator('en', { numeric: true }).compare).at(-1);
}

function bundleLibraries(addon) {
  let headers = output(target.objdump, '-p', addon);
  const needed = [...headers.matchAll(/(?:NEEDED|DLL Name:)\s+(\S+)/g)].map((match) => match[1]);
  const stray = needed.filter((library) => library !== OPENMP && !EVERYWHERE.test(library));
  if (stray.length > 0) {
    throw new Error(`${name} needs ${stray.join(' and ')}, which users may lack. Build with GCC.`);
  }
  if (needed.includes(OPENMP)) {
    const [compiler, ...flags] = target.compiler.split(' ');
    const from = output(compiler, ...flags, `-print-file-name=${OPENMP}`).trim();
    headers += output(target.objdump, '-p', stage(from, OPENMP));
  }
  if (target.libc === 'glibc') {
    console.log(
      `${name} needs glibc ${newest('GLIBC', headers)} and GLIBCXX_${newest('GLIBCXX', headers)}`,
    );
  }
}

try {
  await buildNative(target);
  mkdirSync(staged, { recursive: true });
  const addon = stage(join(root, target.out, 'Release/smoothsplines.node'), 'smoothsplines.node');
  if (target.platform !== 'darwin') bundleLibraries(addon);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}

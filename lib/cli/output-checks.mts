// Looks at the names of the outputs before any work is done. None may replace an input.
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { systemError } from '../files/failure.mjs';
import { CommandError, usageError } from './failure.mjs';
import { isStandardOutput, statOf, targetOf } from './output.mjs';

/** Names that promise a format which no flag writes. */
const FOREIGN = /\.(png|jpe?g|gif|webp|avif|bmp|tiff?|pdf|e?ps|emf|svgz|xlsx?|ods|parquet|zip)$/i;

function requireHonestName(flag: string, path: string): void {
  const ending = FOREIGN.exec(path)?.[0];
  if (!ending) return;
  const advice =
    flag === 'plot'
      ? 'SVG: end the name in .svg'
      : 'text: end the name in .json for a fit, or .csv for predictions';
  throw usageError(`--${flag} cannot write a ${ending} file. It writes ${advice}`);
}

function isSameFile(a: fs.BigIntStats | undefined, b: fs.BigIntStats | undefined): boolean {
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

/** Refuses outputs that cannot be written or would destroy something. */
export function checkOutputs(
  outputs: Readonly<Record<string, string | undefined>>,
  inputs: readonly string[],
): void {
  const flagsByTarget = new Map<string, string>();
  for (const [flag, path] of Object.entries(outputs)) {
    if (path === undefined) continue;
    requireHonestName(flag, path);
    const target = isStandardOutput(path) ? 'standard output' : checkTarget(flag, path, inputs);
    if (target === undefined) continue;
    const other = flagsByTarget.get(target);
    if (other) throw usageError(`--${other} and --${flag} cannot both write to ${target}`);
    flagsByTarget.set(target, flag);
  }
}

/** Undefined for a device or a pipe, which is written in place. */
function checkTarget(flag: string, path: string, inputs: readonly string[]): string | undefined {
  const existing = statOf(path);
  if (existing?.isDirectory() || /[\\/]$/.test(path))
    throw new CommandError(`cannot write ${path}: it is a directory`);
  if (existing && !existing.isFile()) return undefined;
  if (inputs.some((input) => isSameFile(existing, statOf(input === '-' ? 0 : input))))
    throw usageError(`--${flag} would overwrite the input ${path}; choose another name`);
  try {
    const target = targetOf(path);
    fs.accessSync(dirname(target), fs.constants.W_OK);
    if (existing) fs.accessSync(target, fs.constants.W_OK);
    return target;
  } catch (error) {
    throw systemError(`write ${path}`, error);
  }
}

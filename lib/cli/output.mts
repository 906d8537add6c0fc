// Output files. Each appears whole or not at all.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { open, rename, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { systemError } from '../files/failure.mjs';
import { clearProgress } from './terminal.mjs';

export type Write = (text: string) => Promise<void>;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function statOf(file: string | number): fs.BigIntStats | undefined {
  try {
    const options = { bigint: true } as const;
    return typeof file === 'number' ? fs.fstatSync(file, options) : fs.statSync(file, options);
  } catch {
    return undefined;
  }
}

/** Renaming onto /dev/stdout would replace the file that the shell is appending to. */
export const isStandardOutput = (path: string | undefined): boolean =>
  path === '-' || path === '/dev/stdout';

/** The file that a path names, through any links. */
export function targetOf(path: string): string {
  if (fs.existsSync(path)) return fs.realpathSync(path);
  return join(fs.realpathSync(dirname(resolve(path))), basename(path));
}

async function writeStandardOutput(text: string): Promise<void> {
  clearProgress();
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

async function replace(
  target: string,
  mode: number | undefined,
  produce: (write: Write) => Promise<void>,
): Promise<void> {
  const draft = join(dirname(target), `.smoothsplines-${randomBytes(6).toString('hex')}.tmp`);
  const cleanUp = (): void => {
    fs.rmSync(draft, { force: true });
    for (const signal of SIGNALS) process.off(signal, die);
  };
  // Listening only now leaves Ctrl-C immediate everywhere else.
  const die = (signal: NodeJS.Signals): void => {
    cleanUp();
    clearProgress();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, die);
  try {
    const file = await open(draft, 'wx', mode);
    try {
      await produce((text) => writeFile(file, text));
      // The umask may have taken bits that the old file had.
      if (mode !== undefined) await file.chmod(mode).catch(() => undefined);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, target);
  } finally {
    cleanUp();
  }
}

/** Writes whatever `produce` gives to a draft beside `path`, and then renames it. */
export async function writeOutput(
  path: string,
  produce: (write: Write) => Promise<void>,
): Promise<void> {
  if (isStandardOutput(path)) return produce(writeStandardOutput);
  try {
    const existing = statOf(path);
    if (!existing || existing.isFile()) {
      await replace(targetOf(path), existing && Number(existing.mode) & 0o777, produce);
      return;
    }
    const device = await open(path, 'w');
    await produce((text) => writeFile(device, text)).finally(() => device.close());
  } catch (error) {
    throw systemError(`write ${path}`, error);
  }
}

export const writeText = (path: string, text: string): Promise<void> =>
  writeOutput(path, (write) => write(text));

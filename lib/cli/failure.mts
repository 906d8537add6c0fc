// What can go wrong, in the command's words, and the exit status of each.
import { getSystemErrorMap } from 'node:util';
import { isSplineError } from '../errors.js';
import { inFlags, refusalInFlags } from './advice.mjs';

export const EXIT = { success: 0, failure: 1, usage: 2, someGroups: 3 } as const;

/** A failure that the user can mend, so its message is all that is shown. */
export class CommandError extends Error {
  constructor(
    message: string,
    readonly status: number = EXIT.failure,
  ) {
    super(message);
  }
}

export const usageError = (message: string): CommandError => new CommandError(message, EXIT.usage);

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

/** "cannot read a.csv: no such file or directory". Errors that are not the system's pass through. */
export function systemError(action: string, error: unknown): unknown {
  const { errno } = error as NodeJS.ErrnoException;
  if (errno === undefined) return error;
  const reason = getSystemErrorMap().get(errno)?.[1] ?? messageOf(error);
  return new CommandError(`cannot ${action}: ${reason}`);
}

/** Blames the flags for whatever the library refuses in `check`. */
export function checkFlags<Result>(check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw isSplineError(error) ? usageError(refusalInFlags(error.message)) : error;
  }
}

export function explain(error: unknown): { message: string; status: number } {
  if (error instanceof CommandError) return error;
  const status = EXIT.failure;
  if (isSplineError(error)) return { message: inFlags(error.message), status };
  const trace = (error instanceof Error && error.stack) || String(error);
  return {
    message: `this is a bug; please report it with the output of \`smoothsplines info\`\n${trace}`,
    status,
  };
}

export const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;

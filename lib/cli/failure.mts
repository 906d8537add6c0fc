// What can go wrong, in the command's words, and the exit status of each.
import { isSplineError } from '../errors.js';
import { InputError } from '../files/failure.mjs';
import { inFlags } from './advice.mjs';

export const EXIT = { success: 0, failure: 1, usage: 2, someGroups: 3 } as const;

const statusOf = ({ isMisuse }: InputError): number => (isMisuse ? EXIT.usage : EXIT.failure);

export class CommandError extends InputError {
  readonly status = statusOf(this);
}

export const usageError = (message: string): CommandError => new CommandError(message, true);

/** Blames the flags for whatever the library refuses in `check`. */
export function checkFlags<Result>(check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw isSplineError(error) ? usageError(inFlags(error)) : error;
  }
}

export function explain(error: unknown): { message: string; status: number } {
  if (error instanceof InputError) return { message: error.message, status: statusOf(error) };
  const status = EXIT.failure;
  if (isSplineError(error)) return { message: inFlags(error), status };
  const trace = (error instanceof Error && error.stack) || String(error);
  return {
    message: `this is a bug; please report it with the output of \`smoothsplines info\`\n${trace}`,
    status,
  };
}

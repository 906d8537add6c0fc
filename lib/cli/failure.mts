// What can go wrong, in the command's words, and the exit status of each.
import { getSystemErrorMap } from 'node:util';
import { isSplineError } from '../errors.js';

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

/** `search.maxIterations` is `search-max-iterations`. */
export const flagName = (option: string): string =>
  option.replace('.', '-').replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** Rewords the library's advice, such as `knots: 'auto'`, as flags. */
export function inFlags(message: string): string {
  return message
    .replace(/\b([Uu]se|with) autoSpline(?: with\b)?/g, '$1 --model autoSpline')
    .replace(/: autoSpline with\b/g, ': --model autoSpline')
    .replace(/\b([Uu]se) gam with variance terms\b/g, '$1 --model gam with --variance')
    .replace(/\bgam with a tensor term\b/g, '--model gam with a tensor in --terms')
    .replace(/\b(knots|criterion|family|variance|correlation|scale|show): '(\w+)'/g, '--$1 $2')
    .replace(/\b(rounding|standardize): false\b/g, '--$1 false')
    .replace(/\bstandardize: true\b/g, '--standardize')
    .replace(/\{ (random|factor): '([^'"\\]*)' \}/g, '{"$1": "$2"} in --terms')
    .replace(/^([xy])Scale must be .*?(?=for |where |with )/, '--log must leave out $1 ')
    .replace(/^(?=(term|quantile|theta|correlation|variance) must )/, '--')
    .replace(/\b([Pp]ass (?:a small )?)(df|weights|knots)\b/g, '$1--$2')
    .replace(/\bsearch\.[a-z]\w+/g, (option) => `--${flagName(option)}`)
    .replace(/\b(Pass|Set) (range|rounding)\b/g, '$1 --$2')
    .replace(
      /^df must be from \S+ to ([\d.]+) .*got ([\d.]+)$/,
      (whole, most: string, df: string) =>
        Number(df) > Number(most)
          ? `--${whole}. More knots allow more, up to the number of distinct x after rounding: try --knots ${Math.ceil(1.25 * Number(df))}`
          : `--${whole}`,
    );
}

/** Blames the flags for whatever the library refuses in `check`. */
export function checkFlags<Result>(check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw isSplineError(error) ? usageError(inFlags(error.message)) : error;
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

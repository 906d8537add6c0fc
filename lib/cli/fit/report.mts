// What `fit` prints: summaries on standard output, and warnings and failed groups on standard error.
import { isSplineError, show } from '../../errors.js';
import type { AnyFit } from '../../index.js';
import { printed } from '../../fits/summary.js';
import { inFlags } from '../failure.mjs';
import { complain, type Notice, printable, warn } from '../terminal.mjs';
import type { Outcome } from './job.mjs';

/** Of each kind of message about groups. --json has them all. */
const MOST_SHOWN = 10;

function some<Item>(
  items: Item[],
  say: (item: Item) => void,
  sayRest: (count: number) => void,
): void {
  items.slice(0, MOST_SHOWN).forEach(say);
  if (items.length > MOST_SHOWN) sayRest(items.length - MOST_SHOWN);
}

export function reportProblems(outcome: Outcome): void {
  const warningsOf = (fit: AnyFit, prefix: string): Notice[] =>
    fit.warnings.map(({ code, message }) => ({ code, message: prefix + inFlags(message) }));
  if (!('fits' in outcome)) {
    warningsOf(outcome, '').forEach(warn);
    return;
  }
  some(
    [...outcome.fits].flatMap(([key, fit]) => warningsOf(fit, `group ${show(key)}: `)),
    warn,
    (count) => {
      warn({ code: 'more', message: `and ${count} more, which --json lists` });
    },
  );
  some(
    [...outcome.errors].map(([key, { message }]) => `group ${show(key)}: ${inFlags(message)}`),
    complain,
    (count) => {
      complain(`and ${count} more groups failed, which --json lists`);
    },
  );
}

export function summaryText(outcome: Outcome): string {
  const text = (fit: AnyFit): string => `${printed({ ...fit.summary(), warnings: [] })}\n`;
  if (!('fits' in outcome)) return text(outcome);
  return Array.from(outcome.fits, ([key, fit]) => `${printable(key)}: ${text(fit)}`).join('');
}

/** `notices` are the reader's. They come before the warnings of a single fit. */
export function summaryJson(outcome: Outcome, notices: readonly Notice[]): string {
  const summary =
    'fits' in outcome
      ? {
          groups: Array.from(outcome.fits, ([key, fit]) => ({ key, ...fit.summary() })),
          errors: Array.from(outcome.errors, ([key, error]) => ({
            key,
            code: isSplineError(error) ? error.code : undefined,
            message: error.message,
          })),
          warnings: notices,
        }
      : { ...outcome.summary(), warnings: [...notices, ...outcome.warnings] };
  return `${JSON.stringify(summary, null, 2)}\n`;
}

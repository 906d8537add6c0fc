// What `fit` prints: summaries on standard output, and warnings and failed groups on standard error.
import { AutoGamFit } from '../../auto/fit.js';
import { isSplineError, show } from '../../errors.js';
import { printed } from '../../fits/summary.js';
import { QuantileFits } from '../../gam/result/quantile-fits.js';
import { printed as printedTerms } from '../../gam/result/summary.js';
import { type DrawnFit, isAdditive, traitsOf } from '../../models/traits.js';
import type { CrossValidation } from '../../scoring/cross-validation.js';
import { inFlags } from '../advice.mjs';
import { scoreText } from '../score/report.mjs';
import type { Notice } from '../../files/notice.mjs';
import { complain, printable, warn } from '../terminal.mjs';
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

function warningsOf(fit: DrawnFit | QuantileFits, prefix = ''): Notice[] {
  const { takesTerms } = traitsOf(fit.model);
  return fit.warnings.map((own) => ({
    code: own.code,
    message: prefix + inFlags(own, takesTerms),
  }));
}

export function reportProblems(outcome: Outcome): void {
  if (!('errors' in outcome)) {
    warningsOf(outcome).forEach(warn);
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
    [...outcome.errors].map(([key, error]) => `group ${show(key)}: ${inFlags(error)}`),
    complain,
    (count) => {
      complain(`and ${count} more groups failed, which --json lists`);
    },
  );
}

export function summaryText(outcome: Outcome, heldOut?: CrossValidation): string {
  const text = (fit: DrawnFit): string =>
    `${printable(isAdditive(fit) ? printedTerms({ ...fit.summary(), warnings: [] }) : printed({ ...fit.summary(), warnings: [] }))}\n`;
  if (outcome instanceof QuantileFits) return outcome.fits.map(text).join('');
  if (!('errors' in outcome)) {
    const isQuantile = isAdditive(outcome) && outcome.quantile !== undefined;
    const score =
      heldOut && `Held out, in ${heldOut.folds.length} folds: ${scoreText(heldOut, isQuantile)}\n`;
    return text(outcome) + (score ?? '');
  }
  return Array.from(outcome.fits, ([key, fit]) => `${printable(key)}: ${text(fit)}`).join('');
}

const planOf = (fit: DrawnFit | QuantileFits): object =>
  fit instanceof AutoGamFit ? { plan: fit.plan } : {};

/** `notices` are the reader's. They come before the warnings of a single fit. */
export function summaryJson(
  outcome: Outcome,
  notices: readonly Notice[],
  heldOut?: CrossValidation,
): string {
  const summary =
    'errors' in outcome
      ? {
          groups: Array.from(outcome.fits, ([key, fit]) => ({
            key,
            ...fit.summary(),
            ...planOf(fit),
            warnings: warningsOf(fit),
          })),
          errors: Array.from(outcome.errors, ([key, error]) => ({
            key,
            code: isSplineError(error) ? error.code : undefined,
            message: inFlags(error),
          })),
          warnings: notices,
        }
      : {
          ...outcome.summary(),
          ...planOf(outcome),
          heldOut: heldOut && { ...heldOut, predictions: undefined },
          warnings: [...notices, ...warningsOf(outcome)],
        };
  // JSON would write the knots of a term as an object.
  const listed = (_: string, value: unknown): unknown =>
    value instanceof Float64Array ? [...value] : value;
  return `${JSON.stringify(summary, listed, 2)}\n`;
}
